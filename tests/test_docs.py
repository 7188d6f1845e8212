"""Runs the `python` and `sh` blocks of each page in order, in a folder with copies of c/ and corpora/.

A page's Python blocks share a namespace. Each shell block is a bash of its own. Fence what cannot run here,
such as make or pip, as `console` or `text`.
"""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

from tests.systems import posix_only

pytestmark = posix_only("bash")
ROOT = Path(__file__).parents[1]
# The script comes on standard input, so that a recipe's child processes do not run the whole page again.
RUNNER = "exec(compile(__import__('sys').stdin.buffer.read(), {page!r}, 'exec'))"
SHELL = "__import__('subprocess').run(['bash', '-eo', 'pipefail', '-c', {block!r}], check=True)"


def as_script(page):
    """One Python program, with each block on the line where it stands in the page."""
    text = page.read_text("utf-8")
    lines = [""] * (text.count("\n") + 1)
    for token in MarkdownIt().parse(text):
        if token.type == "fence" and token.info.strip() in ("python", "sh"):
            code = token.content if token.info.strip() == "python" else SHELL.format(block=token.content)
            for number, line in enumerate(code.rstrip("\n").split("\n"), token.map[0] + 1):
                lines[number] = line
    return "\n".join(lines)


def run_page(page, folder):
    program = folder / "bin" / "robustcode"
    program.parent.mkdir()
    program.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -m robustcode "$@"\n')
    program.chmod(0o755)
    for name in ("c", "corpora"):
        shutil.copytree(ROOT / name, folder / "work" / name)
    path = os.pathsep.join([str(program.parent), os.path.dirname(sys.executable), os.environ["PATH"]])
    return subprocess.run(
        [sys.executable, "-c", RUNNER.format(page=str(page))],
        input=as_script(page),
        cwd=folder / "work",
        env=os.environ | {"PATH": path, "PYTHONPATH": str(ROOT), "HOME": str(folder)},
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=600,
    )


PAGES = [page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))] if as_script(page).strip()]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path):
    done = run_page(page, tmp_path)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(("language", "failing"), [("python", "1 / 0"), ("sh", "false | cat; true")])
def test_blocks_run_in_order_until_one_fails(tmp_path, language, failing):
    blocks = [
        ("python", "name = 'version'"),
        ("console", "never run"),
        ("sh", "robustcode --version > version"),
        ("python", "print(open(name).read())"),
        (language, failing),
    ]
    page = tmp_path / "page.md"
    page.write_text("".join(f"```{language}\n{code}\n```\n" for language, code in blocks))
    done = run_page(page, tmp_path)
    assert done.stdout.startswith("robustcode ")
    assert done.returncode == 1
    assert 'page.md", line 14' in done.stderr
