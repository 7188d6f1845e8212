"""The package finds its data and its modules in a zip, and tells PyInstaller of them."""

import os
import pkgutil
import runpy
import subprocess
import sys
import tomllib
import zipapp
from pathlib import Path

import pytest

import robustcode as rc
from robustcode.cli import _COMMANDS, _load
from robustcode.codec import bundled
from robustcode.optional import ZSTD_MODULE
from tests.compression.texts import source

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))


@pytest.mark.slow
def test_a_zipapp_gives_the_same_bytes(tmp_path):
    def wanted(path):
        return path.parts[0] == "robustcode" and "__pycache__" not in path.parts

    zipapp.create_archive(ROOT, tmp_path / "app.pyz", main="robustcode.cli:main", filter=wanted)

    def run(*arguments, given=b""):
        environment = {name: value for name, value in os.environ.items() if name != "ROBUSTCODE_BACKEND"}
        command = [sys.executable, "app.pyz", *arguments]
        done = subprocess.run(command, cwd=tmp_path, env=environment, input=given, capture_output=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    code = source(3000)  # which goes to zstd, with the primer
    assert run(given=code) == rc.compress(code)
    assert run("-d", given=rc.compress(code)) == code
    assert run("pack", "Hyvää yötä!") == f"{rc.pack('Hyvää yötä!')}\n".encode()
    samples = [ROOT / "corpora/samples" / name for name in ("en.txt", "fi.txt")]
    run("compare", *samples, "--html", "page.html")


def test_data_is_mapped_from_a_plain_file_and_found_without_one(monkeypatch):
    mapped = bundled.read_bundled("frames/primer.dict")
    assert isinstance(mapped, memoryview)
    monkeypatch.delattr(bundled, "__file__")
    assert bundled.read_bundled("frames/primer.dict") == mapped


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
    late = {f"robustcode.{name}" for name in (*rc._LATE.values(), "trees", "codec._kernel")}
    assert library >= late | {"bz2", "gzip", "lzma", ZSTD_MODULE}
    assert not [name for name in library if name.startswith(("robustcode.cli", "robustcode.cli.views"))]
    assert program >= {_load(name).callback.__module__ for name in (*_COMMANDS, "gzip_style")}


def test_a_frozen_program_does_not_start_itself_for_milp(monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.delattr(subprocess, "Popen")
    frequencies = [[9, 1, 3, 7, 2, 5], [1, 8, 6, 1, 9, 2], [4, 4, 1, 9, 1, 7]]
    assert not rc.trees.solve(frequencies).proven
    assert rc.trees.solve(frequencies, method="milp").proven
