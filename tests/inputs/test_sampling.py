"""A scenario's sample: whole rows, in order, from everywhere."""

from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from robustcode.inputs import cutting
from robustcode.inputs.sampling import Sampler
from robustcode.inputs.scenarios import read_scenarios


def sample(source, budget):
    return read_scenarios({"x": source}, sample_bytes=budget)[0]


def test_a_sample_is_whole_rows_from_everywhere_in_order():
    rows = [f"{number:06d} {'é' * (number % 23)}".encode() for number in range(40_000)]
    scenario = sample(iter(rows), 30_000)
    drawn = list(scenario.rows)
    assert scenario.sampled
    assert 29_000 < len(b"\n".join(drawn)) < 30_000
    assert drawn == sorted(set(drawn) & set(rows))
    tenths = Counter(int(row[:6]) // 4000 for row in drawn)
    assert all(0.08 < tenths[tenth] / len(drawn) < 0.12 for tenth in range(10))
    assert sample(b"\r\n".join(rows), 30_000).rows == scenario.rows


def test_a_row_keeps_its_line_ends_and_any_length_that_fits():
    rows = (b"a\r\nb\n", b"", b"long " * 100_000, b"\xff\r")
    assert sample(rows, 1 << 20).rows == rows
    assert sample([rows[2]], len(rows[2])).rows == (rows[2],)


@pytest.mark.parametrize("shape", [str, lambda text: [text]], ids=["line", "row"])
def test_a_huge_line_is_sampled_between_characters(shape):
    drawn = "".join(map(bytes.decode, sample(shape("你" * 100_000 + "🙂" * 75_000), 12_000).rows))
    assert drawn.count("你") == pytest.approx(2000, rel=0.08)
    assert drawn.count("🙂") == pytest.approx(1500, rel=0.08)


@given(st.lists(st.text("aé🙂", max_size=60), min_size=1), st.integers(40, 600), st.integers(1, 99))
def test_a_sample_keeps_to_its_budget_whatever_the_blocks(lines, budget, step):
    text = "".join(f"{line}\n" for line in lines).encode()

    def drawn(size):
        sampler = Sampler(budget)
        for rows in cutting.lines(
            (text[at : at + size] for at in range(0, len(text), size)), budget, binary=False
        ):
            sampler.add(rows)
        return sampler.rows

    assert drawn(step) == drawn(len(text))
    assert len(b"\n".join(drawn(step))) <= budget + 2
    if len(text) <= budget:
        assert drawn(step) == tuple(map(str.encode, lines))


def test_files_share_the_sample_by_size(tmp_path):
    (tmp_path / "a.txt").write_text("aaa\n" * 30_000)
    (tmp_path / "b.txt").write_text("bbb\n" * 10_000)
    assert Counter(sample(tmp_path, 8000).rows) == pytest.approx({b"aaa": 1500, b"bbb": 500}, rel=0.04)
