"""The contracts of `open`."""

import io
import os
import random
import tarfile

import pytest

import robustcode as rc
from tests.codec import fields as f
from tests.codec.generators import prose
from tests.codec.readers import Pipe
from tests.compression import small
from tests.systems import posix_only


@pytest.fixture
def path(tmp_path):
    return tmp_path / "notes.rhc"


@pytest.mark.parametrize(("form", "text"), [("", b"caf\xe9"), ("b", b"caf\xe9"), ("t", "café 中")])
def test_every_mode(table, path, form, text):
    def write(action):
        with rc.open(path, action + form, table=table) as file:
            assert isinstance(file, io.TextIOWrapper if form == "t" else io.BufferedIOBase)
            assert (file.readable(), file.writable(), file.seekable()) == (False, True, form != "t")
            assert file.write(text) == len(text)
        with rc.open(path, "r" + form) as file:
            assert isinstance(file, io.TextIOWrapper if form == "t" else io.BufferedIOBase)
            assert (file.readable(), file.writable(), file.seekable()) == (True, False, True)
            return file.read()

    assert write("x") == text
    with pytest.raises(FileExistsError):
        write("x")
    assert write("a") == text * 2
    assert write("w") == text


@pytest.mark.parametrize("kind", [str, os.fsencode, lambda path: path], ids=["str", "bytes", "path"])
@pytest.mark.parametrize("mode", ["wb", "wt", "rb", "rt"])
def test_a_path_is_opened_and_closed(table, path, kind, mode, monkeypatch):
    class Noted(io.FileIO):
        def __init__(self, *arguments, **keywords):
            super().__init__(*arguments, **keywords)
            made.append(self)

    made = []
    path.write_bytes(rc.compress(b"", table))
    monkeypatch.setattr(io, "FileIO", Noted)
    with rc.open(kind(path), mode, table=table) as file:
        assert os.path.samefile(file.name, path)
    assert made
    assert all(raw.closed for raw in made)


@pytest.mark.parametrize("mode", ["wb", "wt", "rb", "rt"])
def test_a_file_object_is_left_open_and_use_after_close_is_refused(table, mode):
    raw = io.BytesIO(rc.compress(b"text", table))
    file = rc.open(raw, mode, table=table)
    file.close()
    file.close()
    assert file.closed
    assert not raw.closed
    use = file.read if "r" in mode else lambda: file.write("" if "t" in mode else b"")
    for call in (use, file.tell, file.flush, file.__enter__, lambda: file.seek(0)):
        with pytest.raises(ValueError):  # noqa: PT011
            call()


def test_reading_a_writer_and_writing_a_reader_are_unsupported(table):
    with rc.open(io.BytesIO(), "w", table=table) as file, pytest.raises(io.UnsupportedOperation):
        file.read()
    with rc.open(io.BytesIO()) as file, pytest.raises(io.UnsupportedOperation):
        file.write(b"text")


@pytest.mark.parametrize(
    ("mode", "options", "error"),
    [
        *((mode, {}, ValueError) for mode in ("", "b", "rw", "w+", "wbt", "q")),
        ("wb", {"encoding": "utf-8"}, ValueError),
        ("wb", {"errors": "strict"}, ValueError),
        ("wb", {"newline": ""}, ValueError),
        ("wt", {"newline": "x"}, ValueError),
        ("wt", {"encoding": "no such"}, LookupError),
        ("w", {"max_size": 1}, ValueError),
        ("w", {"threads": 0}, ValueError),
        ("w", {"threads": 1.5}, TypeError),
        ("w", {"table": "t.rht"}, TypeError),
        ("w", {"fit": True, "embed": False}, ValueError),
        ("r", {"fit": True}, ValueError),
        ("r", {"embed": True}, ValueError),
    ],
)
def test_a_wrong_option_leaves_the_file_alone(path, mode, options, error):
    path.write_bytes(b"precious")
    with pytest.raises(error):
        rc.open(path, mode, **options)
    assert path.read_bytes() == b"precious"


def test_what_is_neither_path_nor_file_is_refused():
    with pytest.raises(TypeError, match="path or a binary file"):
        rc.open(3)


