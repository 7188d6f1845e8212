"""Checks an installed robustcode: `python wheel_check.py SAMPLES`, from outside the checkout.

test_packaging.py and cibuildwheel both run it. It needs no test tools and no shell.
"""

import subprocess
import sys
import sysconfig
from importlib.metadata import distribution
from pathlib import Path
from shutil import copyfile, which
from tempfile import TemporaryDirectory

import robustcode


def check(samples, folder):
    package = Path(robustcode.__file__).parent
    installed = distribution("robustcode")
    assert "robustcode/py.typed" in map(str, installed.files)
    assert "Common Voice" in installed.read_text("licenses/NOTICE")
    assert package.samefile(installed.locate_file("robustcode")), f"{package} is not the installed package"
    # pip --target puts scripts beside the package.
    program = which("robustcode", path=package.parent / "bin") or Path(
        sysconfig.get_path("scripts"), "robustcode"
    )

    def run(*arguments, program=(program,)):
        return subprocess.run([*program, *arguments], cwd=folder, stdout=subprocess.PIPE, check=True).stdout

    version = run("--version")
    assert version.decode().strip() == f"robustcode {installed.version} (native backend)", version
    assert run("--version", program=(sys.executable, "-m", "robustcode")) == version

    text = copyfile(samples / "sv.txt", folder / "notes.txt").read_bytes()
    assert run("notes.txt", program=(Path(program).with_stem("robustcat"),)) == text
    run("train", samples, "--method", "rht", "-o", "t.rht")
    assert b"regret" in run("report", samples / "it.txt", "--table", "t.rht")
    for choice in (
        ["--table", "t.rht"],
        ["--table", "builtin:v2"],
        ["--corpus", samples / "fi.txt"],
        ["-9"],
        [],
    ):
        run("encode", "-f", *choice, "notes.txt")
        assert run("decode", "-c", "notes.txt.rhc") == text


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        check(Path(sys.argv[1]).resolve(), Path(scratch))
