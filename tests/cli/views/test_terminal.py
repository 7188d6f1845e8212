import io

import pytest

from robustcode.cli.views.terminal import make_console, printable


def test_printable_escapes_only_what_could_mislead():
    assert printable("a\x1b[2J\n\u202e\udcff é日") == r"a\x1b[2J\n\u202e\udcff é日"
    assert printable("é日", "latin-1") == r"é\u65e5"


def test_a_closed_pipe_is_left_to_the_caller():
    class Closed(io.StringIO):
        def write(self, text):
            raise BrokenPipeError

    with pytest.raises(BrokenPipeError):
        make_console(Closed()).print("text")
