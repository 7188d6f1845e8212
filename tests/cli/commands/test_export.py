import re
import struct
from pathlib import Path

import pytest

import robustcode as rc
from robustcode.codec.tables import BUILTIN_HASHES, NEWEST_BUILTIN
from tests.codec.generators import primed_table


def codes_in(image):
    offsets = struct.unpack_from(f"<{image[5] + 2}I", image, 14)
    return [code for code in range(image[5]) if offsets[code + 1] < offsets[code + 2]]


def test_it_prints_the_size_and_the_hash(run, table):
    printed = run("export --table t.rht -o t.bin").stdout.decode()
    image = Path("t.bin").read_bytes()
    assert printed.startswith(f"t.bin: an image of {len(image):,} bytes, 1 of 1 code of table ")
    assert printed.endswith(f" hash {table.hash}, id {table.id}\n")
    assert image[6:14].hex() == table.hash


def test_standard_output_gets_only_the_image(run):
    run("export --table t.rht -o t.bin")
    done = run("export --table t.rht -o -")
    assert done.stdout == Path("t.bin").read_bytes()
    assert "standard output: an image of" in done.stderr


@pytest.mark.parametrize(
    ("name", "array"), [("chat.h", "chat_image"), ("2 Wege+.H", "table_2_Wege_image"), ("чат.hpp", "image")]
)
def test_a_header_holds_the_same_bytes_under_a_name_that_c_allows(run, name, array):
    image = run("export --table t.rht -o -").stdout
    assert array in run("export --table t.rht -o", name).stdout.decode()
    header = Path(name).read_text("ascii")
    assert f"#ifndef {array.upper()}_H\n#define {array.upper()}_H\n" in header
    assert f"static const unsigned char {array}[{len(image)}] = {{" in header
    assert bytes.fromhex("".join(re.findall("0x(..),", header))) == image


def test_languages_keep_their_codes_and_the_base_of_the_newest_table(run):
    printed = run("export -o t.bin --languages", "de, en,de").stdout.decode()
    groups = rc.Table.builtin(NEWEST_BUILTIN).groups
    assert codes_in(Path("t.bin").read_bytes()) == sorted([0, groups.index(("de",)), groups.index(("en",))])
    assert f"3 of {len(groups)} codes of table builtin:{NEWEST_BUILTIN}" in printed
    assert BUILTIN_HASHES[NEWEST_BUILTIN] in printed


def test_a_restricted_table_gives_the_image_of_its_languages(run):
    rc.Table.builtin("v1").only("fi").save("fi.rht")
    assert (
        run("export --table fi.rht -o -").stdout
        == run("export --table builtin:v1 --languages fi -o -").stdout
    )


def test_a_table_of_one_code_keeps_it_for_any_of_its_languages(run):
    assert codes_in(run("export --table t.rht --languages fi -o -").stdout) == [0]


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        ("--table t.rht --languages en,FI -o new.h", 2, "no language 'FI'; did you mean fi?"),
        ("--table t.rht --languages , -o new.h", 2, "no language ''"),
        ("--table en.txt -o new.h", 1, "en.txt: "),
        ("--table gone.rht -o new.h", 1, "gone.rht: No such file"),
        ("--table t.rht -o en.txt", 1, "en.txt: already exists"),
        ("--table t.rht -f -o t.rht", 1, "t.rht: is also an input"),
    ],
)
def test_an_error_names_its_cause_and_touches_nothing(run, snapshot, arguments, status, cause):
    before = snapshot()
    assert cause in run(f"export {arguments}", status=status).stderr
    assert snapshot() == before


def test_force_replaces_a_file(run):
    run("export --table t.rht -f -o en.txt")
    assert Path("en.txt").read_bytes().startswith(b"\x89RHI")


def test_a_primed_table_is_refused(run):
    primed_table().save("primed.rht")
    assert "train without -9" in run("export --table primed.rht -o t.h", status=1).stderr
    assert not Path("t.h").exists()
