import fsspec
import pytest
from fsspec.spec import AbstractBufferedFile, AbstractFileSystem

import robustcode as rc
from robustcode.integrations.fsspec import register


@pytest.fixture(autouse=True)
def registered():
    register()


@pytest.fixture
def text(samples):
    return samples["ru"].read_bytes()


@pytest.mark.parametrize("protocol", ["file", "memory"])
def test_the_compression_is_inferred_from_the_suffix(protocol, text, tmp_path):
    url = f"{protocol}://{tmp_path}/ru.txt.rhc"
    with fsspec.open(url, "wt", compression="infer", encoding="utf-8", newline="") as file:
        file.write(text.decode())
    with fsspec.open(url) as file:
        assert rc.decompress(file.read()) == text
    with fsspec.open(url, "rt", compression="infer", encoding="utf-8") as file:
        assert file.read() == text.decode()


def test_appending_and_seeking(text, tmp_path):
    for mode in ("wb", "ab"):
        with fsspec.open(tmp_path / "ru", mode, compression="robustcode") as file:
            file.write(text)
    with fsspec.open(tmp_path / "ru", compression="robustcode") as file:
        file.seek(len(text) - 10)
        assert file.read(30) == text[-10:] + text[:20]


def test_the_registered_table_reads_and_writes(table, text, tmp_path):
    path = tmp_path / "ru.rhc"
    path.write_bytes(rc.compress(text, table, embed=False))
    with fsspec.open(path, compression="infer") as file, pytest.raises(rc.MissingTableError):
        file.read()
    register(table)
    with fsspec.open(path, compression="infer") as file:
        assert file.read() == text
    with fsspec.open(path, "wb", compression="infer") as file:
        file.write(text)
    assert path.read_bytes()[4:6] == b"\4\4"  # it names no built-in table
    assert rc.decompress(path.read_bytes()) == text


@pytest.mark.parametrize("options", [{"lines": True}, {"level": 9}], ids=str)
def test_the_options_are_passed_on(text, tmp_path, options):
    register(**options)
    with fsspec.filesystem("file").open(tmp_path / "ru.rhc", "wb", compression="infer") as file:
        file.write(text)
    assert (tmp_path / "ru.rhc").read_bytes() == rc.compress(text, **options) != rc.compress(text)


def test_lines_reads_what_was_appended_without_an_index(tmp_path):
    (path := tmp_path / "a.rhc").write_bytes(rc.compress(b"one\n", lines=True))
    with fsspec.open(path, "ab", compression="infer") as file:
        file.write(b"two\n")
    with fsspec.open(path) as file:
        assert list(rc.Lines([file, f"file://{path}"])) == ["one", "two"] * 2


def test_a_path_is_no_table():
    with pytest.raises(TypeError, match="Table"):
        register("t.rht")


def test_closing_uploads(text):
    uploaded = {}

    class Upload(AbstractBufferedFile):
        def _upload_chunk(self, final=False):
            if final:
                uploaded[self.path] = self.buffer.getvalue()
            return final

    class Remote(AbstractFileSystem):
        def _open(self, path, mode, **_):
            return Upload(self, path, mode)

    with Remote().open("ru.rhc", "wb", compression="infer") as file:
        file.write(text)
    assert rc.decompress(uploaded["ru.rhc"]) == text
