"""The library. The command line has its own hook, so that a program can do without rich and matplotlib."""

import sys

from robustcode.integrations.pyinstaller import data, modules

datas = data("*.rht", "*.dict")
hiddenimports = [
    *modules("analysis", "codec", "compression", "files", "inputs", "trees"),
    "robustcode.training.trainer",
    "robustcode.codec.messages._kernel",
    # These are imported by name, on first use.
    "bz2",
    "gzip",
    "lzma",
    "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd",
]
