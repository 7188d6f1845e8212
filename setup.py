"""Builds the C kernel, and the description for a package index.

Where the kernel fails to build, robustcode still installs, and runs on bitarray.
"""

import re
import sys
import sysconfig
from glob import glob
from pathlib import Path

from setuptools import Extension, setup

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


kernel = Extension(
    "robustcode.codec._kernel",
    sources=sorted(glob("kernel/**/*.c", recursive=True)),
    depends=sorted(glob("kernel/**/*.h", recursive=True)),
    # The stable ABI: one wheel serves every Python from 3.11 on.
    define_macros=[("Py_LIMITED_API", "0x030B0000")],
    py_limited_api=True,
    extra_compile_args=["/std:c11"]
    if sys.platform == "win32"
    else ["-std=c11", "-O3", "-fvisibility=hidden", "-Wno-psabi"],
    optional=True,
)

# Free-threaded Python has no stable ABI, and the kernel relies on the GIL while it loads a code.
has_kernel = not sysconfig.get_config_var("Py_GIL_DISABLED")

setup(
    long_description=for_an_index(Path("README.md").read_text("utf-8")),
    long_description_content_type="text/markdown",
    ext_modules=[kernel] if has_kernel else [],
    options={"bdist_wheel": {"py_limited_api": "cp311"}} if has_kernel else {},
)