def test_write_counts_bytes(table, path):
    with rc.open(path, "w", table=table) as file:
        assert file.write(memoryview(b"12345678").cast("I")) == 8
        assert file.write(memoryview(b"a-b-")[::2]) == 2
        file.writelines([b"c", bytearray(b"d")])
        assert file.tell() == 12
    assert rc.decompress(path.read_bytes()) == b"12345678abcd"


@pytest.mark.parametrize("mode", ["wb", "wt"])
def test_a_file_closed_without_a_write_holds_a_frame(path, mode):
    rc.open(path, mode).close()
    assert rc.decompress(path.read_bytes()) == b""


def test_text_options(table, path):
    with rc.open(path, "wt", table=table, encoding="latin-1", errors="replace", newline="\r\n") as file:
        file.write("é中\nend")
    assert rc.decompress(path.read_bytes()) == b"\xe9?\r\nend"
    with rc.open(path, "rt", encoding="latin-1") as file:
        assert file.readline() == "é?\n"
        mark = file.tell()
        assert file.read() == "end"
        file.seek(mark)
        assert list(file) == ["end"]


@pytest.mark.parametrize("encoding", ["utf-16", "utf-32", "utf-8-sig"])
@pytest.mark.parametrize("first", ["wt", "at"])
def test_a_byte_order_mark_is_written_once(table, path, encoding, first):
    for mode in (first, "at"):
        with rc.open(path, mode, table=table, encoding=encoding) as file:
            file.write("é")
    assert rc.decompress(path.read_bytes()) == "éé".encode(encoding)


@pytest.mark.parametrize("threads", [1, 2])
def test_flush_makes_all_that_was_written_decodable(table, path, threads):
    with rc.open(path, "wt", table=table, threads=threads) as file:
        for count in (1, 2):
            file.write("the line\n")
            file.flush()
            decompressor = rc.Decompressor()
            assert decompressor.decompress(path.read_bytes()) == f"the line{os.linesep}".encode() * count
            assert not decompressor.eof


@posix_only("pipes that do not block")
def test_a_reader_does_not_wait_for_more_than_was_flushed(table):
    out, into = os.pipe()
    os.set_blocking(out, False)  # so that waiting is an error and not a hang
    with open(out, "rb") as source, open(into, "wb") as sink, rc.open(sink, "w", table=table) as writing:
        reading = rc.open(source)
        for line in (b"the first\n", b"the second\n"):
            writing.write(line)
            writing.flush()
            assert reading.readline() == line


@pytest.mark.parametrize("missing", [0, 3], ids=["between-frames", "within-a-frame"])
@posix_only("pipes that do not block")
def test_a_file_that_is_not_ready_has_not_ended(table, missing):
    data = rc.compress(b"text", table)
    out, into = os.pipe()
    os.set_blocking(out, False)
    with open(out, "rb") as source, open(into, "wb", buffering=0) as sink:
        sink.write(data[: len(data) - missing])
        with pytest.raises(BlockingIOError):
            rc.open(source).read()


class Flaky(io.BytesIO):
    """Fails once, when told to."""

    fails = False

    def _perhaps_fail(self):
        if self.fails:
            self.fails = False
            raise OSError("the disk is failing")

    def read(self, size):
        self._perhaps_fail()
        return super().read(size)

    def write(self, data):
        if self.fails:
            super().write(data[:9])
        self._perhaps_fail()
        return super().write(data)

    def seek(self, *arguments):
        self._perhaps_fail()
        return super().seek(*arguments)


def test_a_failed_write_is_taken_back_and_made_again(table):
    raw = Flaky()
    with small.writer(raw, table) as file:
        file.write(prose(256))
        raw.fails = True
        with pytest.raises(OSError, match="disk"):
            file.flush()
        file.write(b"more")
    assert rc.decompress(raw.getvalue()) == prose(256) + b"more"


