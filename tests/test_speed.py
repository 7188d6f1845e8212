"""`python -m benchmarks.speed` on the checkout's samples. No test here looks at how fast anything is."""

import json
import sys

import pytest

from benchmarks.peers import Codec
from benchmarks.speed.__main__ import main, speed
from benchmarks.speed.case import Match, both_ways, measure
from benchmarks.timing import MOST_ROUNDS, Side, WrongResultError, race

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the benchmark needs sh and os.pread")


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    """Gives the rows of the table, the JSON, and the notes."""

    def run(pattern):
        monkeypatch.setattr(sys, "argv", ["speed", "--only", pattern, "--json", str(tmp_path / "out.json")])
        main()
        out, notes = capsys.readouterr()
        rows = [line.strip("| ").split(" | ") for line in out.splitlines() if line.startswith("| ")]
        return rows[1:], json.loads((tmp_path / "out.json").read_text("utf-8")), notes

    return run


def test_the_worst_gap_comes_first(run):
    rows, records, _ = run(r"^decode .*\| library|^`-r`|register|a random line")
    assert {row[1] for row in rows} == {"library", "command", "SQLite"}
    assert [row[0] for row in rows] == [record["work"] for record in records]
    ratios = [record["theirs"] / record["ours"] for record in records]
    assert ratios == sorted(ratios)
    assert [float(row[3].replace(",", "")) for row in rows] == pytest.approx(ratios, rel=0.06)


def test_a_missing_peer_is_a_note(run, monkeypatch):
    monkeypatch.setenv("PATH", "")
    rows, _, notes = run("into `rg`|^encode an Arrow column|^encode a primed column")
    assert [row[0] for row in rows] == ["encode a primed column"]
    assert "skipped: rg is not installed" in notes
    assert "skipped: give --fsst" in notes


def test_a_failed_case_stops_no_other_and_fails_the_run(run, monkeypatch, capsys):
    monkeypatch.setattr("robustcode.unpack", str)
    with pytest.raises(SystemExit, match="decode a word"):
        run("^decode (a word|a row)")
    table = capsys.readouterr().out
    assert "decode a row" in table
    assert "decode a word" not in table


@pytest.mark.parametrize("direction", [0, 1])
@pytest.mark.parametrize("order", [1, -1])
def test_a_wrong_round_trip_on_either_side_gets_no_time(direction, order):
    codecs = [Codec(bytes, bytes), Codec(bytes.upper, bytes)][::order]
    case = both_ways("a text", "library", "a peer", "byte", lambda: [Match("text", b"text", *codecs)])[
        direction
    ]
    with pytest.raises(WrongResultError):
        measure(case, 0)


def test_the_sides_take_turns_and_each_run_follows_a_reset():
    steps = []

    def side(name):
        return Side(lambda: steps.append(name), lambda _: True, lambda: steps.append("-"))

    race([side("a"), side("b")], float("inf"))
    assert "".join(steps) == "-a-b" * MOST_ROUNDS


def test_units():
    assert speed(2e-9, "byte") == "500 MB/s"
    assert [speed(seconds, "row") for seconds in (36e-9, 2.5e-6, 0.25, 3)] == [
        "36 ns",
        "2.50 µs",
        "250 ms",
        "3.00 s",
    ]


@pytest.mark.slow
def test_each_case_runs_or_says_why_not(run):
    rows, _, notes = run("")
    assert len({(row[0], row[1]) for row in rows}) == notes.count("\n") - notes.count("skipped: ") > 100
