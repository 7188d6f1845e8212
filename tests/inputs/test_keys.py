import pytest

from robustcode.errors import InputError
from robustcode.inputs.keys import read_keys

KEYS = ["Zürich", "Washington, D.C.", "word", " ", "Zürich"]
LINES = 'Zürich\n"Washington, D.C."\nword\n" "\nZürich\n'


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("k.txt", "Zürich\nWashington, D.C.\nword\nU+0020\nZürich".encode()),
        ("k.txt", LINES.replace("\n", " \t\r\n  \r\n").encode("utf-16")),
        ("k.txt", LINES.replace("\n", "\r").encode("utf-8-sig")),
        ("k.csv", f"```csv\nkey\n{LINES}```\n".encode()),
        ("k.CSV", ("sep=;\n" + ("key\n" + LINES).replace("\n", ";;\n")).encode()),
        ("k.csv", ("Cities\n\nKey\n" + LINES).encode()),
    ],
)
def test_one_list_in_many_spellings(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    assert read_keys(tmp_path / name) == KEYS


def test_every_line_of_a_text_file_is_a_key(tmp_path):
    (tmp_path / "k.txt").write_bytes('key\n# one\n"Ça" ira\n'.encode("cp1252"))
    assert read_keys(tmp_path / "k.txt", encoding="cp1252") == ["key", "# one", '"Ça" ira']


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("k.txt", b"\n \n", "holds no keys"),
        ("k.txt", b"a\nb\t2\n", "row 2: 2 columns"),
        ("k.txt", b"\n```\na\nb\t2\n```", "row 4: 2 columns"),
        ("k.csv", b"key,n\n1,1\n", "row 2: 2 columns"),
        ("k.txt", b"a\n\xe9\n", "line 2: .*--encoding"),
    ],
)
def test_unusable_lists_are_explained(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        read_keys(tmp_path / name)


@pytest.mark.parametrize(
    "content",
    [
        "SEP=;\nKEY;\nOslo;\nRome;\n",
        "A report\n\nword\nOslo\nRome\n",
        ",key\n7,Oslo\n3,Rome\n",
        '"","key"\n"1","Oslo"\n"2","Rome"\n',
        "Cities,\n\nNr,key\n0,Oslo\n1,Rome\n",
        "# Exported in May\nkey\n Oslo \nRome\n",
    ],
)
def test_a_title_the_header_and_row_numbers_are_skipped(tmp_path, content):
    (tmp_path / "k.csv").write_text(content)
    assert read_keys(tmp_path / "k.csv") == ["Oslo", "Rome"]


@pytest.mark.parametrize("first", ["city", "City", "Lima", ",0"])
def test_a_first_row_that_may_be_a_header_is_refused(tmp_path, first):
    (tmp_path / "k.csv").write_text(f"{first}\nOslo\nRome\n")
    with pytest.raises(InputError, match=r"row 1: .* may be a header or a key.*'key'.*\.txt"):
        read_keys(tmp_path / "k.csv")


def test_a_second_column_is_explained(tmp_path):
    (tmp_path / "k.csv").write_text("key,people\nOslo,700\nRome,2800\n")
    with pytest.raises(InputError, match=r"2 columns.*every key counts the same.*solve"):
        read_keys(tmp_path / "k.csv")


def test_a_semicolon_in_one_key_is_no_delimiter(tmp_path):
    (tmp_path / "k.csv").write_text("key\n&nbsp;\nOslo\nRome\nLima\n")
    assert read_keys(tmp_path / "k.csv") == ["&nbsp;", "Oslo", "Rome", "Lima"]