@pytest.mark.parametrize("taken", [0, 1])
def test_a_pipe_goes_on_after_a_failed_write(table, taken):
    class Failing(Pipe):
        calls = 0

        def write(self, data):
            self.calls += 1
            if self.calls == taken + 1:
                raise OSError("no room")
            return super().write(data)

    file = rc.open(pipe := Failing(), "w", table=table)
    file.write(prose(256))
    with pytest.raises(OSError, match="no room"):
        file.flush()
    file.close()
    assert rc.decompress(pipe.buffer.getvalue()) == prose(256)


def test_a_stream_that_cannot_tell_what_it_took_takes_no_more():
    class Failing:
        def write(self, data):
            raise OSError("no room")

    file = rc.open(Failing(), "w")
    file.write(b"text")
    with pytest.raises(OSError, match="no room"):
        file.flush()
    with pytest.raises(OSError, match="earlier write"):
        file.close()


@pytest.mark.parametrize("call", ["read", "seek"])
def test_a_failed_call_passes_neither_for_the_end_nor_for_other_text(table, call):
    text = prose(60_000)
    raw = Flaky(small.compress(text, table))
    with small.reader(raw) as file:
        file.read(1024)
        raw.fails = True
        with pytest.raises(OSError, match="disk"):
            getattr(file, call)(55_000), file.read(1)
        with pytest.raises(rc.Error, match="cut short"):
            file.read()
        file.seek(2000)
        assert file.read() == text[2000:]


@pytest.mark.parametrize("threads", [1, 2])
def test_seeking_is_like_that_of_a_plain_file(table, threads):
    rng, texts = random.Random(threads), [prose(3000), b"", prose(256), prose(2500, ("en", "zh"))]
    raw = io.BytesIO(b"lead" + b"".join(small.compress(text, table) for text in texts))
    raw.seek(4)
    plain = io.BytesIO(b"".join(texts))
    with small.reader(raw, threads=threads) as file:
        for _ in range(100):
            target, whence = (
                rng.choice([0, 256, 3000, 5756, 6000, *rng.sample(range(5756), 5)]),
                rng.randrange(3),
            )
            offset = target - (0, plain.tell(), 5756)[whence]
            assert file.seek(offset, whence) == plain.seek(offset, whence)
            size = rng.choice([0, 1, 300, 300, -1])
            assert file.read(size) == plain.read(size)
            assert file.tell() == plain.tell()


def test_seeking_decodes_only_what_is_read():
    data = f.frame(f.header(f.table()), *[(b"undecodable", f.EMBEDDED, b"\x60")] * 20, (b"the last",))
    with rc.open(io.BytesIO(data)) as file:
        assert file.seek(-4, io.SEEK_END) == 224
        assert file.read() == b"last"


def test_a_seek_gets_past_a_damaged_block():
    data = f.frame(f.header(f.table()), (b"first",), (b"second",)).replace(b"first", b"burst")
    with rc.open(io.BytesIO(data)) as file:
        with pytest.raises(rc.CorruptError):
            file.read()
        file.seek(5)
        assert file.read() == b"second"


@pytest.mark.parametrize("arguments", [(-1,), (-5, io.SEEK_END), (-3, io.SEEK_CUR), (0, 3), (0, -1)])
def test_a_wrong_seek_is_refused_and_moves_nothing(table, arguments):
    with rc.open(io.BytesIO(rc.compress(b"te", table) + rc.compress(b"xt", table))) as file:
        assert file.read(1) == b"t"
        with pytest.raises(ValueError, match=r"negative|whence"):
            file.seek(*arguments)
        assert file.read() == b"ext"


def test_a_pipe_does_not_seek(table):
    with rc.open(Pipe(rc.compress(b"text", table))) as file:
        assert not file.seekable()
        with pytest.raises(io.UnsupportedOperation):
            file.seek(2)
        assert file.read() == b"text"


def test_tarfile_takes_it_for_a_file(table, path):
    member = tarfile.TarInfo("a.txt")
    member.size = 900
    with rc.open(path, "w", table=table) as file, tarfile.open(fileobj=file, mode="w") as archive:
        archive.addfile(member, io.BytesIO(prose(900)))
    with rc.open(path) as file, tarfile.open(fileobj=file) as archive:
        assert archive.extractfile("a.txt").read() == prose(900)
