"""Headers, keys and row numbers, as programs export them."""

from collections import Counter

import pandas as pd
import pytest

from robustcode.errors import InputError

KEYS = ("a", " ", ",", '"', "1")
ROWS = ((80.5, 150, 3, 2, 100000), (120, 3.25, 0, 1, 4))
FRAME = pd.DataFrame({"ch": KEYS, "en": ROWS[0], "fi": ROWS[1]})

PANDAS = {
    "default": FRAME.to_csv(),
    "no index": FRAME.to_csv(index=False),
    "keys as index": FRAME.set_index("ch").to_csv(),
    "unnamed index": FRAME.set_index("ch").rename_axis(None).to_csv(),
    "decimal comma": FRAME.to_csv(sep=";", decimal=","),
    "quoted decimal comma": FRAME.to_csv(decimal=","),
    "tabs": FRAME.to_csv(sep="\t"),
    "bars": FRAME.to_csv(sep="|", lineterminator="\r\n"),
    "filtered": FRAME.set_axis([17, 4, 9, 30, 2]).to_csv(),
    "index twice": FRAME.reset_index().to_csv(),
    "a row of sums": pd.concat([FRAME, FRAME.sum().to_frame("Total").T]).to_csv(),
    "keys last": FRAME[["en", "fi", "ch"]].to_csv(index=False),
    "missing values": FRAME.replace(0, None).to_csv(),
    "margins": FRAME.melt("ch")
    .pivot_table("value", "ch", "variable", "sum", margins=True, sort=False)
    .to_csv(),
}
# What R wrote for the same frame, or for a matrix with its keys as row names.
R = {
    "write.csv": '"","ch","en","fi"\n"1","a",80.5,120\n"2"," ",150,3.25\n"3",",",3,0\n"4","""",2,1\n'
    '"5","1",1e+05,4\n',
    "write.csv2": '"";"ch";"en";"fi"\n"1";"a";80,5;120\n"2";" ";150;3,25\n"3";",";3;0\n"4";"""";2;1\n'
    '"5";"1";1e+05;4\n',
    "write.table": '"ch" "en" "fi"\n"1" "a" 80.5 120\n"2" " " 150 3.25\n"3" "," 3 0\n"4" "\\"" 2 1\n'
    '"5" "1" 1e+05 4\n',
    "matrix": '"en" "fi"\n"a" 80.5 120\n" " 150 3.25\n"," 3 0\n"\\"" 2 1\n"1" 1e+05 4\n',
    "matrix with commas": '"en","fi"\n"a",80.5,120\n" ",150,3.25\n",",3,0\n"\\"",2,1\n"1",1e+05,4\n',
    "addmargins": '"","en","fi","Sum"\n"a",80.5,120,200.5\n" ",150,3.25,153.25\n",",3,0,3\n"""",2,1,3\n'
    '"1",1e+05,4,100004\n"Sum",100235.5,128.25,100363.75\n',
}


@pytest.mark.parametrize("export", [*PANDAS, *R])
def test_an_export_reads_as_its_frame(read, export):
    found = read((PANDAS | R)[export])
    assert (found.names, found.keys, found.rows) == (("en", "fi"), KEYS, ROWS)


SHEETS = {
    "R without quotes": "symbol\ten\tfi\n1\ta\t80\t120\n2\tb\t15\t3\n",
    "R with spaces only": "ch en fi\n1 a 80 120\n2 b 15 3\n",
    "named row numbers": "Lfd. Nr.;Zeichen;en;fi\n1;a;80;120\n2;b;15;3\n",
    "ranks after the keys": "ch,rank,en,fi\na,1,80,120\nb,2,15,3\n",
    "names and code points": "name,letter,code,en,fi\nsmall a,a,97,80,120\nsmall b,b,98,15,3\n",
    "remarks that repeat": "ch,en,fi,state\na,80,120,checked\nb,15,3,checked\n",
    "a footnote": "ch,en,fi\na,80,120\nb,15,3\n\nSource: a newspaper\n",
    "a title with a comma": "Letters, by language, in May\n\nch,en,fi\na,80,120\n\nb,15,3\n",
    "Excel's pivot table": (
        "Summe von n;Spaltenbeschriftungen;;;\nZeilenbeschriftungen;en;fi;(Leer);Gesamtergebnis\n"
        "a;80;120;;200\nb;15;3;;18\n(Leer);;;;\nGesamtergebnis;95;123;;218\n"
    ),
}


