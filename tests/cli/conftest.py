"""Two ways to run the program: within this process, which is quick, and as a real one."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import robustcode as rc
from robustcode.cli import main
from tests.systems import WINDOWS

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "corpora" / "samples"
IN_ANY_SHELL = re.compile(r'robustcode([\w .:=<>"-]|\| robustcode)*')  # cmd reads these as bash does


@pytest.fixture(scope="session")
def table():
    sources = {name: SAMPLES / f"{name}.txt" for name in ("en", "fi")}
    return rc.train(sources, alphabet="chars", method="rht")


@pytest.fixture
def text(tmp_path, monkeypatch, table):
    """Work in a folder with en.txt, fi.txt and t.rht, and return the bytes of en.txt."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    for name in ("en.txt", "fi.txt"):
        shutil.copyfile(SAMPLES / name, name)
    table.save("t.rht")
    return Path("en.txt").read_bytes()


@pytest.fixture
def snapshot():
    """Every file of the folder, hidden ones too."""
    return lambda: {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.fixture
def run(text, capfdbinary):
    """Run a line of arguments here, with real file descriptors, and check its `status`, if one is given."""

    def run(line, *more, status=0):
        arguments = [*line.split(), *more]
        with pytest.raises(SystemExit) as ended:
            main.main(arguments, prog_name="robustcode")
        out, err = capfdbinary.readouterr()
        assert status in (None, ended.value.code), err
        return subprocess.CompletedProcess(arguments, ended.value.code, out, err.decode())

    return run


@pytest.fixture(scope="session")
def environment(tmp_path_factory):
    """For real processes: `robustcode` is on the path, and is this checkout."""
    folder = tmp_path_factory.mktemp("bin")
    (folder / "robustcode").write_text(f'#!/bin/sh\nexec "{sys.executable}" -m robustcode "$@"\n')
    (folder / "robustcode").chmod(0o755)
    cat = f'#!/bin/sh\nexec "{sys.executable}" -c "from robustcode.cli import cat; cat()" "$@"\n'
    (folder / "robustcat").write_text(cat)
    (folder / "robustcat").chmod(0o755)
    (folder / "robustcode.bat").write_text(f'@"{sys.executable}" -m robustcode %*\n')
    unwanted = ("PYTHONUNBUFFERED", "PYTHONDONTWRITEBYTECODE")
    return {name: value for name, value in os.environ.items() if name not in unwanted} | {
        "PATH": f"{folder}{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": str(ROOT),
        "PYTHONPYCACHEPREFIX": str(folder / "cache"),
        "TERM": "xterm",
    }


@pytest.fixture
def shell(text, environment):
    def shell(script, *, status=0, program="bash", **options):
        if WINDOWS and not IN_ANY_SHELL.fullmatch(script):
            pytest.skip("needs a POSIX shell")
        done = subprocess.run(
            script if WINDOWS else [program, "-c", script],
            shell=WINDOWS,
            env=environment,
            timeout=120,
            **{"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options},
        )
        assert done.returncode == status, done.stderr
        return done

    return shell


@pytest.fixture
def start(text, environment):
    """Start a process whose streams are pipes, unless told otherwise."""
    started = []

    def start(line, **options):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        command = line.split() if isinstance(line, str) else line
        if WINDOWS and command[0] == "robustcode":
            command = [sys.executable, "-m", *command]
        started.append(subprocess.Popen(command, env=environment, bufsize=0, **pipes | options))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()
