"""Reports and comparisons as plain data. Nothing here prints: `cli/views/` does."""
