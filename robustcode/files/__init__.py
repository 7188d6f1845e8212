"""Compressed files: `open`, appending and recovery. Only this knows of paths, locks, forks and exit."""
