"""The recipe of the built-in table "v2". `python -m tools.builtin --help` runs it."""
