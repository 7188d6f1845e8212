"""Builds the C kernel. Where that fails, robustcode still installs, and runs on bitarray."""

import sys
import sysconfig
from glob import glob

from setuptools import Extension, setup

kernel = Extension(
    "robustcode.codec.messages._kernel",
    sources=sorted(glob("robustcode/codec/messages/kernel/**/*.c", recursive=True)),
    depends=sorted(glob("robustcode/codec/messages/kernel/**/*.h", recursive=True)),
    # The stable ABI: one wheel serves every Python from 3.11 on.
    define_macros=[("Py_LIMITED_API", "0x030B0000")],
    py_limited_api=True,
    extra_compile_args=["/std:c11"]
    if sys.platform == "win32"
    else ["-std=c11", "-O3", "-fvisibility=hidden", "-Wno-psabi"],
    optional=True,
)

if sysconfig.get_config_var("Py_GIL_DISABLED"):
    # Free-threaded Python has no stable ABI, and the kernel relies on the GIL while it loads a code.
    setup()
else:
    setup(ext_modules=[kernel], options={"bdist_wheel": {"py_limited_api": "cp311"}})
