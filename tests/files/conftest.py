import pytest

import robustcode as rc
from tests.codec.generators import english_table


@pytest.fixture(scope="session")
def table():
    """A small table of English words and Latin letters."""
    return rc.Table.from_bytes(english_table())
