"""A `Lines` that release 1.2.0 pickled names this module, and `indexed.py`."""

from robustcode.lines.sequence import Lines as Lines
