"""Compressed files: `open`, appending and recovery."""
