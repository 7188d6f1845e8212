"""The command line, which imports each command by name."""

from robustcode.integrations.pyinstaller import data, modules

datas = data("*.css")
hiddenimports = modules("cli")