@pytest.mark.parametrize("sheet", SHEETS)
def test_what_stands_around_the_counts_is_skipped(read, sheet):
    found = read(SHEETS[sheet])
    assert (found.names, found.keys, found.rows) == (("en", "fi"), ("a", "b"), ((80, 15), (120, 3)))


def test_a_pivot_table_whose_headings_all_say_sum(read):
    found = read("Row Labels,Sum of en,Sum of fi\na,5,6\nb,3,1\nc,9,4\nGrand Total,17,11\n")
    assert (found.names, found.rows) == (("Sum of en", "Sum of fi"), ((5, 3, 9), (6, 1, 4)))


COUNTS = Counter(e=127, t=91, a=82)


@pytest.mark.parametrize(
    "content",
    [
        pd.DataFrame(COUNTS.items()).to_csv(),
        pd.DataFrame(COUNTS.items()).to_csv(header=False),
        pd.DataFrame(COUNTS.items()).to_csv(header=False, index=False),
        pd.Series(COUNTS).to_csv(),
        pd.Series(COUNTS).reset_index().to_csv(),
        pd.Series(COUNTS).rename_axis("letter").to_csv(),
        pd.Series(list(COUNTS.elements())).value_counts().to_csv(),
        '"x"\n"e" 127\n"t" 91\n"a" 82\n',
        "    127 e\n     91 t\n     82 a\n",
    ],
)
def test_columns_without_names(read, content):
    found = read(content)
    assert (found.keys, found.rows) == (tuple(COUNTS), (tuple(COUNTS.values()),))


@pytest.mark.parametrize(
    "content",
    [
        "0,1\ne,0.127\nt,0.091\n",
        pd.DataFrame([("e", 5, 6), ("t", 7, 9)]).to_csv(index=False),
        pd.Series(COUNTS).reset_index().to_csv(index=False),
        pd.Series(COUNTS).rename_axis("ch").to_csv(),
        "Stadt,2023,2024\nUlm,1,2\n",
        "word,120\nthe,50\n",
        "Buchstabe,1850,1900\na,5,1\nb,3,4\n",
        "ch,1,2\na,5,1\nb,3,4\n",
    ],
)
def test_a_first_row_that_may_be_a_header_is_refused_until_it_gets_one(read, content):
    with pytest.raises(InputError, match=r"row 1: .* may be a header.*key,count"):
        read(content)
    first = content.partition("\n")[0].split(",")
    header = ",".join(["key", "en", "fi"][: len(first)])
    assert read(f"{header}\n{content}").keys[0] == first[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("en,fi\n80,120\n15,3\n", "no column looks like keys.*heading 'key'"),
        (",en,fi\n0,80,120\n1,15,3\nTotal,95,123\n", "no column looks like keys"),
        ("name,ch,en\nsmall a,a,80\nsmall b,b,15\n", "columns 1 and 2 both look like keys"),
        ("X,ch,en\n17,a,80\n4,b,15\n", "column 'X' may hold row numbers"),
        ("ch,Platz,en\na,1,9\nb,2,8\nc,3,6\nd,4,5\ne,5,2\n", "column 'Platz' may hold row numbers"),
        ("letter,count,Pos\ne,50,1\nt,30,2\na,25,3\no,9,4\n", "column 'Pos' may hold row numbers"),
        ("letter,en\na,5\nb,3\n\nSource: Lewand, 2000\n", "row 5: .* may be a footnote"),
        ("e,about 1656\nn,1012\n", "row 1, .*'about 1656' is not a count"),
        ("language,a,b,c\nen,1,2,4\nfi,5,3,1\n", "the keys may run across"),
        ("ch,en\na,1\nb,2\n\nch,fi\nc,3\n", "row 5, column 'en': 'fi'"),
    ],
)
def test_columns_in_doubt_are_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize("content", ["ch,en,no\na,5,1\nb,9,2\n", "en,fi,ch\n1,5,a\n2,9,b\n"])
def test_a_few_counts_that_run_like_row_numbers_are_kept(read, content):
    assert len(read(content).names) == 2


@pytest.mark.parametrize("heading", ["key", "KEY", "digit"])
def test_keys_can_be_numbers_under_a_heading(read, heading):
    assert read(f"{heading},x\n0,120\n07,3\n").keys == ("0", "07")
