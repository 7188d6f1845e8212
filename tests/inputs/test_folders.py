"""Each file counts once, in the scenario that it belongs to."""

import os
import sys
from pathlib import Path

import pytest

import robustcode as rc
from robustcode.errors import InputError
from robustcode.inputs.scenarios import count, read_scenarios
from robustcode.inputs.sources import find_scenarios

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs symbolic links")


@pytest.fixture(autouse=True)
def folders(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {"c/en/m.txt": "e", "c/fi/m.txt": "f", "c/ru.txt": "r", "far/x.txt": "x"}.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def read(*arguments):
    found = read_scenarios(find_scenarios(arguments))
    return {each.name: b"".join(each.pieces(99)).decode() for each in found}, " ".join(found[0].notes)


@pytest.mark.parametrize(
    ("target", "note"),
    [
        ("../fi", "scenario 'fi'"),
        ("../fi/m.txt", "scenario 'fi'"),
        ("../ru.txt", "scenario 'ru'"),
        ("m.txt", "already counted"),
        ("..", "a folder above"),
        ("../..", "a folder above"),
        (".", "a folder above"),
    ],
)
@pytest.mark.parametrize("link", ["a", "z"])
def test_a_link_to_counted_text_is_skipped(link, target, note):
    Path("c/en", link).symlink_to(target)
    texts, notes = read("c")
    assert texts == {"en": "e", "fi": "f", "ru": "r"}
    assert note in notes


def test_a_file_outside_every_scenario_counts_once_in_any_order():
    for link in ("c/en/y", "c/en/z", "c/fi/z"):
        Path(link).symlink_to("../../far")
    texts, notes = read("c/en", "c/fi")
    assert texts == read("c/fi", "c/en")[0] == {"en": "ex", "fi": "f"}
    assert "leads out of" in notes
    assert count(Path("c/en")) == {"e": 1, "x": 1}


def test_scenarios_may_be_links_and_may_overlap():
    Path("alias").symlink_to("c/en")
    assert read("alias", "c/en", "all=c") == ({"alias": "e", "en": "e", "all": "efr"}, "")


def test_a_scenario_of_skipped_links_says_why_it_is_empty():
    Path("c/sv").mkdir()
    Path("c/sv/m.txt").symlink_to("../fi/m.txt")
    with pytest.raises(InputError, match=r"'sv' is empty.*scenario 'fi'"):
        read("c")


@pytest.mark.skipif(sys.platform != "linux", reason="needs paths of 2,200 bytes")
def test_folders_nest_deeper_than_calls():
    folders = [Path("c/en" + "/d" * depth) for depth in range(1, 1101)]
    for folder in folders:
        folder.mkdir()
    (file := folders[-1] / "x.txt").write_text("x")
    try:
        assert read("c/en", "c/fi")[0] == {"en": "xe", "fi": "f"}
    finally:  # shutil.rmtree, which pytest would use, recurses
        file.unlink()
        for folder in reversed(folders):
            folder.rmdir()


def test_a_long_chain_of_links_is_an_error_of_the_system():
    for number in range(1100):
        Path(f"far/{number}").symlink_to(str(number + 1))
    Path("c/en/chain").symlink_to("../../far/0")
    with pytest.raises(OSError, match="chain"):
        read("c")


def test_a_pipe_in_a_folder_is_never_opened():
    os.mkfifo("c/en/pipe")
    Path("c/en/link").symlink_to("pipe")
    texts, notes = read("c")
    assert texts["en"] == "e"
    assert notes.count("is not a regular file") == 2
    with pytest.raises(InputError, match="not a regular file"):
        read("c/en")


def test_a_compressed_copy_beside_its_original_is_skipped():
    for name in ("c/en/m.txt", "c/ru.txt", "c/fi/alone.txt"):
        Path(f"{name}.rhc").write_bytes(rc.compress(b"z"))
    texts, notes = read("c")
    assert texts == {"en": "e", "fi": "zf", "ru": "r"}
    assert "beside its original" in notes
    assert read("c/ru.txt.rhc")[0] == {"ru": "z"}
