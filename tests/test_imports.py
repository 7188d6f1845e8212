"""Coding loads nothing heavy, and nothing is imported from the user's folder."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from robustcode.trees import solve
from tests.compression.texts import invented
from tests.trees.oracles import letters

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


def run_beside_modules(folder, names, *arguments):
    """Run Python in a folder where the user has scripts with the names of modules."""
    for name in names:
        (folder / f"{name}.py").write_text(f"raise SystemExit('{name}.py was run')")
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONSAFEPATH": ""}
    done = subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_command_imports_nothing_from_the_current_folder(tmp_path):
    names = ["signal", "typing", "random", "click", "numpy", "highspy", "msvcrt"]
    command = ["-m", "robustcode", "solve", ROOT / "corpora/letters.csv", "--method", "milp"]
    assert b"proven optimal" in run_beside_modules(tmp_path, names, *command)


@pytest.mark.parametrize("arguments", [["-c", "import job"], ["-m", "job"], ["job.py"]], ids=" ".join)
def test_the_solvers_process_imports_nothing_from_its_callers_folder(tmp_path, arguments):
    rows = [list(map(float, row)) for row in letters()]
    assert not solve(rows).proven  # or no process would be needed
    (tmp_path / "job.py").write_text(
        "import pathlib, highspy\n"
        "from robustcode.trees import solve\n"
        "for name in 'signal', 'pickle', 'numpy':\n"
        "    pathlib.Path(f'{name}.py').write_text('raise SystemExit')\n"
        f"print(solve({rows}, method='milp').proven)\n"
    )
    assert run_beside_modules(tmp_path, [], *arguments).strip() == b"True"


def test_another_program_keeps_its_import_path(tmp_path):
    (tmp_path / "app").mkdir()
    (tmp_path / "app/__init__.py").write_text("import robustcode, neighbour")
    (tmp_path / "app/__main__.py").write_text("print(1)")
    (tmp_path / "neighbour.py").touch()
    assert run_beside_modules(tmp_path, [], "-m", "app", "robustcode").strip() == b"1"
