"""Builds the C kernel, and the description for a package index."""

import re
import sys
import sysconfig
from glob import glob
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError, ExecError, PlatformError

NEEDS_A_COMPILER = """\
robustcode was not installed, because its C kernel did not compile.
It needs a C11 compiler and Python's headers:
  Debian, Ubuntu:  apt install gcc python3-dev
  Fedora:          dnf install gcc python3-devel
  macOS:           xcode-select --install
  Windows:         the Microsoft C++ Build Tools"""

# Code comes first in both patterns, so that brackets in it are left alone.
CODE = r"(?P<code>(?P<ticks>`+)(?s:.+?)(?P=ticks))"
TEXT = r"\[(?P<text>(?:[^][]|\[[^][]*\])*)\]"
RELATIVE_TARGET = r"\((?!https?://)(?P<page>[^)#\s]*)[^)]*\)"
PICTURE = re.compile(rf"{CODE}|!{TEXT}{RELATIVE_TARGET}")
LINK = re.compile(rf"{CODE}|{TEXT}{RELATIVE_TARGET}")
WHERE = "The files that this page names are in the source distribution (the `.tar.gz`)."


def for_an_index(readme: str) -> str:
    """A package index shows the page without the files beside it. So pictures go, and links become text."""

    def as_text(link: re.Match[str]) -> str:
        if link["code"]:
            return link["code"]
        text, page = link["text"], link["page"]
        return f"{text} (`{page}`)" if text and page and text.strip("`") != page else text

    without_pictures = PICTURE.sub(lambda picture: picture["code"] or "", readme)
    return f"{LINK.sub(as_text, without_pictures)}\n{WHERE}\n"


class BuildKernel(build_ext):  # type: ignore[misc]
    def get_ext_filename(self, name: str) -> str:
        """Python 3.15 would put the platform into the name, and then no earlier one would find the kernel."""
        return re.sub(r"\.abi3-[\w-]+\.so$", ".abi3.so", super().get_ext_filename(name))

    def run(self) -> None:
        try:
            super().run()
        except (CCompilerError, ExecError, PlatformError) as error:
            raise SystemExit(f"{error}\n\n{NEEDS_A_COMPILER}") from None


# With the stable ABI, one wheel serves every Python from 3.11 on. Free-threaded Python does not have it.
stable_abi = not sysconfig.get_config_var("Py_GIL_DISABLED")

kernel = Extension(
    "robustcode.codec._kernel",
    sources=sorted(glob("kernel/**/*.c", recursive=True)),
    depends=sorted(glob("kernel/**/*.h", recursive=True)),
    define_macros=[("Py_LIMITED_API", "0x030B0000")] if stable_abi else [],
    py_limited_api=stable_abi,
    extra_compile_args=["/std:c11"]
    if sys.platform == "win32"
    else ["-std=c11", "-O3", "-fvisibility=hidden", "-Wno-psabi"],
)

setup(
    long_description=for_an_index(Path("README.md").read_text("utf-8")),
    long_description_content_type="text/markdown",
    ext_modules=[kernel],
    cmdclass={"build_ext": BuildKernel},
    options={"bdist_wheel": {"py_limited_api": "cp311"}} if stable_abi else {},
)
