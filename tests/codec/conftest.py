import pytest

from tests.codec.backends import backend as backend
from tests.codec.backends import table_on
from tests.codec.generators import english_table


@pytest.fixture
def table(backend):
    """A small table of English words and Latin letters."""
    return table_on(backend, english_table())
