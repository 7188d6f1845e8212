"""-r at any depth."""

import os
import subprocess
from contextlib import chdir
from pathlib import Path

import pytest

from tests.systems import posix_only

pytestmark = posix_only("a working folder of over 260 characters")


@pytest.fixture
def nest(text, tmp_path):
    """Make folders within each other, with a file in the first and in the last."""

    def nest(name, depth):
        with chdir("."):
            for level in range(depth):
                os.mkdir(name)
                os.chdir(name)
                if level in (0, depth - 1):
                    Path("x").write_text("text")

    yield nest
    subprocess.run(["rm", "-rf", *tmp_path.iterdir()], check=True)  # too deep for pytest's own cleaning


def test_folders_nest_deeper_than_calls(run, nest):
    nest("d", 1100)
    deepest = Path("d/" * 1100, "x")
    run("-r --rm --table t.rht d")
    assert not deepest.exists()
    for line in ("test -rv --table t.rht", "info -r", "info -r --json", "-rl", "-drv --table t.rht"):
        done = run(line, "d")
        assert f"{deepest}.rhc" in done.stdout.decode() + done.stderr
    assert deepest.read_text() == "text"


def test_a_path_too_long_for_the_system_gets_one_line_and_the_rest_is_done(run, nest):
    top = "d" * 200
    nest(top, 30)
    for line in ("-r --rm --table t.rht", "-rt --table t.rht", "info -r", "-rl", "-dr --table t.rht"):
        (said,) = run(line, top, status=1).stderr.splitlines()
        assert said.endswith("File name too long")
    assert Path(top, "x").read_text() == "text"


def test_a_working_folder_deeper_than_the_longest_path(run, nest):
    nest("d" * 200, 30)
    with chdir("."):
        for _ in range(30):
            os.chdir("d" * 200)
        run("-r --rm .")
        run("-dr .")
        assert Path("x").read_text() == "text"
