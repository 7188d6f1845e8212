"""Writing a file so that it is either whole or not there. `Table.save` and the command line both use this."""

import errno
import io
import os
import stat
import sys
from contextlib import suppress

from robustcode.privacy import Guards, allowed_mode

_WINDOWS = os.name == "nt"
_MAX_LINKS = 40  # as many as Linux follows in one path
_PRIVATE = 0o600
_CREATE = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
# The temporary name does not hold the target's name, which may already be as long as a name can be.
TEMPORARY_PREFIX, TEMPORARY_SUFFIX = ".robustcode-", ".part"


class AtomicFile:
    """A private temporary file beside `path`. It takes that name when the `with` block ends without error.

    It gets the mode, owner and times of `like`. With no `like`, it gets the mode, owner and extended
    attributes of the file that it replaces. A `durable` file is on the disk when the block ends.
    Without `follow_links`, a link at `path` is itself replaced. It lets in no one whom the `guards` keep out.
    """

    def __init__(
        self,
        path: str,
        *,
        like: os.stat_result | None = None,
        overwrite: bool = True,
        durable: bool = False,
        follow_links: bool = True,
        guards: Guards = frozenset(),
    ) -> None:
        self._name, self._path = path, os.path.realpath(path) if follow_links else path
        self._folder = os.path.dirname(self._path) or os.curdir
        name = TEMPORARY_PREFIX + os.urandom(6).hex() + TEMPORARY_SUFFIX
        self._temporary = os.path.join(self._folder, name)
        self._like, self._overwrite, self._durable = like, overwrite, durable
        self._guards = guards
        self._file: io.FileIO | None = None

    def __enter__(self) -> io.FileIO:
        try:
            self._old = regular_file(self._path) if self._overwrite else None
            model = self._like or self._old
            # A new file shows what the umask allows. To ask os.umask would change it for other threads.
            mode = _PRIVATE if model else 0o666
            self._file = io.FileIO(os.open(self._temporary, _CREATE, mode), "w")
            self._made = os.fstat(self._file.fileno())
            self._model = model or self._made
            if stat.S_IMODE(self._made.st_mode) != _PRIVATE:
                with suppress(OSError):
                    os.chmod(self._temporary, _PRIVATE)
        except BaseException as error:
            self.discard()
            self._hide_temporary_name(error)
            raise
        return self._file

    def __exit__(self, failed: type[BaseException] | None, *_: object) -> None:
        try:
            if not failed and self._file:
                self._commit(self._file)
        except OSError as error:
            self._hide_temporary_name(error)
            raise
        finally:
            self.discard()

    def discard(self) -> None:
        """Remove the temporary file. A signal handler may call this at any time."""
        if self._file:
            with suppress(OSError):
                self._file.close()  # Windows cannot remove an open file
        with suppress(OSError):
            remove(self._temporary)

    def _commit(self, file: io.FileIO) -> None:
        # Some file systems have no modes or times, and the contents matter more.
        if self._old and not self._like:
            with suppress(OSError):
                _copy_attributes(self._path, self._temporary)
        with suppress(OSError):
            _set_permissions(self._temporary, self._made, self._model, self._guards)
        if self._durable or self._old:  # a crash must not take both the old file and the new one
            os.fsync(file.fileno())
        file.close()
        if self._like:
            with suppress(OSError):
                os.utime(self._temporary, ns=(self._like.st_atime_ns, self._like.st_mtime_ns))
        if self._overwrite:
            _make_removable(self._path)
            os.replace(self._temporary, self._path)
        else:
            _rename_unless_taken(self._temporary, self._path)
        if self._durable:
            _sync_folder(self._folder)

    def _hide_temporary_name(self, error: BaseException) -> None:
        """Make an error name the caller's file, not the temporary one."""
        if isinstance(error, OSError):
            error.filename = self._name
            del error.filename2


def write_bytes(path: str | os.PathLike[str], data: bytes, guards: Guards = frozenset()) -> None:
    """Replace a regular file atomically. A pipe or a device is written as it is."""
    name = os.fsdecode(path)
    try:
        with _open_stream(name) or AtomicFile(name, guards=guards) as file:
            write_all(file, data)
    except OSError as error:
        error.filename = name
        raise


def _open_stream(path: str) -> io.FileIO | None:
    """Open a pipe or a device for writing. None if `path` is a regular file, or is not there."""
    # To open /dev/stdout again would lose its position, and the appending of >>.
    if (number := descriptor(path)) is not None:
        return io.FileIO(number, "w", closefd=False)
    return io.FileIO(path, "w") if os.path.exists(path) and not os.path.isfile(path) else None


def write_all(file: io.FileIO, data: bytes) -> None:
    rest = memoryview(data)
    while rest:
        written: int | None = file.write(rest)
        if written is None:  # a full pipe that another program left non-blocking
            import select

            select.select([], [file], [])
        rest = rest[written:]


def descriptor(path: str) -> int | None:
    """The open file that /dev/stdout, /dev/fd/3 or a link to one stands for."""
    for _ in range(_MAX_LINKS):
        folder, name = os.path.split(path)
        if name.isdecimal() and os.path.realpath(folder) == os.path.realpath("/dev/fd"):
            return int(name)
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    return None


def remove(path: str) -> None:
    _make_removable(path)
    os.remove(path)


def _make_removable(path: str) -> None:
    """Windows does not remove or replace a read-only file."""
    if _WINDOWS:
        with suppress(OSError):
            os.chmod(path, stat.S_IREAD | stat.S_IWRITE)


def _copy_attributes(old: str, new: str) -> None:
    """Extended attributes include the access control list. Without it, the same mode may allow more."""
    if sys.platform == "linux":  # Python offers them nowhere else
        for name in os.listxattr(old):
            with suppress(OSError):
                os.setxattr(new, name, os.getxattr(old, name))


def regular_file(path: str) -> os.stat_result | None:
    """Its status. None for a link too."""
    try:
        status = os.lstat(path)
    except OSError:
        return None
    return status if stat.S_ISREG(status.st_mode) else None


def _set_permissions(path: str, made: os.stat_result, like: os.stat_result, guards: Guards) -> None:
    mode = like.st_mode & 0o777
    if sys.platform != "win32" and made.st_gid != like.st_gid:
        try:
            os.chown(path, -1, like.st_gid)
        except OSError:
            mode &= ~0o070 | (mode & 0o007) << 3  # another group gets no more than everyone had
    os.chmod(path, mode & allowed_mode(path, guards))
    if sys.platform != "win32" and made.st_uid != like.st_uid:
        os.chown(path, like.st_uid, -1)  # last, since only root may


def _rename_unless_taken(temporary: str, path: str) -> None:
    """A file may have appeared while we worked. A POSIX rename would replace it, but a link fails."""
    if not _WINDOWS:
        with suppress(OSError):  # the name is taken, or the file system has no links
            return os.link(temporary, path)
    if os.path.lexists(path):
        raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST))
    return os.rename(temporary, path)


def _sync_folder(folder: str) -> None:
    if _WINDOWS:
        return
    number = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(number)
    except OSError as error:
        if error.errno != errno.EINVAL:  # this file system does not sync folders
            raise
    finally:
        os.close(number)
