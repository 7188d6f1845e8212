"""The recipe of the built-in table "v2". `python -m robustcode.training.builtin --help` runs it."""
