"""A `Lines` that release 1.2.0 pickled names this module, and `lines.py`."""

from robustcode.lines.indexed import IndexedFile as IndexedFile
