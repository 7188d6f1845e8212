"""A Python that was built without a module does all that does not need it, and names what is missing."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import robustcode as rc
from robustcode.optional import ZSTD_MODULE as ZSTD
from robustcode.optional import LazyModule
from tests.systems import WINDOWS

ROOT = Path(__file__).parents[1]
SAMPLE, FRAMES = ROOT / "corpora/samples/en.txt", ROOT / "tests/frozen/frames"
# Each command, and the modules that it needs.
NEEDS = {
    "-V": set(),
    "--help": set(),
    f"info {FRAMES}/zstd.rhc {FRAMES}/../builtin/v2/five-languages.rhc": set(),
    f"-t {FRAMES}/../builtin/v2/empty.rhc": set(),
    f"-t {FRAMES}/zstd.rhc": {ZSTD},
    f"-t {FRAMES}/three-languages.rhc": {"_lzma"},
    f"-fo out {SAMPLE}": {"_lzma", ZSTD},
    f"-fo out --table builtin:v1 {SAMPLE}": {"_lzma"},
    f"-fo out --fit {SAMPLE}": {"_lzma"},
    "pack -v Hello": {"_lzma"},
    "export -fo out --languages en": {"_lzma"},
    f"train -fo out {SAMPLE}": {"_lzma"},
    f"report {SAMPLE}": {"_lzma"},
    f"compare --details -f --html out {SAMPLE} {SAMPLE.with_name('fi.txt')}": {"_lzma"},
    f"solve {SAMPLE}": set(),
}
RUN_ALL = """
import contextlib, io, json, sys
from robustcode.cli import main
results = []
for line in sys.argv[1:]:
    with contextlib.redirect_stderr(io.StringIO()) as said:
        results.append((main.main(line.split(), standalone_mode=False) or 0, said.getvalue()))
print("\\n" + json.dumps(results))
"""


def without(module, script, *arguments, folder):
    command = [sys.executable, "-c", f"import sys; sys.modules[{module!r}] = None\n{script}", *arguments]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("module", ["_lzma", "_bz2", "zlib", ZSTD, "mmap", "_ctypes", "_sqlite3"])
@pytest.mark.slow
def test_only_the_commands_that_need_it_fail(tmp_path, module):
    if WINDOWS and module == "_ctypes":
        pytest.skip("click needs ctypes on Windows")
    results = json.loads(without(module, RUN_ALL, *NEEDS, folder=tmp_path).splitlines()[-1])
    for (line, needs), (status, said) in zip(NEEDS.items(), results, strict=True):
        assert status == (module in needs), (line, said)
        if status:
            (error,) = said.splitlines()
            assert f"needs the module {module.lstrip('_')}," in error
            assert "recover" not in error


@pytest.mark.parametrize(("module", "frame"), [("_lzma", "three-languages"), (ZSTD, "zstd")])
def test_it_is_not_taken_for_damage(tmp_path, module, frame):
    script = """if True:
        import robustcode as rc
        data = open(sys.argv[1], "rb").read()
        for read in (rc.decompress, rc.Decompressor().decompress, lambda _: rc.open(sys.argv[1]).read()):
            try:
                read(data)
            except rc.Error as error:
                print(isinstance(error, ImportError), isinstance(error, rc.CorruptError))
    """
    assert without(module, script, FRAMES / f"{frame}.rhc", folder=tmp_path) == "True False\n" * 3


def test_the_adapter_for_sqlite_only_needs_a_connection(tmp_path):
    without("_sqlite3", "import robustcode.integrations.sqlite", folder=tmp_path)


@pytest.mark.slow
def test_a_module_that_a_library_needs_is_named_too(tmp_path):
    (tmp_path / "a").write_bytes(b"a\nb\n")
    (tmp_path / "b").write_bytes(b"x\ny\n")
    shown = without("zlib", RUN_ALL, "pareto a b --plot p.png", folder=tmp_path)
    assert json.loads(shown) == [[1, "robustcode: this needs the module zlib, which this Python lacks\n"]]


def test_a_lazy_module_is_not_imported_by_a_look_at_it():
    module = LazyModule("no_such_module", "this test")
    assert not hasattr(module, "__wrapped__")
    with pytest.raises(rc.Error, match=r"^this test needs the module no_such_module, "):
        module.anything()
