import pytest

from robustcode.errors import InputError


@pytest.mark.parametrize(
    ("content", "figures"),
    [
        ('a,"1,270"\nb,800\nc,30', (1270, 800, 30)),
        ('a,"12,345"\nb,8', (12345, 8)),
        ('a,"1,271"\nb,"2,345"', (1271, 2345)),
        ("a;1.271\nb;800\nc;30", (1271, 800, 30)),
        ("a;1,270\nb;800\nc;30", (1270, 800, 30)),
        ("a,1.270\nb,800\nc,30", (1270, 800, 30)),
        ("a\t1,271\nb\t800", (1271, 800)),
        ("a;1\u202f270\nb;800", (1270, 800)),
        ("a,１．２５\nb,٢٫٥", (1.25, 2.5)),
        ('a," 1,270 "\nb, -   ', (1270, 0)),
        ("a,1.250\nb,2", (1.25, 2)),
        ('a,"1,250"\nb,"0,5"', (1.25, 0.5)),
        ("a;1,250\nb;2,125", (1.25, 2.125)),
    ],
)
def test_thousands_and_decimals(read, content, figures):
    assert read(content).rows == (figures,)


def test_one_column_shows_the_thousands_of_another(read):
    found = read('key,x,y\na,"1,270","2,500"\nb,800,"1,125"\n')
    assert found.rows == ((1270, 800), (2500, 1125))
    assert "1,270 was read as 1270" in found.notes[0]


@pytest.mark.parametrize("content", ["a;8.167\nb;2", "a\t8,167\nb\t2", 'a,"1,270"\nb,1.270\nc,5'])
def test_a_figure_with_two_meanings_is_refused(read, content):
    with pytest.raises(InputError, match="decimal mark or a thousands separator"):
        read(content)
