"""train and report."""

import gzip
import json
import os
import random
import re
from pathlib import Path

import pytest

import robustcode as rc

MANUAL = (Path(__file__).parents[3] / "docs" / "cli.md").read_text(encoding="utf-8")


def test_train_shows_the_json_figures_and_the_table_it_saved(run):
    figures = json.loads(run("train en.txt fi.txt -o a.rht --json").stdout)
    shown = run("train en.txt fi.txt -f -o a.rht").stdout.decode()
    for row in figures["scenarios"]:
        assert re.search(rf"^{row['name']} .*{row['cost']:.3f} .*{row['regret']:.3f} ", shown, re.MULTILINE)
    worst = max(figures["scenarios"], key=lambda row: row["regret"])
    assert f"worst regret {worst['regret']:.3f} bits per symbol ({worst['name']})" in shown
    assert f"a.rht: {os.path.getsize('a.rht'):,} bytes, 1 code, hash {rc.Table.load('a.rht').hash}" in shown
    assert 0 < figures["lower_bound"] <= worst["regret"]


def test_report_agrees_with_train_and_with_the_bytes_written(run, text):
    trained = json.loads(run("train en.txt fi.txt --method rht --index bst -o a.rht --json").stdout)
    reported = json.loads(run("report en.txt fi.txt --table a.rht --json").stdout)
    assert reported == {"scenarios": trained["scenarios"], "worst": trained["worst"]}
    english = reported["scenarios"][0]
    assert english["file_bytes"] == len(run("encode -c --table a.rht --no-embed en.txt").stdout)
    assert english["bytes"] == len(rc.Table.load("a.rht").encode(text))
    assert [key for key in (*trained, *english, *english["comparisons"]) if f"`{key}`" not in MANUAL] == []


def test_milp_says_whether_it_is_proven(run):
    Path("x.csv").write_text("symbol,one,two\na,8,1\nb,1,1\nc,1,8\n")
    assert b"proven optimal" in run("train x.csv --method milp -o a.rht").stdout
    assert (
        b"not proven"
        in run("train en.txt fi.txt --alphabet chars --method milp --time-limit 1e-9 -o b.rht").stdout
    )


def test_conversions_are_noted_and_change_nothing(run):
    finnish = Path("fi.txt").read_text(encoding="utf-8")
    Path("saved").write_bytes(gzip.compress(finnish.replace("\n", "\r\n").encode("utf-16")))
    said = run("train en.txt fi=saved --alphabet chars --method rht -o a.rht").stderr
    assert "robustcode: note: fi: CRLF read as LF\n" in said
    assert Path("a.rht").read_bytes() == Path("t.rht").read_bytes()


@pytest.mark.parametrize("line", ["train old -o a.rht", "report old", "encode en.txt --corpus old"])
def test_a_legacy_encoding_needs_its_option(run, line):
    Path("old").write_bytes("un café".encode("cp1252"))
    assert re.search("old, line 1.*--encoding", run(line, status=1).stderr)
    assert "decoded from CP1252" in run(line, "--encoding", "cp1252").stderr


def test_a_spreadsheets_totals_are_noted_and_change_nothing(run):
    Path("plain.csv").write_text("symbol,en,fi\na,80,120\nb,15,3\n")
    Path("pivot.csv").write_text("symbol,en,fi,All\na,80,120,200\nb,15,3,18\nAll,95,123,218\n")
    run("train plain.csv -o a.rht")
    assert "the totals in column 'All' were skipped" in run("train pivot.csv -o b.rht").stderr
    assert Path("a.rht").read_bytes() == Path("b.rht").read_bytes()


def test_the_image_can_have_a_size_limit(run):
    run("train en.txt fi.txt --alphabet tokens --method rht --max-image-size 1K -o a.rht")
    run("export --table a.rht -o a.bin")
    assert 900 < os.path.getsize("a.bin") <= 1024


def test_the_table_can_go_to_standard_output(run):
    done = run("train en.txt fi.txt --alphabet chars --method rht -o -")
    assert done.stdout == Path("t.rht").read_bytes()
    assert "worst regret" in done.stderr


