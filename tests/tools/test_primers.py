from pathlib import Path

from click.testing import CliRunner

from tools.primers.__main__ import main
from tools.primers.dictionary import WRITTEN, make_dictionary

FRAMES = Path(__file__).parents[2] / "robustcode" / "codec" / "frames"


def run(*words):
    return CliRunner().invoke(main, list(map(str, words)))


def packages(folder, texts):
    for number, text in enumerate(texts):
        (folder / f"p{number}").mkdir()
        (folder / f"p{number}" / "module.py").write_text(text)
    return sorted(folder.iterdir())


def counted(primer):
    return primer.removeprefix(WRITTEN.read_bytes())


def test_the_released_leaves_are_made_from_the_released_dictionary():
    """If the encoder's choices change, this fails. Then say which release still makes the released bytes."""
    made = run("leaves", FRAMES / "primer.dict", "-o", "-").stdout_bytes
    assert made == (FRAMES / "primer.leaves").read_bytes()


def test_the_released_dictionary_starts_with_the_written_text():
    assert (FRAMES / "primer.dict").read_bytes().startswith(WRITTEN.read_bytes())


def test_a_phrase_must_stand_in_five_packages(tmp_path):
    folders = packages(tmp_path, [*["widget.frobnicate(only_four)"] * 4, "widget.frobnicate(x)"])
    for number in range(9):  # more files of one package do not help
        (folders[0] / f"{number}.py").write_text("only_four")
    assert counted(make_dictionary(folders)) == b"widget.frobnicate("


def test_licences_are_left_out(tmp_path):
    for folder in packages(tmp_path, ["# Copyright Quorbel\n# Zorblat holders\n\nfrobnicate"] * 5):
        (folder / "LICENSE.md").write_text("permission granted")
    assert counted(make_dictionary(tmp_path.iterdir())) == b"frobnicate"


def test_the_commonest_phrases_come_last_and_stay_where_room_is_short(tmp_path):
    folders = packages(tmp_path, ["frobnicate"] * 7 + ["quorbelize"] * 6 + ["zorblatize"] * 5)
    size = len(WRITTEN.read_bytes()) + 25
    assert counted(make_dictionary(folders, size)) == b"quorbelizefrobnicate"


def test_the_command_takes_subfolders_as_packages(tmp_path):
    folders = packages(tmp_path, ["frobnicate"] * 5)
    assert counted(run("dictionary", tmp_path, "-o", "-").stdout_bytes) == b"frobnicate"
    assert "at least 5 packages, not 0" in run("dictionary", folders[0], "-o", "-").stderr
