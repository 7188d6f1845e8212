"""`open` on each kind of file object in the standard library, beside `gzip.open`."""

# ruff: noqa: SIM115 - the tests close what these functions open

import bz2
import gzip
import io
import lzma
import mmap
import os
import random
import socket
import subprocess
import sys
import tarfile
import tempfile
import threading
import zipfile
from contextlib import ExitStack
from functools import partial
from urllib.request import urlopen

import pytest

import robustcode as rc
from tests.compression.texts import log
from tests.servers import serving

TEXT = log(20_000) + random.Random(0).randbytes(300_000)  # more than a reader looks ahead


def saved(data, folder):
    (folder / "file").write_bytes(data)
    return folder / "file"


def filled(file, data):
    file.write(data)
    file.seek(0)
    return file


def tar_member(mode, data, folder, stack):
    with tarfile.open(f"{folder}/tar", f"w{mode}") as archive:
        archive.add(saved(data, folder), "member")
    archive = stack.enter_context(tarfile.open(f"{folder}/tar", f"r{mode}"))
    return archive.extractfile(archive.next())


def zip_member(data, folder, stack):
    with zipfile.ZipFile(folder / "zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("member", data)
    return stack.enter_context(zipfile.ZipFile(folder / "zip")).open("member")


def socket_file(buffering, data, _, stack):
    def send():
        with theirs:
            theirs.sendall(data)

    ours, theirs = socket.socketpair()
    threading.Thread(target=send, daemon=True).start()
    return stack.enter_context(ours).makefile("rb", buffering)


def pipe(data, folder, stack):
    script = "import sys; sys.stdout.buffer.write(open(sys.argv[1], 'rb').read())"
    command = [sys.executable, "-S", "-c", script, saved(data, folder)]
    return stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE)).stdout


def response(query, data, _, stack):
    server = stack.enter_context(serving({"file": data}))
    return urlopen(f"{server.url}/file{query}")


def mapped(data, folder, _):
    with open(saved(data, folder), "rb") as file:
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)


READABLE = {
    "FileIO": lambda data, folder, _: io.FileIO(saved(data, folder)),
    "BufferedReader": lambda data, folder, _: saved(data, folder).open("rb"),
    "BufferedRWPair": lambda data, *_: io.BufferedRWPair(io.BytesIO(data), io.BytesIO()),
    "BytesIO": lambda data, *_: io.BytesIO(data),
    "TemporaryFile": lambda data, *_: filled(tempfile.TemporaryFile(), data),
    "NamedTemporaryFile": lambda data, *_: filled(tempfile.NamedTemporaryFile(), data),
    "SpooledTemporaryFile": lambda data, *_: filled(tempfile.SpooledTemporaryFile(), data),
    "mmap": mapped,
    "gzip": lambda data, *_: gzip.open(io.BytesIO(gzip.compress(data, 1))),
    "bz2": lambda data, *_: bz2.open(io.BytesIO(bz2.compress(data))),
    "lzma": lambda data, *_: lzma.open(io.BytesIO(lzma.compress(data, preset=0))),
    "gzip on a socket": lambda data, *rest: gzip.open(
        rest[1].enter_context(socket_file(-1, gzip.compress(data, 1), *rest))
    ),
    "zip": zip_member,
    "tar": partial(tar_member, ":"),
    "streamed tar": partial(tar_member, "|"),
    "streamed tar.gz": partial(tar_member, "|gz"),
    "socket": partial(socket_file, -1),
    "raw socket": partial(socket_file, 0),
    "pipe": pipe,
    "HTTP": partial(response, ""),
    "HTTP in chunks": partial(response, "?chunked"),
    "HTTP without a length": partial(response, "?no-length"),
    "file URL": lambda data, folder, _: urlopen(saved(data, folder).as_uri()),
}


