from tests.codec.backends import backend as backend
from tests.codec.conftest import table as table
