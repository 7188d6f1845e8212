import pytest

from robustcode.errors import InputError
from robustcode.training.keys import read_keys

KEYS = ["Zürich", "Washington, D.C.", "word", " ", "Zürich"]
LINES = 'Zürich\n"Washington, D.C."\nword\n" "\nZürich\n'


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("k.txt", "Zürich\nWashington, D.C.\nword\nU+0020\nZürich".encode()),
        ("k.txt", LINES.replace("\n", " \t\r\n  \r\n").encode("utf-16")),
        ("k.txt", LINES.replace("\n", "\r").encode("utf-8-sig")),
        ("k.csv", LINES.encode()),
        ("k.csv", f"```csv\nkey\n{LINES}```\n".encode()),
        ("k.CSV", ("sep=;\n" + LINES.replace("\n", ";;\n")).encode()),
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
        ("k.csv", b"a,1\n", "row 1: 2 columns"),
        ("k.txt", b"a\n\xe9\n", "line 2: .*--encoding"),
    ],
)
def test_unusable_lists_are_explained(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        read_keys(tmp_path / name)
