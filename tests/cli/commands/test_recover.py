"""recover saves what it can, and never passes that off as whole."""

import os
import random
from pathlib import Path

import pytest

import robustcode as rc
from robustcode.files import recovery
from robustcode.files.cursor import FileCursor
from robustcode.files.recovery.records import Records
from tests.systems import symlink

PIECES = [b"the first block\n" * 20, b"and the second one\n" * 20, b"then the third\n" * 20]


@pytest.fixture
def blocks(text, table):
    """The header with the first block, two more blocks, and the end mark."""
    compressor = rc.Compressor(table, embed=True)
    coded = [compressor.compress(piece) + compressor.flush(compressor.FLUSH_BLOCK) for piece in PIECES]
    return [*coded, compressor.flush()]


def damaged(blocks):
    return b"".join([blocks[0], blocks[1][:20] + b"oops" + blocks[1][24:], *blocks[2:]])


def test_the_blocks_on_both_sides_of_the_damage_are_saved(run, blocks, snapshot):
    Path("a.log.rhc").write_bytes(damaged(blocks))
    before = snapshot()
    lost, verdict = run("recover a.log.rhc", status=1).stderr.splitlines()
    assert snapshot() == before | {Path("a.log.recovered"): PIECES[0] + PIECES[2]}
    assert f"a.log.rhc: lost {len(PIECES[1])} bytes of text at byte {len(PIECES[0])} " in lost
    assert "a.log.recovered: NOT WHOLE" in verdict


def test_damage_that_cost_no_text_is_not_called_a_loss(run, blocks):
    data = b"".join(blocks)
    for harmed in (b"?" + data[1:], data[:-1] + b"?"):
        Path("a.rhc").write_bytes(harmed)
        done = run("recover -c a.rhc", status=1)
        assert done.stdout == b"".join(PIECES)
        assert "damaged" in done.stderr
        assert "no text is missing" in done.stderr
        assert "lost" not in done.stderr
        assert "NOT WHOLE" not in done.stderr


def test_a_file_that_was_never_closed_is_not_whole(shell, blocks):
    done = shell("robustcode recover -q", status=1, stdin=None, input=b"".join(blocks[:3]))
    assert done.stdout == b"".join(PIECES)
    assert b"truncated" in done.stderr


def test_joined_logs_without_an_end_are_not_called_damaged(run, blocks):
    Path("a.rhc").write_bytes(b"".join(blocks[:3] * 2 + blocks))
    done = run("recover -c a.rhc", status=1)
    assert done.stdout == b"".join(PIECES * 3)
    assert done.stderr.count("a frame has no end") == 2
    assert "damaged" not in done.stderr


def test_a_log_that_grows_meanwhile_has_no_backward_range(tmp_path, blocks):
    (path := tmp_path / "a.rhc").write_bytes(blocks[0])
    with path.open("rb", buffering=0) as file, path.open("ab", buffering=0) as log:
        records = Records(FileCursor(file), None)
        log.write(blocks[1])
        *_, loss = recovery._Recovery(records, lambda *_: None).run()
    assert loss.start == loss.end == len(blocks[0] + blocks[1])


def test_a_whole_file(run, blocks):
    Path("a.rhc").write_bytes(b"".join(blocks))
    assert "is not damaged" in run("recover a.rhc -o copy").stderr
    done = run("recover -qc a.rhc")
    assert (done.stdout, done.stderr) == (Path("copy").read_bytes(), "") == (b"".join(PIECES), "")


def test_nothing_is_written_or_replaced_by_mistake(run, blocks, table, snapshot):
    Path("a.rhc").write_bytes(damaged(blocks))
    Path("a.recovered").write_text("keep")
    Path("cut.rhc").write_bytes(blocks[0][:-1])
    Path("bare.rhc").write_bytes(rc.compress(PIECES[0], table, embed=False))
    before = snapshot()
    for line, cause in {
        "a.rhc": "-f replaces it",
        "a.rhc -f -o a.rhc": "is also an input",
        "en.txt": "not a robustcode file",
        "cut.rhc -f -o a.recovered": "no block could be recovered",
        "bare.rhc": table.hash,
    }.items():
        assert cause in run(f"recover {line}", status=1).stderr
    assert snapshot() == before
    assert run("recover -c --table t.rht bare.rhc").stdout == PIECES[0]


@pytest.mark.parametrize("command", ["decode", "test", "-dc"])
def test_errors_about_damage_give_a_command_that_works(run, shell, blocks, command):
    Path("-my log.rhc").write_bytes(damaged(blocks))
    shell(run(f"{command} --", "-my log.rhc", status=1).stderr.partition("run: ")[2], status=1)
    assert os.path.exists("-my log.recovered")
    Path("plain.rhc").write_text("never compressed")
    assert "recover" not in run(f"{command} plain.rhc", status=1).stderr


def test_a_file_inside_is_left_out_with_a_command_that_reads_it(run, shell):
    noise = random.Random(0).randbytes(3000)
    Path("FILE").write_bytes(rc.compress(noise[:2000] + rc.compress(PIECES[0]) + noise[2000:])[:-100])
    done = run("recover -c FILE", status=1)
    assert (done.stdout, "doubtful" in done.stderr) == (b"", True)
    assert shell(done.stderr.splitlines()[0].partition("with: ")[2], status=1).stdout == PIECES[0]


def test_a_link_at_the_outputs_name_is_not_followed(run, blocks, text):
    Path("a.rhc").write_bytes(b"".join(blocks))
    symlink("en.txt", "a.recovered")
    run("recover -f a.rhc")
    assert (Path("en.txt").read_bytes(), Path("a.recovered").read_bytes()) == (text, b"".join(PIECES))


def test_every_command_takes_zeros_after_the_last_frame(shell):
    padded = "echo hello | robustcode | dd bs=512 conv=sync status=none"
    for command in ("-d", "-d -T 2", "recover"):
        assert shell(f"{padded} | robustcode {command}").stdout == b"hello\n"
    assert shell(f"{padded} | robustcode -t && {padded} | robustcode -lq").stdout.split()[:2] == [
        b"512",
        b"6",
    ]
