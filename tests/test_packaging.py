"""Builds and installs the package as users do, but offline, with this environment's dependencies."""

import email
import os
import re
import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

from tests.systems import WINDOWS, WINE, not_under_wine

ROOT = Path(__file__).parents[1]
PROJECT = (
    "pyproject.toml",
    "setup.py",
    "MANIFEST.in",
    "README.md",
    "LICENSE",
    "NOTICE",
    ".gitignore",
    ".gitattributes",
)
PRODUCTS = shutil.ignore_patterns("__pycache__", "*.so", "*.pyd")
KERNEL = "robustcode/codec/_kernel" + (".pyd" if WINDOWS else ".abi3.so")
NOTICE = (ROOT / "NOTICE").read_bytes()

compiles = not_under_wine("pip has no compiler")


def run(*command, cwd, **variables):
    environment = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("ROBUSTCODE", "GIT", "PYTHON"))
    }
    done = subprocess.run(command, cwd=cwd, env=environment | variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def install_and_check(requirement, folder, **variables):
    offline = ("--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir", "--no-compile")
    run(
        sys.executable,
        "-m",
        "pip",
        "install",
        *offline,
        "--target",
        "site",
        requirement,
        cwd=folder,
        **variables,
    )
    check = (ROOT / "tests/wheel_check.py", ROOT / "corpora/samples")
    run(sys.executable, *check, cwd=folder, PYTHONPATH=str(folder / "site"))


def dead_targets(markdown):
    """The links and pictures that need a file beside the page."""
    html = MarkdownIt().enable("table").render(markdown)
    targets = re.findall(r"""<[^<>]*\b(?:href|src|srcset)=["']?([^"' >]*)""", html)
    return [target for target in targets if not target.startswith(("https://", "http://"))]


def description(metadata):
    message = email.message_from_string(metadata.decode().replace("\r\n", "\n"))
    assert message["Description-Content-Type"] == "text/markdown"
    return message.get_payload()


def read_sdist(path):
    with tarfile.open(path) as archive:
        return {m.name.partition("/")[2]: archive.extractfile(m).read() for m in archive if m.isfile()}


@pytest.fixture
def source(tmp_path):
    source = tmp_path / "source"
    for folder in ("robustcode", "kernel"):
        shutil.copytree(ROOT / folder, source / folder, ignore=PRODUCTS)
    for name in PROJECT:
        shutil.copy(ROOT / name, source)
    return source


@compiles
def test_the_wheel_made_from_the_sdist_is_whole(source, tmp_path):
    files = {path.relative_to(source).as_posix() for path in source.glob("robustcode/**/*") if path.is_file()}
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, cwd=source)
    (sdist,), (wheel,) = tmp_path.glob("*.tar.gz"), tmp_path.glob("*-cp311-abi3-*.whl")
    in_sdist = read_sdist(sdist)
    assert in_sdist.keys() >= files | {"LICENSE"}
    with zipfile.ZipFile(wheel) as archive:
        shipped = {name for name in archive.namelist() if ".dist-info/" not in name}
        about = {name.partition("/")[2]: archive.read(name) for name in set(archive.namelist()) - shipped}
    assert shipped == files | {KERNEL}
    assert in_sdist["NOTICE"] == about["licenses/NOTICE"] == NOTICE
    for page in map(description, (in_sdist["PKG-INFO"], about["METADATA"])):
        assert page.startswith("# robustcode\n")
        assert dead_targets(page) == []
    install_and_check(wheel, tmp_path)


def test_the_description_names_pages_and_drops_pictures(source, tmp_path):
    kept = ["`f[n](x)`, Hyvää, [the web](https://example.org/a)", "```python\nf[0](x)\n\nf[`1`](y)\n```"]
    changed = {
        "[Guide](docs/guide.md)": "Guide (`docs/guide.md`)",
        '[`-9`, or\n`a[0]`](docs/guide.md#small "Title")': "`-9`, or\n`a[0]` (`docs/guide.md`)",
        "[NOTICE](NOTICE) and [below](#manual)": "NOTICE and below",
        "a![Sizes: 0.27 (mean)](docs/sizes.svg)b[![Sizes](docs/sizes.svg)](docs/benchmarks.md)c": "abc",
    }
    readme = "\n\n".join([*kept, *changed])
    assert len(dead_targets(readme)) == 7
    (source / "README.md").write_bytes(readme.encode() + b"\n")
    run(sys.executable, "-m", "build", "--no-isolation", "--sdist", "--outdir", tmp_path, cwd=source)
    (sdist,) = tmp_path.glob("*.tar.gz")
    page = description(read_sdist(sdist)["PKG-INFO"])
    assert page.startswith("\n\n".join([*kept, *changed.values(), "The files that this page names"]))


@pytest.mark.skipif(WINDOWS and not WINE, reason="setting CC does not hide Microsoft's compiler")
def test_without_a_compiler_the_build_fails_and_names_the_cure(source):
    command = [sys.executable, "-m", "pip", "wheel", "--no-index", "--no-deps", "--no-build-isolation", "."]
    done = subprocess.run(
        command, cwd=source, env=os.environ | {"CC": "false"}, capture_output=True, text=True
    )
    assert done.returncode == 1
    assert "apt install gcc python3-dev" in done.stdout + done.stderr
    assert "Traceback" not in done.stdout + done.stderr
    assert not list(source.glob("*.whl"))


@pytest.mark.slow
@compiles
def test_it_installs_from_a_git_url(source, tmp_path):
    git = ("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for arguments in (["init"], ["add", "."], ["commit", "--message", "All"]):
        run(*git, *arguments, cwd=source, GIT_CONFIG_GLOBAL=os.devnull)
    install_and_check(f"git+{source.as_uri()}", tmp_path)


def test_the_notice_gives_the_address_of_each_licence():
    credits, _, addresses = NOTICE.decode().partition("6. The licences")
    licences = " ".join(re.findall(r"licence: +(.*)", credits))
    named = set(re.findall(r"CC BY\S* \d\.\d|CC0|MIT|\w+-\d[\w.-]*", licences))
    assert {"CC BY-SA 3.0", "BSD-3-Clause", "Apache-2.0"} <= named
    assert named <= set(re.findall(r"^ +(\S.*?) +https://", addresses, re.MULTILINE))
