"""Builds and installs the package as users do, but offline, with this environment's dependencies."""

import os
import shutil
import subprocess
import sys
import tarfile
import tomllib
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]
PROJECT = (
    "pyproject.toml",
    "setup.py",
    "MANIFEST.in",
    "README.md",
    "LICENSE",
    ".gitignore",
    ".gitattributes",
)
PRODUCTS = shutil.ignore_patterns("__pycache__", "*.so", "*.pyd")


def run(*command, cwd, **variables):
    environment = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("ROBUSTCODE", "GIT", "PYTHON"))
    }
    done = subprocess.run(command, cwd=cwd, env=environment | variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def install_and_check(requirement, folder, backend, **variables):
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
    check = (ROOT / "tests/wheel_check.py", backend, ROOT / "corpora/samples")
    run(sys.executable, *check, cwd=folder, PYTHONPATH=str(folder / "site"))


@pytest.fixture
def source(tmp_path):
    source = tmp_path / "source"
    shutil.copytree(ROOT / "robustcode", source / "robustcode", ignore=PRODUCTS)
    for name in PROJECT:
        shutil.copy(ROOT / name, source)
    return source


@pytest.mark.slow
def test_the_wheel_made_from_the_sdist_is_whole(source, tmp_path):
    files = {path.relative_to(source).as_posix() for path in source.glob("robustcode/**/*") if path.is_file()}
    kernel_sources = {name for name in files if name.endswith((".c", ".h"))}
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, cwd=source)
    (sdist,), (wheel,) = tmp_path.glob("*.tar.gz"), tmp_path.glob("*-cp311-abi3-*.whl")
    with tarfile.open(sdist) as archive:
        assert {name.partition("/")[2] for name in archive.getnames()} >= files | {"LICENSE"}
    with zipfile.ZipFile(wheel) as archive:
        shipped = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert shipped == files - kernel_sources | {"robustcode/codec/messages/_kernel.abi3.so"}
    install_and_check(wheel, tmp_path, "native")


@pytest.mark.slow
def test_the_sdist_installs_without_a_compiler(source, tmp_path):
    run(sys.executable, "-m", "build", "--no-isolation", "--sdist", "--outdir", tmp_path, cwd=source)
    (sdist,) = tmp_path.glob("*.tar.gz")
    install_and_check(sdist, tmp_path, "bitarray", CC="false")


@pytest.mark.slow
def test_it_installs_from_a_git_url(source, tmp_path):
    git = ("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for arguments in (["init"], ["add", "."], ["commit", "--message", "All"]):
        run(*git, *arguments, cwd=source, GIT_CONFIG_GLOBAL=os.devnull)
    install_and_check(f"git+{source.as_uri()}", tmp_path, "native")


def test_the_click_that_breaks_a_plain_encode_is_excluded():
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    (click,) = (need for need in map(Requirement, needs) if need.name == "click")
    assert list(click.specifier.filter(["8.2.1", "8.2.2", "8.3.0"])) == ["8.2.1", "8.3.0"]
