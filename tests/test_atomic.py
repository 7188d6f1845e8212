"""A file is replaced whole, and keeps its properties. tests/cli/test_output.py has signals and full disks."""

import errno
import os
import stat
from pathlib import Path

import pytest

from robustcode import atomic
from tests.systems import posix_only


@pytest.fixture(autouse=True)
def old(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("old").write_bytes(b"old")


def mode(path):
    return stat.S_IMODE(os.stat(path).st_mode)


@posix_only("modes and owners")
def test_a_replaced_file_keeps_its_mode_its_owner_and_links_to_it():
    os.chmod("old", 0o440)
    if os.geteuid() == 0:
        os.chown("old", 1234, 5678)
    before = os.stat("old")
    os.symlink("old", "link")
    atomic.write_bytes(Path("link"), b"new")
    after = os.stat("old")
    assert (after.st_mode, after.st_uid, after.st_gid) == (before.st_mode, before.st_uid, before.st_gid)
    assert (Path("old").read_bytes(), os.readlink("link")) == (b"new", "old")


def test_it_keeps_its_extended_attributes():
    try:
        os.setxattr("old", "user.origin", b"mine")
    except (AttributeError, OSError):
        pytest.skip("this file system has no extended attributes")
    atomic.write_bytes("old", b"new")
    assert os.getxattr("old", "user.origin") == b"mine"


@posix_only("modes and owners")
def test_a_new_file_is_private_at_first_and_then_follows_the_umask():
    umask = os.umask(0o027)
    try:
        with atomic.AtomicFile("n" * 255) as file:
            assert mode(file.fileno()) == 0o600
    finally:
        os.umask(umask)
    assert mode("n" * 255) == 0o640


def test_a_failure_leaves_the_old_file_and_names_it(monkeypatch):
    def fail(source, target):
        raise OSError(errno.EIO, "Broken", source, None, target)

    monkeypatch.setattr(os, "replace", fail)
    with pytest.raises(OSError, match=r"Broken: 'old'$"):
        atomic.write_bytes("old", b"new")
    assert (os.listdir(), Path("old").read_bytes()) == (["old"], b"old")
    with pytest.raises(FileNotFoundError, match=r"'no/new'$"):
        atomic.write_bytes("no/new", b"new")


@posix_only("/dev/fd")
def test_a_descriptor_is_written_where_it_stands():
    with open("old", "ab") as file:
        atomic.write_bytes(f"/dev/fd/{file.fileno()}", b" and new")
    assert Path("old").read_bytes() == b"old and new"


class TestUnderTheRulesOfWindows:
    """There an open or read-only file cannot be removed or replaced."""

    @pytest.fixture(autouse=True)
    def opened(self, monkeypatch):
        opened = []

        def strict(call):
            def checked(*paths):
                read_only = os.path.exists(paths[-1]) and not mode(paths[-1]) & stat.S_IWRITE
                if read_only or not all(file.closed for file in opened):
                    raise PermissionError(errno.EACCES, "Access is denied")
                call(*paths)

            return checked

        monkeypatch.setattr(atomic, "_WINDOWS", True)
        for name in ("remove", "replace", "rename"):
            monkeypatch.setattr(os, name, strict(getattr(os, name)))
        os.chmod("old", 0o444)
        return opened

    @pytest.mark.parametrize(("name", "overwrite"), [("new", False), ("old", True)])
    def test_a_read_only_output(self, opened, name, overwrite):
        with atomic.AtomicFile(name, like=os.stat("old"), overwrite=overwrite) as file:
            opened.append(file)
            file.write(b"new")
        assert (set(os.listdir()), mode(name), Path(name).read_bytes()) == ({"old", name}, 0o444, b"new")

    def test_a_refused_read_only_output_leaves_nothing(self):
        with pytest.raises(FileExistsError), atomic.AtomicFile("old", overwrite=False):
            pass
        assert os.listdir() == ["old"]

    def test_discarding_while_it_is_open(self, opened):
        output = atomic.AtomicFile("new")
        opened.append(output.__enter__())
        output.discard()
        assert os.listdir() == ["old"]
