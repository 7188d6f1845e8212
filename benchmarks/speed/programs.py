"""Running other programs: commands in a shell, and programs that stay to answer questions."""

import os
import shlex
import shutil
import subprocess
import sys
import weakref
from functools import partial
from pathlib import Path

import robustcode as rc
from benchmarks.peers import Codec
from benchmarks.speed.case import MissingError

# Every interface comes from the checkout that holds the imported package.
CHECKOUT = Path(rc.__file__).parents[1]
PYTHON = shlex.quote(sys.executable)
ROBUSTCODE = f"{PYTHON} -m robustcode"


def require(*programs: str) -> None:
    for program in programs:
        if not shutil.which(program):
            raise MissingError(f"{program} is not installed")


def require_built(path: str, target: str) -> Path:
    if not (CHECKOUT / path).exists():
        raise MissingError(f"run make {target}")
    return CHECKOUT / path


def shell(command: str, source: Path, suffix: str = ".out") -> Path:
    """Runs a command beside `source`, which it knows as $1. Returns a file with its standard output."""
    output = source.with_name(source.name + suffix)
    with output.open("wb") as file:
        words, environment = ["sh", "-c", command, "sh", source.name], {"PYTHONPATH": str(CHECKOUT)}
        subprocess.run(words, stdout=file, cwd=source.parent, env=os.environ | environment, check=True)
    return output


def filters(pack: str, unpack: str, suffix: str) -> Codec:
    """A codec from files to files."""
    return Codec(partial(shell, pack, suffix=suffix), partial(shell, unpack))


class Server:
    """A program that answers each line with one line. So its start is not timed."""

    def __init__(self, *words: str | Path) -> None:
        self._process = subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        weakref.finalize(self, self._process.communicate)

    def ask(self, line: str) -> str:
        assert self._process.stdin
        assert self._process.stdout
        print(line, file=self._process.stdin, flush=True)
        if not (answer := self._process.stdout.readline()):
            raise subprocess.CalledProcessError(self._process.wait(), self._process.args)
        return answer.strip()
