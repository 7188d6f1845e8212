import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import robustcode as rc


@pytest.fixture
def frame(lines):
    texts = [*lines, 'a "quote", a comma', "two\r\nlines"]
    return pd.DataFrame({"number": range(len(texts)), "text": texts})


@pytest.mark.parametrize(("form", "options"), [("b", {}), ("t", {"newline": ""})])
def test_csv(frame, tmp_path, form, options):
    path = tmp_path / "notes.csv.rhc"
    with rc.open(path, "w" + form, **options) as file:
        frame.to_csv(file, index=False)
    assert rc.decompress(path.read_bytes()) == frame.to_csv(index=False).encode()
    with rc.open(path, "r" + form, **options) as file:
        assert_frame_equal(pd.read_csv(file), frame)


def test_appended_parts_are_read_in_chunks(frame, table, tmp_path):
    path = tmp_path / "notes.csv.rhc"
    for start in range(0, len(frame), 100):
        with rc.open(path, "ab", table=table) as file:
            frame[start : start + 100].to_csv(file, index=False, header=not start)
    with rc.open(path) as file:
        assert_frame_equal(pd.concat(pd.read_csv(file, chunksize=64)), frame)


def test_json_lines(frame, table, tmp_path):
    path = tmp_path / "notes.jsonl.rhc"
    with rc.open(path, "wt", table=table) as file:
        frame.to_json(file, orient="records", lines=True, force_ascii=False)
    with rc.open(path, "rt") as file:
        assert_frame_equal(pd.read_json(file, lines=True), frame)


def test_a_cut_file_is_no_shorter_frame(frame, table, tmp_path):
    path = tmp_path / "notes.csv.rhc"
    path.write_bytes(rc.compress(frame.to_csv().encode(), table)[:-1])
    with rc.open(path) as file, pytest.raises(rc.TruncatedError):
        pd.read_csv(file)
