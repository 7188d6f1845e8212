"""Closed standard streams, and little memory."""

import os
import sys
from pathlib import Path

import pytest

import robustcode as rc


@pytest.fixture
def files(text, table):
    Path("a.rhc").write_bytes(rc.compress(text, table))
    Path("f.csv").write_text("symbol,x,y\na,1,2\nb,2,1\n")


@pytest.mark.parametrize(
    "line",
    ["-V", "--help", "-c en.txt", "-dc a.rhc", "-l a.rhc", "info a.rhc", "info --json a.rhc", "solve f.csv"],
)
def test_printing_to_a_closed_output_fails(shell, files, line):
    said = shell(f"robustcode {line} >&-", status=1).stderr
    assert said == b"robustcode: standard output: Bad file descriptor\n"


def test_closed_streams_that_are_not_needed_do_no_harm(shell, files, text):
    shell("robustcode -dv a.rhc <&- >&- 2>&-")
    assert Path("a").read_bytes() == text


def test_a_closed_input_is_not_an_empty_one(shell):
    said = shell("robustcode -o out <&-", status=1).stderr
    assert said == b"robustcode: standard input: Bad file descriptor\n"
    assert not os.path.exists("out")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems may ignore ulimit -v")
@pytest.mark.parametrize("kilobytes", [50_000, 110_000])
@pytest.mark.parametrize("line", ["train en.txt fi.txt -o new.rht", "--fit en.txt", "solve f.csv"])
def test_with_little_memory_it_works_or_says_so_in_one_line(shell, files, line, kilobytes):
    script = f"ulimit -v {kilobytes}; OPENBLAS_NUM_THREADS=8 robustcode {line} 2>&1 >/dev/null; echo $?"
    said = shell(script).stdout.decode().splitlines()
    assert said == ["0"] or (said[0].endswith(": out of memory") and said[1:] == ["1"])
    assert not list(Path().glob(".robustcode-*"))
