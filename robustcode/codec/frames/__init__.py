"""Frames (`.rhc`): their fields, block codings, reader, writer and file objects."""
