"""Making primers, for trained tables and for files of lines."""
