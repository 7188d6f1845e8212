"""The library. The command line has its own hook, so that a program can do without rich and matplotlib."""

from robustcode.integrations.pyinstaller import data, modules

datas = data("*.rht", "*.quick", "*.dict", "*.leaves")
hiddenimports = [
    *modules("analysis", "codec", "compression", "files", "inputs", "lines", "trees"),
    "robustcode.training.trainer",
]
