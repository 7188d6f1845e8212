import csv
import gzip
import io
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from robustcode.errors import InputError, LimitError
from robustcode.inputs.csv.rows import MAX_LIST_CHARACTERS

CLEAN = 'letter,en,fr\na,8.25,1500\n" ",18,20.5\n",",1,0\né,0,2\n'


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",,\r\n,,,,\r\n").encode("utf-8-sig"),
        "letter\ten\tfr\r\na\t8.25\t1,500\r\n \t18\t20.5\r\n,\t1\t0\r\né\t0\t2".encode("utf-16"),
        "sep=;\nletter;en;fr\na;8,25;1.500\n ;18;20,5\n,;1;0\né;0;2\n",
        'Buchstabe,en,fr\na,"8,25","1 500"\nU+0020,18,"20,5"\nu+002c,1,0\nU+00E9,0,2\n',
        "Letter frequencies,,\n\n" + CLEAN.replace("letter", ""),
        "Frequencies, 2024\n# Source: a newspaper\n" + CLEAN,
        CLEAN + "Total,27.3,1522.5\n",
        'letter , en , fr\n a , 825e-2 , 1.5E+03\n" ", 18 , 20.5\n",", 1 ,\n é , , 2\n',
        ',letter,en,fr\n0,a,8.25,1500\n1, ,18,20.5\n2,",",1,0\n3,é,0,2\n',
        'en,fr,letter,remark\n8.25,1500,a,\n18,20.5," ",a space\n1,0,",",\n0,2,é,rare\n',
        "".join(f",{line}\n" for line in CLEAN.splitlines()),
    ],
)
def test_one_table_in_many_spellings(read, content):
    table = read(content)
    assert table.names == ("en", "fr")
    assert table.keys == ("a", " ", ",", "é")
    assert table.rows == ((Fraction(33, 4), 18, 1, 0), (1500, Fraction(41, 2), 0, 2))


keys = st.text('ab,;\t"\n\r#é1', min_size=1, max_size=3).filter(lambda key: "\r\n" not in key)


@given(
    st.dictionaries(keys, st.tuples(st.integers(1, 10**12), st.integers(1, 9)), min_size=1),
    st.sampled_from(",;\t"),
    st.sampled_from([csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC]),
)
def test_it_reads_what_the_csv_module_writes(read, figures, delimiter, quoting):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, quoting=quoting)
    writer.writerows([("key", "x", "y"), *((key, *pair) for key, pair in figures.items())])
    table = read(text.getvalue())
    assert dict(zip(table.keys, zip(*table.rows, strict=True), strict=True)) == figures


@given(st.lists(st.sampled_from([*'a1,,;\t"\n\n .%-', "key", "U+0041", "1,234"]), max_size=14).map("".join))
def test_any_text_gives_a_table_or_an_input_error(read, text):
    try:
        table = read(text)
    except InputError:
        return
    assert [len(row) for row in table.rows] == [len(set(table.keys))] * len(table.names)


@pytest.mark.parametrize(
    ("content", "names", "rows"),
    [
        ("a,1\nb,2", ("f",), ((1, 2),)),
        ("a,1,2\nb,3,4", ("f 1", "f 2"), ((1, 3), (2, 4))),
        ("Letters\n\na,1\nb,2", ("f",), ((1, 2),)),
        ("a;1,5\nb;2,5", ("f",), ((1.5, 2.5),)),
        ("a,\t1\nb,\t2", ("f",), ((1, 2),)),
        ("key,2023,2024\na,1,2\nb,3,4", ("2023", "2024"), ((1, 3), (2, 4))),
    ],
)
def test_headers_and_number_styles(read, content, names, rows):
    table = read(content)
    assert (table.names, table.keys, table.rows) == (names, ("a", "b"), rows)


def test_a_key_that_looks_like_a_remark_is_a_key(read):
    assert read('key,x\n# a,9\n```,4\n(blank),2\n" the",1').keys == ("# a", "```", "(blank)", " the")


def test_decisions_are_noted(read):
    assert read(CLEAN).notes == ()
    notes = read("Title\nkey,x,y,why\n a,1,,so\nb,2,3,\nSum,3,3,\n").notes
    for word, note in zip(["title", "'why'", "totals"], notes, strict=True):
        assert word in note


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no row holds"),
        ("key,x\n", "no row holds"),
        ("apple,\npear,2", "row 1: 'apple' lacks a figure"),
        ("key,x,y\na,1,2\nb,1", "row 3: 'b' lacks a figure"),
        ("a,5%\nb,0.1", "row 2, .* among per cents"),
        ("key,x\na,8,25", "row 2: 3 cells.*quote"),
        ("ch,x\na,8,25", "row 2: 3 cells.*quote"),
        ("key,x\na,1\n,,2", "row 3: 3 cells.*quote"),
        ("key,x\na,1\nb,5\n,2", "row 4: the key is missing"),
        ("key,x\n the,5\nof,2", "row 2: ' the' may be padded"),
        ('key,x\n",1\nb,2', "row 2: .*close each quote"),
        ('"\n",1\nU+000A,2', "row 2: .* already in row 1"),
        ("U+D800,1", "row 1: .* not a Unicode character"),
        ("key,x,x\na,1,2", "a heading of its own, not 'x'"),
        ("key,,y\na,1,2", "a heading of its own, not ''"),
        ("key,x,y\na,1,0", "scenario 'y' is empty"),
        (CLEAN.encode("cp1252"), "line 5: .*--encoding"),
        (b"PK\3\4\x14\0\0\0\x08\0", "Save a spreadsheet as CSV"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused_with_its_place(read, content, message):
    with pytest.raises(InputError, match=rf"f\.csv.*{message}"):
        read(content)


def test_a_code_page_can_be_named(read):
    assert read(CLEAN.encode("cp1252"), encoding="cp1252").keys == read(CLEAN).keys


def test_a_list_past_the_limit_is_refused(read):
    with pytest.raises(LimitError, match="at most 16,777,216 characters"):
        read(gzip.compress(b"a" * (MAX_LIST_CHARACTERS + 1), 1))
