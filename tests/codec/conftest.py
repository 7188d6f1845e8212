import pytest

from robustcode.codec import writer
from tests.codec.backends import backend as backend
from tests.codec.backends import table_on
from tests.codec.generators import english_table


@pytest.fixture
def table(backend):
    """A small table of English words and Latin letters."""
    return table_on(backend, english_table())


@pytest.fixture
def small_blocks(monkeypatch):
    """Blocks of 256 bytes, four to a job, so that a short text has many of both."""
    monkeypatch.setattr(writer, "BLOCK_BYTES", 256)
    monkeypatch.setattr(writer, "_JOB_BYTES", 1024)
    monkeypatch.setattr("robustcode.codec.decompressor.BATCH_BYTES", 1024)
    monkeypatch.setattr("robustcode.codec.file.BATCH_BYTES", 1024)
    monkeypatch.setattr("robustcode.codec.file._LANDMARK_BYTES", 1024)
