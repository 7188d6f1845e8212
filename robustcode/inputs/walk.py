"""The one walk through a folder, for corpora and for -r. It follows no link, and opens no file.

Every command imports this module, so it imports little.
"""

import os
import stat
from collections.abc import Callable, Iterator
from typing import Literal

from robustcode.atomic import TEMPORARY_PREFIX, TEMPORARY_SUFFIX

# A link may lead out of the folder, and a special file, such as a pipe, may never end.
Kind = Literal["file", "link", "special"]

_NAME_SURROGATE = 1 << 29  # in a reparse tag of Windows: the entry stands for another one


def walk(
    top: str,
    wanted: Callable[[str], bool] = lambda name: True,
    on_error: Callable[[OSError], None] | None = None,
) -> Iterator[tuple[str, Kind]]:
    """The path and kind of all that is in and below a folder, in sorted order.

    Files and folders whose name is not `wanted` are left out, and so are our own temporary files.
    With `on_error`, the walk goes on after an error.
    """
    stack = [top]  # folders can nest deeper than Python's calls
    while stack:
        path = stack.pop()
        try:
            mode = stat.S_IFDIR if path == top else _mode(path)
            names = sorted(os.listdir(path), reverse=True) if stat.S_ISDIR(mode) else []
        except OSError as error:
            if on_error is None:
                raise
            on_error(error)
            continue
        if stat.S_ISDIR(mode):
            stack += [os.path.join(path, name) for name in names if wanted(name) and not _is_temporary(name)]
        elif stat.S_ISLNK(mode):
            yield path, "link"
        else:
            yield path, "file" if stat.S_ISREG(mode) else "special"


def _is_temporary(name: str) -> bool:
    return name.startswith(TEMPORARY_PREFIX) and name.endswith(TEMPORARY_SUFFIX)


def _mode(path: str) -> int:
    """A junction is a link, though Python calls it a folder."""
    status = os.lstat(path)
    return stat.S_IFLNK if getattr(status, "st_reparse_tag", 0) & _NAME_SURROGATE else status.st_mode
