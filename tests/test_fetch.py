"""`python -m benchmarks.fetch`, against small repositories that are made here."""

import os
import shutil
import subprocess
from collections import Counter
from functools import partial
from pathlib import Path

import pytest

from benchmarks import fetch, sources
from benchmarks.sources import SOURCES, File, Source

Capture = pytest.CaptureFixture[str]
BOOK = b"caf\xe9\r\n\0"
FILES = {"a book/Отцы.txt": BOOK, "news.txt": b"one\r\n\r\ntwo\r\nthree\r\n", "unused": b"not needed"}
EXPECTED = {"prose/book.txt": BOOK, "test/news/en.txt": b"one\ntwo\n"}


def git(*arguments: str | Path) -> str:
    return subprocess.check_output(["git", *arguments], text=True).strip()


def contents(folder: Path) -> dict[str, bytes]:
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def run(*given: Source) -> None:
    fetch.main(["data", "--from", "my mirror"], given)


@pytest.fixture
def source(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Source:
    """Its commit is not the newest one. Git may use no network here."""
    if shutil.which("git") is None:
        pytest.skip("git is not installed")
    for name in [name for name in os.environ if name.startswith("GIT_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(tmp_path / "config"))
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")
    monkeypatch.setenv("GIT_ALLOW_PROTOCOL", "file")
    monkeypatch.chdir(tmp_path)
    Path("config").write_text("[user]\nname = test\nemail = test@example.invalid\n")
    repository = Path("my mirror", "owner", "name")
    (repository / "a book").mkdir(parents=True)
    git("init", "--quiet", repository)
    for files in (FILES, dict.fromkeys(FILES, b"changed later")):
        for name, text in files.items():
            (repository / name).write_bytes(text)
        git("-C", repository, "add", ".")
        git("-C", repository, "commit", "--quiet", "--message", "Texts")
    wanted = {
        "prose/book.txt": File("a book/Отцы.txt"),
        "test/news/en.txt": File("news.txt", partial(sources.first_lines, count=2)),
    }
    return Source("owner/name", git("-C", repository, "rev-parse", "HEAD~"), wanted)


@pytest.mark.parametrize("filters", ["true", "false"])
def test_the_files_are_those_of_the_commit(source: Source, filters: str) -> None:
    git("config", "--global", "uploadpack.allowFilter", filters)
    git("config", "--global", "core.autocrlf", "true")
    run(source)
    assert contents(Path("data")) == EXPECTED
    assert sorted(os.listdir("data")) == ["prose", "test"]


def test_a_file_that_is_not_needed_is_not_downloaded(source: Source) -> None:
    git("config", "--global", "uploadpack.allowFilter", "true")
    unused = git("-C", "my mirror/owner/name", "rev-parse", "HEAD~:unused")
    path = Path("my mirror/owner/name/.git/objects", unused[:2], unused[2:])
    path.chmod(0o600)
    path.unlink()  # so the server fails if it is asked for that file
    run(source)
    assert contents(Path("data")) == EXPECTED


def test_git_can_redirect_github(source: Source, tmp_path: Path) -> None:
    git("config", "--global", f"url.{(tmp_path / 'my mirror').as_uri()}/.insteadOf", "https://github.com/")
    fetch.main(["data"], [source])
    assert contents(Path("data")) == EXPECTED


def test_a_second_run_fetches_only_what_is_missing(source: Source) -> None:
    run(source)
    Path("data/prose/book.txt").write_bytes(b"mine")
    Path("data/test/news/en.txt").unlink()
    run(source)
    assert contents(Path("data")) == EXPECTED | {"prose/book.txt": b"mine"}
    run(source._replace(repository="owner/gone"))  # which would fail if git were run


@pytest.mark.parametrize(
    ("repository", "commit", "path", "reason"),
    [
        ("owner/gone", None, "news.txt", "does not appear to be a git repository"),
        ("owner/name", "1" * 40, "news.txt", f"it has no commit {'1' * 40}"),
        ("owner/name", None, "absent.txt", "has no file absent.txt"),
    ],
)
def test_a_source_that_fails_gets_one_line_and_the_next_is_fetched(
    source: Source, capsys: Capture, repository: str, commit: str | None, path: str, reason: str
) -> None:
    with pytest.raises(SystemExit, match=r"^1$"):
        run(Source(repository, commit or source.commit, {"other/file": File(path)}), source)
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("cannot fetch ")
    assert repository in line
    assert line.endswith(reason)
    assert contents(Path("data")) == EXPECTED


def test_a_full_disk_leaves_no_part_of_a_file(source: Source, monkeypatch: pytest.MonkeyPatch) -> None:
    def write_half(path: Path, data: bytes) -> None:
        with open(path, "wb") as file:
            file.write(data[: len(data) // 2])
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", write_half)
    with pytest.raises(SystemExit, match=r"^cannot write data: No space left on device$"):
        run(source)
    assert os.listdir("data") == []


def test_without_git(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(SystemExit, match=r"^git is needed"):
        fetch.main([str(tmp_path / "data"), "--from", str(tmp_path)])


def test_lines_are_cleaned_before_they_are_counted() -> None:
    text = "\ufeff a \r\n\nbad \ufffd\nto me.too@example.org\n@b\u2028c\nd\ne\n".encode()
    assert sources.first_lines(text, 3) == "a\n@b\u2028c\nd\n".encode()


def test_the_shuffled_half_is_the_same_in_every_python() -> None:
    assert sources.shuffled_half(b"0\n1\n2\n3\n4\n\n5\n6\n7\n8\n9\n") == b"7\n8\n1\n5\n3\n"


def test_a_column_stays_below_a_megabyte() -> None:
    assert sources.first_megabyte(b"123456789\n" * 200_000) == b"123456789\n" * 99_999


def test_the_sources_give_what_the_manual_counts() -> None:
    folders = Counter(name.rpartition("/")[0] for source in SOURCES for name in source.files)
    assert [folders[name] for name in ("test/short", "test/news", "test/news-more", "prose")] == [
        63,
        77,
        20,
        7,
    ]
    assert {len(source.commit) for source in SOURCES} == {40}
