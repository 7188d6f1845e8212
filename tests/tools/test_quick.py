from click.testing import CliRunner

import robustcode as rc
from robustcode.codec.bundled import read_bundled
from robustcode.codec.rht.sections import read_sections
from robustcode.codec.tables import NEWEST_BUILTIN
from tools.quick import main


def contents(table):
    return [(section.kind, section.content()) for section in read_sections(table)]


def test_the_bundled_copy_has_the_sections_of_its_table():
    copy = read_bundled(f"tables/{NEWEST_BUILTIN}.quick")
    assert contents(copy) == contents(rc.Table.builtin(NEWEST_BUILTIN).to_bytes())


def test_the_recipe_packs_the_same_sections_with_zstd(tmp_path):
    assert CliRunner().invoke(main, ["v1", "-o", str(tmp_path / "copy")]).exit_code == 0
    copy = (tmp_path / "copy").read_bytes()
    assert contents(copy) == contents(rc.Table.builtin("v1").to_bytes())
    assert read_sections(copy)[0].is_zstd
