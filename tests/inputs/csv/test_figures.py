import pytest

from robustcode.errors import InputError


@pytest.mark.parametrize(
    ("content", "figures"),
    [
        ('a,"1,270"\nb,800\nc,30', (1270, 800, 30)),
        ('a,"1,271"\nb,"2,345"', (1271, 2345)),
        ('a,"1,234"\nb,"1,234,567"', (1234, 1234567)),
        ("a;1.271\nb;800\nc;30", (1271, 800, 30)),
        ("a\t1,271\nb\t800", (1271, 800)),
        ("a;1\u202f270\nb;800", (1270, 800)),
        ('a," 1,270 "\nb, -   ', (1270, 0)),
        ('a,"1,250"\nb,"0,5"', (1.25, 0.5)),
        ("a,1.125\nb,855\nc,0.5", (1.125, 855, 0.5)),
        ("a;1,250\nb;2,125", (1.25, 2.125)),
        ("a;3,125 %\nb;50%", (0.03125, 0.5)),
    ],
)
def test_thousands_and_decimals(read, content, figures):
    assert read(content).rows == (figures,)


def test_one_column_shows_the_mark_of_another(read):
    assert read("key;x;y\na;1.270;2,5\nb;8;1\n").rows == ((1270, 8), (2.5, 1))


@pytest.mark.parametrize(
    "rows",
    [
        "e,1.656\nn,1.012\ni,855",
        "e;1,656\nn;1,012\ni;855",
        "e\t1.656\nn\t1.012\ni\t855",
        "e;1.656\nn;2\ni;1",
        'e,"1,656"\nn,1.012\ni,855',
        'e,1.656\nn,0.5\ni,"0,5"',
    ],
)
def test_a_figure_with_two_meanings_is_refused_with_cures_that_work(read, rows):
    header = f"letter{rows[1]}count\n"
    with pytest.raises(InputError, match=r"row 2, column 'count': '1.656' .* write 1656 .* or 1.6560"):
        read(header + rows)
    clear = rows.replace("1.012", "9").replace("1,012", "9")
    assert read(header + clear.replace("1.656", "1656").replace("1,656", "1656")).rows[0][0] == 1656
    assert float(read(header + clear.replace("656", "6560")).rows[0][0]) == 1.656


@pytest.mark.parametrize("cell", ["many", "1O", "-2", "NA", "inf", "#DIV/0!", "1e999", "1.2.3", "2024-01-05"])
@pytest.mark.parametrize("above", ["key,x\n", "ch,x\n", "b,2\n"])
def test_a_cell_that_is_no_count_is_named(read, cell, above):
    with pytest.raises(InputError, match=f"row 2, column .*'{cell}' is not a count"):
        read(f"{above}apple,{cell}\npear,2\n")
