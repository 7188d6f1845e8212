"""The library. The command line has its own hook, so that a program can do without rich and matplotlib."""

from robustcode.integrations.pyinstaller import data, modules
from robustcode.optional import ZSTD_MODULE

datas = data("*.rht", "*.dict", "*.leaves")
hiddenimports = [
    *modules("analysis", "codec", "compression", "files", "inputs", "lines", "trees"),
    "robustcode.training.trainer",
    "robustcode.codec._kernel",
    # These are imported by name, on first use.
    "bz2",
    "gzip",
    "lzma",
    ZSTD_MODULE,
]
