"""`make -C c cross` runs these tests on other machines, by setting DEVICE_CC and DEVICE_RUNNER."""

import os
import shlex
import subprocess

import pytest

from tests.c.device import SOURCE, WARNINGS, Device
from tests.codec.generators import ROOT
from tests.systems import WINDOWS

SANITIZED = "gcc -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all"


@pytest.fixture(scope="session")
def gcc():
    if WINDOWS:
        pytest.skip("needs gcc with its sanitizers, which Windows lacks")


@pytest.fixture(scope="session")
def driver(gcc, tmp_path_factory):
    program = tmp_path_factory.mktemp("c") / "driver"
    compiler = shlex.split(os.environ.get("DEVICE_CC", SANITIZED))
    sources = [SOURCE, ROOT / "tests" / "c" / "driver.c"]
    subprocess.run(
        [*compiler, "-std=c99", *WARNINGS, f"-I{SOURCE.parent}", *sources, "-o", program], check=True
    )
    return [*shlex.split(os.environ.get("DEVICE_RUNNER", "")), program]


@pytest.fixture
def device(driver, monkeypatch):
    # The library never allocates, and the leak checker fails in containers that forbid ptrace.
    monkeypatch.setenv("ASAN_OPTIONS", "detect_leaks=0")
    device = Device(driver)
    with device.process:
        yield device
    assert device.process.returncode == 0