def test_the_table_and_the_json_do_not_share_standard_output(run):
    assert "cannot both" in run("train en.txt --json -o -", status=2).stderr


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("en.txt empty", 1, "'empty' is empty"),
        ("en.txt en=fi.txt", 1, "two scenarios are named 'en'"),
        ("missing", 1, "missing: no such file"),
        ("en.txt --codes 0", 2, "1<=x<=254"),
        ("en.txt --max-size 1", 1, "the minimum is"),
        ("en.txt --gap 1%", 2, "--gap is for the method milp only"),
        ("en.txt --time-limit 1", 2, "--time-limit is for the method milp only"),
        ("en.txt --method milp --time-limit 0", 2, "more than 0"),
    ],
)
def test_a_failure_names_its_cause_and_keeps_the_old_table(run, snapshot, line, status, cause):
    Path("empty").touch()
    before = snapshot()
    assert cause in run(f"train -f -o t.rht {line}", status=status).stderr
    assert snapshot() == before


@pytest.mark.parametrize("command", ["report", "solve", "pareto en.txt"])
def test_an_empty_argument_is_not_the_current_folder(run, command):
    assert run(command, "", status=1).stderr == "robustcode: a file's name is empty\n"


@pytest.mark.parametrize(
    ("ample", "saved"), [(1 << 30, "was trained on those lines too"), (1, "was not trained")]
)
def test_train_gives_the_size_of_held_out_lines_beside_the_builtin_table(run, monkeypatch, ample, saved):
    monkeypatch.setattr("robustcode.training.trainer._AMPLE_BYTES", ample)
    draw = random.Random(0)
    lines = [b"order %d of shop %d" % (draw.randrange(10**5), draw.randrange(99)) for _ in range(4000)]
    Path("rows.txt").write_bytes(b"\n".join(lines[:3000]))
    held = json.loads(run("train rows.txt -o a.rht --json").stdout)["held_out"]
    new = lines[3000:]
    for key, table in (("bytes", rc.Table.load("a.rht")), ("builtin_bytes", rc.Table.builtin("v2"))):
        share = len(b"".join(table.encode_many(new))) / len(b"".join(new))
        assert held[key] / held["text_bytes"] == pytest.approx(share, rel=0.05)
    shown = run("train rows.txt -f -o a.rht").stdout.decode()
    assert re.search(
        rf"{held['bytes']:,} bytes .* this table, and {held['builtin_bytes']:,} bytes .*v2", shown
    )
    assert saved in shown


def test_one_line_is_too_few_to_hold_any_out(run):
    Path("one.txt").write_text("one line\n")
    assert b"too few lines" in run("train one.txt -o a.rht").stdout
    assert json.loads(run("train one.txt -o b.rht --json").stdout)["held_out"] is None


@pytest.mark.skipif(os.name == "nt", reason="needs modes")
@pytest.mark.parametrize(
    ("file", "folder", "allowed"),
    [(0o644, 0o755, 0o777), (0o640, 0o755, 0o770), (0o600, 0o755, 0o700), (0o644, 0o700, 0o700)],
)
def test_a_table_is_as_private_as_its_most_private_corpus(run, file, folder, allowed):
    Path("d").mkdir()
    Path("d/secret.txt").write_text("password hunter2\n" * 20)
    for path, mode in (("d/secret.txt", file), ("d", folder), ("t.rht", 0o664), ("en.txt", 0o644)):
        os.chmod(path, mode)
    Path("usual").touch()
    usual = os.stat("usual").st_mode
    run("train en.txt d/secret.txt -o new.rht")
    run("train d -f -o t.rht")
    run("export --table new.rht -o image.bin")
    run("encode en.txt --corpus d/secret.txt --embed -o whole.rhc")
    assert os.stat("whole.rhc").st_mode & 0o777 == 0o644 & allowed
    rc.train({"en": Path("en.txt"), "secret": Path("d")}).save("saved.rht")
    for name, mode in (("new.rht", usual), ("saved.rht", usual), ("image.bin", usual), ("t.rht", 0o664)):
        assert os.stat(name).st_mode & 0o777 == mode & allowed, name


def test_a_table_is_not_a_corpus(run):
    assert "t.rht is a table, not text" in run("train t.rht en.txt -o new.rht", status=1).stderr


def test_the_command_that_it_suggests_gives_a_smaller_file(run):
    suggested = run("train en.txt -o new.rht").stdout.decode().split("robustcode ")[-1]
    plain = run("-c --table new.rht fi.txt").stdout
    assert len(run(suggested.replace("FILE", "-c fi.txt")).stdout) < len(plain)
