"""What imports what: the rules in pyproject.toml catch a breach, and coding loads nothing heavy."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import robustcode as rc
from tests.compression.texts import invented
from tests.systems import not_under_wine

ROOT = Path(__file__).parents[1]
HEAVY = {"numpy", "rich", "highspy", "matplotlib", "fsspec", "sqlite3", "pandas", "dask"}

lints = not_under_wine("import-linter does not load")


def lint_with(folder, module, line):
    """Check the import directions of a copy of the package, with one line added to a module."""
    shutil.copytree(ROOT / "robustcode", folder / "robustcode", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", folder)
    with open(folder / "robustcode" / module, "a", encoding="utf-8") as file:
        print(line, file=file)
    script = "from importlinter.cli import lint_imports_command as lint; lint()"
    command = [sys.executable, "-X", "utf8", "-c", script, "--no-cache"]
    return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")


@lints
def test_imports_point_one_way(tmp_path):
    done = lint_with(tmp_path, "training/trainer.py", "import robustcode.trees")
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize(
    ("module", "line", "complaint"),
    [
        ("codec/table.py", "import robustcode.trees", "robustcode.codec is not allowed"),
        ("trees/bst.py", "def late():\n    from ..codec import limits", "robustcode.trees is not allowed"),
        ("training/trainer.py", "from robustcode import report", "robustcode.training is not allowed"),
        ("analysis/regret.py", "import robustcode.cli", "robustcode.analysis is not allowed"),
        ("cli/commands/encode.py", "import robustcode.integrations.sqlite", "robustcode.cli is not allowed"),
        ("__init__.py", "import robustcode.integrations.sqlite", "robustcode is not allowed"),
        ("analysis/regret.py", "import robustcode.cli.views.terminal", "robustcode.analysis is not allowed"),
        ("analysis/regret.py", "import rich", "robustcode.analysis.regret -> rich"),
        ("compression/stream.py", "import robustcode.files.cursor", "robustcode.compression is not allowed"),
        ("codec/frames/reader.py", "import threading", "robustcode.codec.frames.reader -> threading"),
        (
            "codec/frames/reader.py",
            "from .codings import zstd",
            "reader -> robustcode.codec.frames.codings.zstd",
        ),
        (
            "files/recovery.py",
            "import robustcode.codec.frames.codings.stored",
            "recovery -> robustcode.codec",
        ),
        ("cli/options.py", "import robustcode.cli.commands.info", "options -> robustcode.cli.commands.info"),
        ("stray.py", "", "robustcode.stray"),
    ],
)
@pytest.mark.slow
@lints
def test_a_breach_is_caught(tmp_path, module, line, complaint):
    done = lint_with(tmp_path, module, line)
    assert done.returncode == 1
    assert complaint in done.stdout


def heavy_imports(folder, backend, *arguments):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT), "ROBUSTCODE_BACKEND": backend},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr[-2000:]
    return HEAVY & {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}


@pytest.mark.parametrize("backend", ["native", "bitarray"])
@pytest.mark.parametrize("table", ["t.rht", "builtin:v1"])
@pytest.mark.slow
def test_coding_under_a_given_table_loads_nothing_heavy(tmp_path, backend, table):
    sample = Path(shutil.copy(ROOT / "corpora/samples/fi.txt", tmp_path))
    rc.train({"fi": sample}, method="rht").save(tmp_path / "t.rht")
    script = f"""if True:
        import robustcode as rc
        table = rc.Table.{"builtin('v1')" if table == "builtin:v1" else f"load({table!r})"}
        assert table.decode(table.encode(b"Hei!")) == rc.decompress(rc.compress(b"Hei!", table))
        with rc.open("fi.txt.rhc") as file:
            file.read()
    """
    assert not heavy_imports(tmp_path, backend, "-m", "robustcode", "encode", "--table", table, "fi.txt")
    assert not heavy_imports(tmp_path, backend, "-m", "robustcode", "decode", "fi.txt.rhc", "-o", "copy.txt")
    assert not heavy_imports(tmp_path, backend, "-c", script)


@pytest.mark.parametrize(("backend", "option"), [("native", "-6"), ("native", "-9"), ("bitarray", "--fit")])
@pytest.mark.slow
def test_fitting_a_table_loads_nothing_heavy(tmp_path, backend, option):
    (tmp_path / "book.txt").write_bytes(invented(50_000))
    assert not heavy_imports(tmp_path, backend, "-m", "robustcode", option, "book.txt")
    assert b"\x89RHT" in (tmp_path / "book.txt.rhc").read_bytes()[:16]


def test_training_is_seen_to_load_numpy(tmp_path):
    assert "numpy" in heavy_imports(
        tmp_path, "native", "-c", "import robustcode as rc; rc.train({'a': 'abc'})"
    )
