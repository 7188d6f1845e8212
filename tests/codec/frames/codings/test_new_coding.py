"""docs/code.md says that a block coding is one file and one line. This adds one to a copy of the package."""

import json
import os
import shutil
import subprocess
import sys

import robustcode as rc
from tests.codec.generators import ROOT
from tests.compression.texts import log

MODULE = """
from robustcode.codec.frames.block import Coding

class Decoder:
    "Each payload is what its text adds to the text before it in the run."
    def __init__(self, table):
        self.text = b""
    def __call__(self, blocks):
        (block,) = blocks
        self.text += bytes(block.payload)
        return self.text

ADDING = Coding("adding", "adding", version=99, number=21, decoder=Decoder, flag_values=2, run_blocks=3)
"""
WRITE = """
import collections, sys
from robustcode.codec.frames.codings.adding import ADDING
from robustcode.codec.frames.fields import header_for
from robustcode.codec.frames.writer import FrameWriter, join

writer = FrameWriter(header_for([ADDING], None, None), collections.Counter())
offset = 0
for word in (b"one ", b"two ", b"six "):
    for count in (1, 2, 3):
        block = ADDING.block(word * count, offset, word, count > 1)
        offset += block.size
        sys.stdout.buffer.write(join(writer.blocks([block])))
sys.stdout.buffer.write(join(writer.end()))
"""
TEXT = b"one " * 6 + b"two " * 6 + b"six " * 6


def test_every_reader_takes_it(tmp_path):
    def run(*arguments, data=b""):
        command, environment = [sys.executable, *arguments], os.environ | {"PYTHONPATH": str(tmp_path)}
        return subprocess.run(command, cwd=tmp_path, env=environment, input=data, capture_output=True).stdout

    shutil.copytree(
        ROOT / "robustcode", tmp_path / "robustcode", ignore=shutil.ignore_patterns("__pycache__")
    )
    codings = tmp_path / "robustcode/codec/frames/codings"
    (codings / "adding.py").write_text(MODULE)
    with open(codings / "__init__.py", "a") as file:
        print("from .adding import ADDING; CODINGS += (ADDING,)", file=file)

    frame = run("-c", WRITE)
    assert run("-m", "robustcode", "-d", data=frame) == TEXT
    info = json.loads(run("-m", "robustcode", "info", "--json", data=frame))
    assert (info["version"], info["adding_blocks"]) == (99, 9)
    assert b"adding" in run("-m", "robustcode", "-lv", data=frame)
    seek = "import io, sys, robustcode as rc; f = rc.open(io.BytesIO(sys.stdin.buffer.read())); f.seek(40); "
    assert run("-c", seek + "sys.stdout.buffer.write(f.read())", data=frame) == TEXT[40:]
    damaged = frame.replace(b"two ", b"too ", 1)
    assert run("-m", "robustcode", "recover", data=damaged) == TEXT.replace(b"two ", b"")
    # A frame that does without it keeps its version and its bytes, even if its header is written first.
    flushed = "import sys, robustcode as rc; c = rc.Compressor(); c.compress(sys.stdin.buffer.read()); "
    compressor = rc.Compressor()
    expected = compressor.compress(log(500)) + compressor.flush(compressor.FLUSH_BLOCK)
    assert run("-c", flushed + "sys.stdout.buffer.write(c.flush(c.FLUSH_BLOCK))", data=log(500)) == expected
