"""Frames (`.rhc`): their fields, block codings, reader and writer."""
