import pytest

from robustcode.inputs.csv.frequencies import read_frequencies


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("frequencies") / "f.csv"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_frequencies(path, **options)

    return read