def flushed(text):
    """A log, whose reader looks ahead."""
    with rc.open(buffer := io.BytesIO(), "ab") as file:
        for start in range(0, len(text), 2000):
            file.write(text[start : start + 2000])
            file.flush()
    return buffer.getvalue()


@pytest.fixture(scope="module")
def forms():
    frame = rc.compress(TEXT, level=1)
    return [(gzip.open, gzip.compress(TEXT, 1)), (rc.open, frame + bytes(3)), (rc.open, flushed(TEXT))]


@pytest.mark.parametrize("kind", READABLE)
def test_reading(kind, forms, tmp_path):
    for opener, data in [*forms, (partial(rc.open, threads=2), forms[1][1])]:
        with ExitStack() as stack:
            source = stack.enter_context(READABLE[kind](data, tmp_path, stack))
            with opener(source, "rb") as file:
                assert file.readline() + file.read() == TEXT
                assert file.read() == b""


def in_zip(path, stack):
    return stack.enter_context(zipfile.ZipFile(path, "w")).open("member", "w")


def to_socket(buffering, path, stack):
    def receive():
        with theirs, theirs.makefile("rb") as file:
            path.write_bytes(file.read())

    ours, theirs = socket.socketpair()
    (thread := threading.Thread(target=receive, daemon=True)).start()
    stack.callback(thread.join)
    return stack.enter_context(ours).makefile("wb", buffering)


def to_pipe(path, stack):
    script = "import sys; open(sys.argv[1], 'wb').write(sys.stdin.buffer.read())"
    return stack.enter_context(
        subprocess.Popen([sys.executable, "-S", "-c", script, path], stdin=subprocess.PIPE)
    ).stdin


# Each with the way to get back what was written to it.
WRITABLE = {
    "FileIO": (lambda path, _: io.FileIO(path, "w"), bytes),
    "BufferedWriter": (lambda path, _: path.open("wb"), bytes),
    "BufferedRandom": (lambda path, _: path.open("a+b"), bytes),
    "BufferedRWPair": (lambda path, _: io.BufferedRWPair(io.BytesIO(), io.FileIO(path, "w")), bytes),
    "gzip": (lambda path, _: gzip.open(path, "wb"), gzip.decompress),
    "bz2": (lambda path, _: bz2.open(path, "wb"), bz2.decompress),
    "lzma": (lambda path, _: lzma.open(path, "wb", preset=0), lzma.decompress),
    "zip": (in_zip, lambda data: zipfile.ZipFile(io.BytesIO(data)).read("member")),
    "socket": (partial(to_socket, -1), bytes),
    "raw socket": (partial(to_socket, 0), bytes),
    "pipe": (to_pipe, bytes),
}


def write_twice(opener, target, mode):
    for part in TEXT[:9000], TEXT[9000:20_000]:
        with opener(target, mode) as file:
            file.write(part[:100])
            file.flush()
            file.write(part[100:])


@pytest.mark.parametrize("mode", ["wb", "ab"])
@pytest.mark.parametrize("kind", WRITABLE)
def test_writing(kind, mode, tmp_path):
    make, unwrap = WRITABLE[kind]
    for module in gzip, rc:
        path = tmp_path / module.__name__
        with ExitStack() as stack:
            write_twice(module.open, stack.enter_context(make(path, stack)), mode)
        assert module.decompress(unwrap(path.read_bytes())) == TEXT[:20_000]


@pytest.mark.parametrize("mode", ["wb", "ab"])
@pytest.mark.parametrize(
    "make",
    [
        io.BytesIO,
        tempfile.TemporaryFile,
        tempfile.NamedTemporaryFile,
        tempfile.SpooledTemporaryFile,
        partial(mmap.mmap, -1, 1 << 15),
    ],
)
def test_writing_to_a_scratch_file(make, mode):
    for module in gzip, rc:
        with make() as target:
            write_twice(module.open, target, mode)
            size = target.tell()
            target.seek(0, os.SEEK_SET)
            assert module.decompress(target.read(size)) == TEXT[:20_000]
