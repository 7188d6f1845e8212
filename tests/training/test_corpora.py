"""The corpora that come with the project, and the script that makes their counts."""

import subprocess
import sys
from collections import Counter
from pathlib import Path

from robustcode.inputs.scenarios import read_scenarios
from robustcode.inputs.sources import find_scenarios

CORPORA = Path(__file__).parents[2] / "corpora"
PAPER = {"da", "nl", "en", "fi", "fr", "de", "it", "pt", "es", "sv"}


def read(folder):
    return {scenario.name: scenario for scenario in read_scenarios(find_scenarios([str(folder)]))}


def test_there_are_samples_of_sixteen_languages():
    samples = read(CORPORA / "samples")
    assert samples.keys() == PAPER | {"ru", "el", "ar", "hi", "ja", "zh"}
    assert min(sample.size for sample in samples.values()) >= 3072


def test_there_are_counts_of_seventy_seven_languages():
    counts = read(CORPORA / "counts")
    assert len(counts) == 77
    assert all(scenario.counted and not scenario.has_text for scenario in counts.values())
    assert len({symbol for name in PAPER for symbol in counts[name].counts}) == 236


def test_made_counts_equal_the_text_even_after_a_windows_checkout(tmp_path):
    text = "A plain line, to begin with.\n" * 40 + "".join(map(chr, range(0x370, -1, -1))) + "\u2028\ufeff🙂"
    (tmp_path / "text").mkdir()
    (tmp_path / "text/xx.txt").write_bytes(text.encode())
    script = [sys.executable, CORPORA / "make_counts.py", tmp_path / "text", tmp_path / "counts"]
    subprocess.run(script, check=True)
    made = tmp_path / "counts/xx.csv"
    made.write_bytes(made.read_bytes().replace(b"\n", b"\r\n"))
    assert read(made)["xx"].counts == Counter(character.encode() for character in text)
