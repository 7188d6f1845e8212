"""The package tells PyInstaller of its data and its modules."""

import pkgutil
import runpy
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import robustcode as rc
from robustcode.cli import _COMMANDS, _load

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))


@pytest.fixture
def hooks():
    (folder,) = pkgutil.resolve_name(PROJECT["project"]["entry-points"]["pyinstaller40"]["hook-dirs"])()
    return {path.stem.removeprefix("hook-"): runpy.run_path(path) for path in Path(folder).glob("hook-*.py")}


def test_the_hooks_list_all_the_data_in_its_place(hooks):
    patterns = set(PROJECT["tool"]["setuptools"]["package-data"]["*"]) - {"py.typed", "*.pyi"}
    shipped = {path for pattern in patterns for path in (ROOT / "robustcode").rglob(pattern)}
    listed = {(Path(path), ROOT / folder) for hook in hooks.values() for path, folder in hook["datas"]}
    assert listed == {(path, path.parent) for path in shipped}


def test_the_hooks_list_what_is_imported_by_name(hooks):
    library, program = (set(hooks[name]["hiddenimports"]) for name in ("robustcode", "robustcode.cli"))
    late = {f"robustcode.{name}" for name in (*rc._LATE.values(), "trees")}
    assert library >= late
    assert not [name for name in library if name.startswith(("robustcode.cli", "robustcode.cli.views"))]
    assert program >= {_load(name).callback.__module__ for name in (*_COMMANDS, "gzip_style")}


def test_a_frozen_program_does_not_start_itself_for_milp(monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.delattr(subprocess, "Popen")
    frequencies = [[9, 1, 3, 7, 2, 5], [1, 8, 6, 1, 9, 2], [4, 4, 1, 9, 1, 7]]
    assert not rc.trees.solve(frequencies).proven
    assert rc.trees.solve(frequencies, method="milp").proven
