"""The recipe of the built-in table "v1". `python -m robustcode.training.builtin --help` runs it."""
