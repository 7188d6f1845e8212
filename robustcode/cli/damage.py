"""What a command advises when it meets damage."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from robustcode.cli import shell
from robustcode.cli.input import STDIO
from robustcode.codec.frames.fields import NOT_A_FRAME
from robustcode.errors import CorruptError, TruncatedError


def as_argument(path: str) -> str:
    """As the user must type it."""
    return shell.quote(os.path.join(os.curdir, path) if path.startswith("-") and path != STDIO else path)


@contextmanager
def suggesting_recovery(path: str) -> Iterator[None]:
    """Add this command to an error about damage."""
    try:
        yield
    except CorruptError as error:
        if NOT_A_FRAME not in str(error):
            command = f"robustcode recover {as_argument(path)}"
            live = "; a writer may still have it open" if isinstance(error, TruncatedError) else ""
            raise CorruptError(f"{error}{live}; to save what is left, run: {command}") from error
        raise
