"""A search that would not end by itself, as a real process in a group of its own."""

import json
import os
import signal
from pathlib import Path

import numpy as np
import pytest

import robustcode as rc
from tests.systems import open_pty, posix_only

pytestmark = posix_only("signals to a group of processes")


@pytest.fixture
def search(start):
    rows = np.random.default_rng(0).integers(1, 1000, (150, 12))
    lines = [",".join([chr(0x4E00 + key), *map(str, row)]) for key, row in enumerate(rows)]
    Path("hard.csv").write_text("\n".join(["key," + ",".join("ABCDEFGHIJKL"), *lines]), encoding="utf-8")

    def as_in_a_shell():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    return lambda line, **options: start(
        f"robustcode {line} hard.csv --method milp --json",
        process_group=0,
        preexec_fn=as_in_a_shell,
        **options,
    )


def read_until(descriptor, wanted):
    shown = b""
    while wanted not in shown:
        more = os.read(descriptor, 1000)
        assert more, shown
        shown += more
    return shown


def after_ctrl_c(process):
    os.killpg(process.pid, signal.SIGINT)  # a terminal signals the solver's process too
    result = json.loads(process.communicate(timeout=60)[0])
    assert process.returncode == 0
    assert not result["proven"]
    assert 0 < result["lower_bound"] < result["worst"]["regret"]
    return result


@pytest.mark.slow  # the first note comes after two seconds
def test_a_pipe_gets_notes_and_ctrl_c_keeps_the_tree(search):
    process = search("solve")
    shown = float(read_until(process.stderr.fileno(), b"Ctrl-C").split(b"best ")[1].split(b",")[0])
    assert round(after_ctrl_c(process)["worst"]["regret"], 4) <= shown


def test_a_terminal_gets_a_bar_and_ctrl_c_keeps_the_table(search):
    screen, terminal = open_pty()
    with open(screen, "rb"), open(terminal, "wb"):
        process = search("train -o kept.rht", stderr=terminal)
        shown = read_until(screen, b"Ctrl-C")
        after_ctrl_c(process)
    assert b"bound" in shown
    assert b"note" not in shown
    table = rc.Table.load("kept.rht")
    assert table.decode(table.encode("一丁".encode())) == "一丁".encode()
