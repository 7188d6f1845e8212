"""A corpus larger than the memory that the process may take."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="caps the memory with /proc and RLIMIT_AS")
ROOT = Path(__file__).parents[2]
SPARE_BYTES = 200 << 20
SCRIPT = f"""
import resource, robustcode.analysis.regret, robustcode.cli.views.report
from robustcode.cli import main
with open("/proc/self/statm") as file:
    cap = int(file.read().split()[0]) * resource.getpagesize() + {SPARE_BYTES}
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
main()
"""


@pytest.mark.parametrize(("alphabet", "sampled"), [("chars", False), ("tokens", True)])
@pytest.mark.slow
def test_counts_stream_and_tokens_come_from_a_sample(tmp_path, alphabet, sampled):
    text = (ROOT / "corpora" / "samples" / "hi.txt").read_bytes()
    with open(tmp_path / "large.txt", "wb") as file:
        file.writelines([text] * (SPARE_BYTES * 5 // 4 // len(text)))
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT, "train", "large.txt", "--alphabet", alphabet, "-o", "t.rht"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    (tmp_path / "large.txt").unlink()
    assert done.returncode == 0, done.stderr
    assert ("even sample of large" in done.stdout) == sampled
