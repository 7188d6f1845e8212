"""Fetch the test data of the benchmarks from GitHub: `python -m benchmarks.fetch DATA`.

It needs git 2.29 or later. Only the needed files of each commit are downloaded. Files that DATA already
has are kept, so a second run fetches only what is missing.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.sources import SOURCES, Source

GITHUB = "https://github.com"
FETCH = ("fetch", "--quiet", "--no-tags", "--no-auto-gc", "--filter=blob:none")
# What git says when it reaches the repository, and the commit is not there.
NO_COMMIT = re.compile("not our ref|unadvertised object|couldn't find remote ref")


class FetchError(Exception):
    """Its message is one line for the user."""


def git(repository: str, *arguments: str, lines: Iterable[str] = ()) -> bytes:
    done = subprocess.run(
        ["git", f"--git-dir={repository}", *arguments],
        input="".join(f"{line}\n" for line in lines).encode(),
        capture_output=True,
        # GitHub asks for a password when a repository is gone.
        env=os.environ | {"GIT_TERMINAL_PROMPT": "0", "LC_ALL": "C"},
    )
    if done.returncode:
        said = done.stderr.decode(errors="replace").splitlines()
        reasons = (line for line in said if line.strip() and not line.startswith(("warning:", "hint:")))
        raise FetchError(next(reasons, f"git ended with status {done.returncode}").removeprefix("fatal: "))
    return done.stdout


def download(url: str, commit: str, paths: Sequence[str]) -> list[bytes]:
    """Nothing is checked out, so no setting of git can change a line end."""
    with TemporaryDirectory() as repository:
        git(repository, "init", "--quiet", "--bare", "--object-format=sha1")
        git(repository, "remote", "add", "--", "origin", url)
        git(repository, *FETCH, "--depth=1", "origin", commit)
        listing = git(repository, "ls-tree", "-rz", commit).decode(errors="replace").split("\0")[:-1]
        blobs = {path: about.split()[2] for about, path in (entry.split("\t", 1) for entry in listing)}
        if lacking := [path for path in paths if path not in blobs]:
            raise FetchError(f"commit {commit} has no file {lacking[0]}")
        wanted = [blobs[path] for path in paths]
        # A server without filters has sent every file. Ask any other for all the wanted ones at once.
        objects = git(repository, "rev-list", "--objects", "--missing=print", commit).split(b"\n")
        if absent := {line[1:].decode() for line in objects if line.startswith(b"?")} & set(wanted):
            git(
                repository, "-c", "fetch.negotiationAlgorithm=noop", *FETCH, "--stdin", "origin", lines=absent
            )
        return [git(repository, "cat-file", "blob", blob) for blob in wanted]


def fetch(source: Source, base: str, data: Path) -> int:
    """Returns how many files were new."""
    missing = {name: file for name, file in source.files.items() if not (data / name).is_file()}
    if not missing:
        return 0
    url = f"{base}/{source.repository}"
    try:
        texts = download(url, source.commit, [file.path for file in missing.values()])
    except FetchError as error:
        reason = f"it has no commit {source.commit}" if NO_COMMIT.search(str(error)) else error
        raise FetchError(f"cannot fetch {url}: {reason}") from None
    # A file gets its name only when it is whole. Until then it is in a folder that no benchmark reads.
    with TemporaryDirectory(dir=data, prefix=".fetch-") as folder:
        for (name, file), text in zip(missing.items(), texts, strict=True):
            temporary = Path(folder, "file")
            temporary.write_bytes(file.cut(text))
            (data / name).parent.mkdir(parents=True, exist_ok=True)
            temporary.replace(data / name)
    return len(missing)


def fetch_all(sources: Iterable[Source], base: str, data: Path) -> bool:
    """One source that fails does not stop the others. Returns whether all were fetched."""
    data.mkdir(parents=True, exist_ok=True)
    complete = True
    for source in sources:
        try:
            print(f"{source.repository}: {fetch(source, base, data)} of {len(source.files)} new", flush=True)
        except FetchError as error:
            print(error, file=sys.stderr)
            complete = False
    return complete


def main(arguments: Sequence[str] | None = None, sources: Iterable[Source] = SOURCES) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.fetch", description=__doc__)
    parser.add_argument("data", metavar="DATA", type=Path, help="the folder to fill")
    parser.add_argument(
        "--from",
        dest="base",
        metavar="URL_OR_FOLDER",
        default=GITHUB,
        help=f"a mirror that has each repository as OWNER/NAME (default: {GITHUB})",
    )
    options = parser.parse_args(arguments)
    base = str(Path(options.base).resolve()) if os.path.isdir(options.base) else options.base.rstrip("/")
    if shutil.which("git") is None:
        raise SystemExit("git is needed, and it was not found. Install it from https://git-scm.com.")
    try:
        if not fetch_all(sources, base, options.data):
            raise SystemExit(1)
    except OSError as error:
        raise SystemExit(f"cannot write {error.filename or options.data}: {error.strerror}") from None
    except KeyboardInterrupt:
        raise SystemExit(130) from None


if __name__ == "__main__":
    main()
