"""What makes the two files fit for any firmware."""

import re
import subprocess
import sys

import pytest

import robustcode as rc
from robustcode.cli import main
from robustcode.codec.rht.image import write_image
from robustcode.codec.table import contents_of
from tests.c.device import SOURCE, WARNINGS
from tests.codec.generators import sample

pytestmark = pytest.mark.usefixtures("gcc")


@pytest.mark.parametrize(
    "language", ["-xc -std=c99", pytest.param("-xc++ -std=c++11", marks=pytest.mark.slow)]
)
@pytest.mark.skipif(sys.platform != "linux", reason="reads the symbols of an ELF file")
def test_it_needs_only_string_functions_and_has_no_variables(tmp_path, language):
    flags = [*language.split(), *WARNINGS, "-Os", "-fno-stack-protector", "-U_FORTIFY_SOURCE", "-fno-pic"]
    subprocess.run(["gcc", *flags, "-c", SOURCE, "-o", tmp_path / "c.o"], check=True)
    listing = subprocess.check_output(["nm", tmp_path / "c.o"], text=True)
    symbols = [line.split()[-2:] for line in listing.splitlines()]
    assert {kind for kind, _ in symbols} <= set("TtrU")  # code, constants, and what it calls
    assert {name for kind, name in symbols if kind == "U"} <= {"memcmp", "memcpy", "memmove", "memset"}
    public = {f"robustcode_{name}" for name in ("open", "encode", "decode", "trace", "error")}
    assert {name for kind, name in symbols if kind == "T"} == public


def test_the_example_runs_on_an_exported_header(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = rc.train({"en": sample("en")})
    table.save("t.rht")
    main.main(["export", "--table", "t.rht", "-o", "chat.h"], standalone_mode=False)
    sources = [SOURCE.with_name("example.c"), SOURCE]
    subprocess.run(["gcc", "-std=c99", *WARNINGS, "-I.", *sources, "-o", "example"], check=True)

    done = subprocess.run(["./example", "the rain", "the rain " * 100], capture_output=True, text=True)
    assert table.decode(bytes.fromhex(done.stdout.split()[0])) == b"the rain"
    assert done.stdout.endswith('is "the rain" (8 bytes)\n')
    assert (done.returncode, done.stderr) == (1, "example: the output buffer is too small\n")


def test_the_table_for_chat_fits_and_knows_both_scripts():
    table = rc.Table.load(SOURCE.with_name("chat.rht"))
    assert len(write_image(contents_of(table))) <= 32 << 10
    for lines in (sample(language).splitlines() for language in ("en", "ru")):
        assert sum(map(len, table.encode_many(lines))) < 0.55 * sum(map(len, lines))
    tokens = [symbol.decode(errors="replace") for symbol in contents_of(table).symbols]
    assert not [token for token in tokens if re.search(r"@\w|\[[^\W\d]", token)]
