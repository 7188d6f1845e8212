import json
import sys
from pathlib import Path

import matplotlib
import pytest
from click.testing import CliRunner
from matplotlib.font_manager import fontManager

from robustcode.cli.commands.pareto import pareto


@pytest.fixture(autouse=True)
def groups(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("[b]$x^$.txt").write_bytes(b"b\nZ\na\na\n")
    Path("two.txt").write_bytes("x\ny\né\n".encode())


def run(*options):
    return CliRunner().invoke(pareto, ["[b]$x^$.txt", "two.txt", *options], env={"COLUMNS": "80"})


def test_json():
    result = json.loads(run("--json").stdout)
    assert result["keys"] == ["Z", "a", "b", "x", "y", "é"]
    assert [point["regret"] for point in result["front"]] == [[0, 6], [1, 3], [3, 1], [6, 0]]
    assert result["front"][0]["levels"] == [2, 1, 2, 4, 3, 4]
    assert result["fairest"] == 1


def test_numbers_are_ordered_by_value():
    letters = json.loads(run("--json").stdout)
    Path("[b]$x^$.txt").write_text("1\n2\n3\n")
    Path("two.txt").write_text("10\n20\n100\n")
    assert json.loads(run("--json").stdout) == letters | {"keys": ["1", "2", "3", "10", "20", "100"]}
    assert run("--draw").stdout.endswith("└─100\n")


def test_the_table_marks_the_fairest_point_and_draws_it():
    output = run("--draw").stdout
    assert "[b]$x^$" in output
    assert ["*", "1", "3", "1.000"] in [line.split() for line in output.splitlines()]
    assert output.endswith("└─é\n")


def test_the_most_groups_fit_80_columns():
    lines = run(*["two.txt"] * 14).stdout.splitlines()
    assert "16: two.txt" in lines
    assert max(map(len, lines)) <= 80
    assert ["0", *["6"] * 15, "2.000"] in [line.split() for line in lines]


@pytest.mark.parametrize(
    ("more", "name", "magic"), [([], "f.png", b"\x89PNG"), (["two.txt"], "f.SVG", b"<?xml")]
)
def test_plot(more, name, magic):
    assert run(*more, "--plot", name).exit_code == 0
    assert Path(name).read_bytes().startswith(magic)
    assert len(list(Path().iterdir())) == 3


@pytest.mark.filterwarnings("error:Glyph")
@pytest.mark.parametrize("name", ["北京", "हिन्दी", "عربي", "Ж"])
@pytest.mark.parametrize("only_bundled_fonts", [False, True])
def test_a_name_is_drawn_or_numbered_with_a_note(monkeypatch, name, only_bundled_fonts):
    if only_bundled_fonts:
        bundled = [font for font in fontManager.ttflist if font.fname.startswith(matplotlib.get_data_path())]
        monkeypatch.setattr(fontManager, "ttflist", bundled)
    Path(f"{name}.txt").write_text("q\n")
    done = run(f"{name}.txt", "--plot", "f.svg")
    numbered = f"shows {name} as group 3" in done.stderr
    assert f"<!-- {'group 3' if numbered else name} -->" in Path("f.svg").read_text("utf-8")
    if name == "Ж" or (name == "北京" and only_bundled_fonts):
        assert numbered == (name == "北京")


def test_a_plot_replaces_a_file_only_when_forced_and_never_an_input():
    Path("old.svg").write_text("keep")
    assert "exists" in run("--plot", "old.svg").stderr
    assert "also an input" in run("old.svg", "--plot", "old.svg", "-f").stderr
    assert Path("old.svg").read_text() == "keep"
    assert run("--plot", "old.svg", "-f").exit_code == 0
    assert Path("old.svg").read_text().startswith("<?xml")


@pytest.mark.parametrize(("name", "cause"), [("f.txt", ".png"), ("missing/f.png", "folder does not exist")])
def test_a_bad_plot_name(name, cause):
    assert cause in run("--plot", name).stderr


def test_without_matplotlib_the_message_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "robustcode[plot]" in str(run("--plot", "f.png").exception)


def test_one_group_is_a_usage_error():
    assert CliRunner().invoke(pareto, ["two.txt"]).exit_code == 2


def test_conversions_and_a_skipped_header_are_reported():
    Path("k.csv").write_bytes("word\nq\n".encode("utf-16"))
    said = run("k.csv").stderr
    assert "k.csv: decoded from UTF-16" in said
    assert "k.csv: row 1 was read as the header" in said


def test_a_key_in_two_unicode_forms_gets_a_note():
    Path("mac.txt").write_text("e\u0301\n", encoding="utf-8")
    assert "'é' is spelled in two ways" in run("mac.txt").stderr
    assert run("two.txt").stderr == ""
