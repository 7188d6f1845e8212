"""The recipes of the files that come with robustcode. They are not installed."""
