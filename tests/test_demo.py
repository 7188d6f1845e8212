"""The scripts behind `make demo` and the manual's worked example."""

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]


def run(*arguments):
    return subprocess.check_output(
        [sys.executable, "-X", "utf8", "-m", *arguments], cwd=ROOT, encoding="utf-8"
    )


def test_the_demo_shows_each_method_beating_the_one_before():
    russian = re.search(r"^Russian .*", run("benchmarks.demo"), re.MULTILINE)[0]
    pooled, rht, refined = map(float, re.findall(r"\d\.\d+", russian))
    assert pooled > 2 * rht > 2 * refined


def test_the_picture_of_the_three_trees_is_up_to_date(tmp_path):
    run("benchmarks.trees", tmp_path / "trees.svg")
    assert (tmp_path / "trees.svg").read_text("utf-8") == (ROOT / "docs" / "trees.svg").read_text("utf-8")
