import pytest

from tests.codec.backends import backend as backend
from tests.codec.backends import table_on
from tests.codec.generators import english_table
from tests.codec.sizes import shrink


@pytest.fixture
def table(backend):
    """A small table of English words and Latin letters."""
    return table_on(backend, english_table())


@pytest.fixture
def small_blocks(monkeypatch):
    """Blocks of 256 bytes, four to a job, so that a short text has many of both."""
    shrink(
        monkeypatch, BLOCK_BYTES=256, JOB_BYTES=1024, BATCH_BYTES=1024, _LANDMARK_BYTES=1024, _GATHER_BYTES=0
    )
