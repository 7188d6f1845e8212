"""Adaptive blocks have the same bytes on every machine. `make -C c cross` runs this on other ones."""

import os
import shlex
import subprocess

import pytest

import robustcode as rc
from robustcode.codec._kernel import Model
from robustcode.codec.rht.sections import Kind
from robustcode.codec.table import coder_of, contents_of
from tests.codec.generators import ROOT
from tests.compression.texts import KINDS

KERNEL = ROOT / "kernel"


@pytest.mark.slow
@pytest.mark.parametrize("loops", ["-DROBUSTCODE_PORTABLE", "-UROBUSTCODE_PORTABLE"])
def test_another_build_writes_the_same_bytes(gcc, loops, tmp_path):
    table, text = rc.Table.builtin("v2"), b"".join(kind(12_000) for kind in KINDS.values())
    codes, (router,), (openings,) = map(contents_of(table).sections, (Kind.CODE, Kind.ROUTER, Kind.OPENINGS))
    sections = dict(enumerate(codes)) | {"router": router, "openings": openings}
    files = {name: section.content() for name, section in sections.items()} | {"text": text}
    for name, content in files.items():
        (tmp_path / str(name)).write_bytes(content)

    sources = [path for path in KERNEL.rglob("*.c") if path.parent.name != "python"]
    compiler = [*shlex.split(os.environ.get("DEVICE_CC", "gcc -O1")), "-std=c11", "-Wno-psabi", loops]
    subprocess.run(
        [*compiler, f"-I{KERNEL}", *sources, ROOT / "tests/c/adaptive.c"], cwd=tmp_path, check=True
    )
    runner = shlex.split(os.environ.get("DEVICE_RUNNER", ""))
    done = subprocess.run([*runner, "./a.out"], cwd=tmp_path, capture_output=True, check=True)
    assert done.stdout == Model(coder_of(table), 14).encode(text, len(text))
