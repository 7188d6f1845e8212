"""Keys, row numbers and remarks, as programs export them."""

import pytest

from robustcode.errors import InputError
from robustcode.inputs.scenarios import read_scenarios

EXPORTS = {
    "pandas": ",ch,en,fi\n0,a,80,120\n1,b,15,3\n",
    "pandas, sorted and filtered": ",ch,en,fi\n17,a,80,120\n4,b,15,3\n",
    "pandas, saved twice": ",Unnamed: 0,ch,en,fi\n0,0,a,80,120\n1,1,b,15,3\n",
    "pandas, with a total": ",ch,en,fi\n0,a,80,120\n1,b,15,3\nTotal,,95,123\n",
    "pandas, with summed text": ",ch,en,fi\n0,a,80,120\n1,b,15,3\nTotal,ab,95,123\n",
    "R write.csv": '"","ch","en","fi"\n"1","a",80,120\n"2","b",15,3\n',
    "R write.csv2": '"";"ch";"en";"fi"\n"1";"a";80;120\n"2";"b";15;3\n',
    "R write.table": '"ch"\t"en"\t"fi"\n"1"\t"a"\t80\t120\n"2"\t"b"\t15\t3\n',
    "R write.table, with spaces": '"ch" "en" "fi"\n"1" "a" 80 120\n"2" "b" 15 3\n',
    "R write.table, unquoted": "symbol\ten\tfi\n1\ta\t80\t120\n2\tb\t15\t3\n",
    "R write.table of a matrix": '"en","fi"\n"a",80,120\n"b",15,3\n',
    "R addmargins": '"","en","fi","Sum"\n"a",80,120,200\n"b",15,3,18\n"Sum",95,123,218\n',
    "named numbers": "Lfd. Nr.;Zeichen;en;fi\n1;a;80;120\n2;b;15;3\n",
    "numbers after the keys": "ch,rank,en,fi\na,1,80,120\nb,2,15,3\n",
    "keys last": "en;fi;merkki\n80;120;a\n15;3;b\n",
    "names and code points": "name,ch,code,en,fi\nsmall a,a,97,80,120\nsmall b,b,98,15,3\n",
    "units": "ch,en,fi\n,count,count\na,80,120\nb,15,3\n",
    "a footnote": "ch,en,fi\na,80,120\nb,15,3\n\nSource: a newspaper\n",
    "Excel pivot": (
        "Jahr;2024;;;\n;;;;\nSumme von n;Spaltenbeschriftungen;;;\n"
        "Zeilenbeschriftungen;en;fi;(Leer);Gesamtergebnis\n"
        "a;80;120;;200\nb;15;3;;18\n(Leer);;;;\nGesamtergebnis;95;123;;218\n"
    ),
    "Google Sheets pivot, with groups": (
        "SUM of n,,lang,,\nkind,ch,en,fi,Grand Total\nvowel,a,80,120,200\nvowel Total,,80,120,200\n"
        "other,b,15,3,18\nother Total,,15,3,18\nGrand Total,,95,123,218\n"
    ),
}


@pytest.mark.parametrize("program", EXPORTS)
def test_an_export_reads_as_the_clean_sheet(read, program):
    found = read(EXPORTS[program])
    assert (found.names, found.keys, found.rows) == (("en", "fi"), ("a", "b"), ((80, 15), (120, 3)))


@pytest.mark.parametrize(
    "content", ["0,a,80\n1,b,15\n", "1,a,80\n2,b,15\n", "80,a\n15,b\n", ",0,1\n0,a,80\n1,b,15\n"]
)
def test_columns_without_headings(read, content):
    found = read(content)
    assert (found.keys, found.rows) == (("a", "b"), ((80, 15),))


@pytest.mark.parametrize(
    "content", ["ch,en,no\na,5,1\nb,9,2\n", "ch,x,y\na,1,5\nb,2,9\n", "en,fi,ch\n1,5,a\n2,9,b\n"]
)
def test_counts_that_look_like_row_numbers_are_kept(read, content):
    assert len(read(content).names) == 2


@pytest.mark.parametrize(
    "content",
    [
        "en,fi\n80,120\n15,3\n",
        "en,fi\n1,2\n3,4\n5,6\n",
        "English;Finnish\n8,2;12,2\n1,5;0,3\n2,8;0,3\n",
        "English,Finnish\n80,120\n80,3\n,4\n",
        ",en,fi\n0,80,120\n1,15,3\n2,7,9\n",
        ",en,fi\n0,80,120\n1,15,3\nTotal,95,123\n",
        "80,120\n15,3\n",
        "EN,FI\n1,2\n3,4\n5,6\n",
    ],
)
def test_a_sheet_without_keys_is_refused(read, content):
    with pytest.raises(InputError, match=r"no column of keys.*heading 'key'"):
        read(content)


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        ("key,x\n80,120\n15,3\n", ("80", "15")),
        ("digit,x\n0,120\n1,3\n", ("0", "1")),
        ("Ziffer,x\n0,120\n1,3\n2,9\n", ("0", "1", "2")),
        ("port,x\n22,120\n80,3\n443,9\n", ("22", "80", "443")),
        ("10,5\n07,9\n", ("10", "07")),
        (",ch,x\n0,1,50\n1,2,30\n2,a,9\n", ("1", "2", "a")),
    ],
)
def test_keys_can_be_numbers(read, content, keys):
    assert read(content).keys == keys


@pytest.mark.parametrize(
    "content",
    [
        "ch,en,no\na,5,1\nb,9,2\n",
        "en,fi,ch\n1,5,a\n2,9,b\n",
        "ch,id,en\na,1,9\nb,2,9\nc,3,9\nd,4,9\ne,5,9\n",
        "word,rank,en,fi,total\nfig,1,5,3,8\nkiwi,2,9,1,10\n",
        "sep=;\nletter;en\na;5\nb;9\n",
    ],
)
def test_a_header_in_capitals_means_the_same(read, content):
    header, body = content.split("\n", 1)
    small, capitals = read(content), read(f"{header.upper()}\n{body}")
    assert (capitals.keys, capitals.rows) == (small.keys, small.rows)


def test_a_column_is_chosen_in_any_case(tmp_path):
    (path := tmp_path / "F.CSV").write_text("KEY,EN,FI\na,5,1\nb,9,7\n")
    assert read_scenarios({"fi": path})[0].counts == {b"a": 1, b"b": 7}
