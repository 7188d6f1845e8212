from pathlib import Path

import pytest

import robustcode as rc


@pytest.fixture(scope="session")
def samples():
    return {path.stem: path for path in sorted((Path(__file__).parents[2] / "corpora/samples").glob("*.txt"))}


@pytest.fixture(scope="session")
def lines(samples):
    return [line for path in samples.values() for line in path.read_text("utf-8").splitlines() if line]


@pytest.fixture(scope="session")
def table(samples):
    return rc.train({name: samples[name] for name in ("en", "ru")}, alphabet="chars", method="rht")
