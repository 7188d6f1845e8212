"""Coding loads nothing heavy."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.compression.texts import invented

ROOT = Path(__file__).parents[1]
HEAVY = {
    "numpy",
    "bitarray",
    "babel",
    "concurrent",
    "rich",
    "highspy",
    "matplotlib",
    "fsspec",
    "sqlite3",
    "pandas",
    "dask",
}


def heavy_imports(folder, *arguments):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr[-2000:]
    return HEAVY & {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}


def test_the_library_loads_nothing_heavy(tmp_path):
    script = """if True:
        import robustcode as rc
        table = rc.Table.from_bytes(rc.Table.builtin("v1").to_bytes())
        assert table.decode(table.encode(b"Hei!")) == rc.decompress(rc.compress(b"Hei!", table))
        with rc.open("a.rhc", "w") as file:
            file.write(b"Hei!")
    """
    assert not heavy_imports(tmp_path, "-c", script)


@pytest.mark.parametrize("option", ["-6", "-9", "--lines"])
def test_the_command_loads_nothing_heavy_though_it_fits_a_table(tmp_path, option):
    (tmp_path / "book.txt").write_bytes(invented(50_000))
    assert not heavy_imports(tmp_path, "-m", "robustcode", option, "book.txt")
    assert b"\x89RHT" in (tmp_path / "book.txt.rhc").read_bytes()[:16]
    assert not heavy_imports(tmp_path, "-m", "robustcode", "-df", "book.txt.rhc")


def test_training_is_seen_to_load_numpy(tmp_path):
    assert "numpy" in heavy_imports(tmp_path, "-c", "import robustcode as rc; rc.train({'a': 'abc'})")
