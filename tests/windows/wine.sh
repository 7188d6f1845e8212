#!/bin/sh
# Runs a program under Wine, with the Python that setup.sh put into the folder $1:
#   tests/windows/wine.sh build/windows python -m robustcode --version
folder=$(realpath "$1")
shift
export WINEPREFIX="$folder/prefix" WINEDEBUG=-all WINEDLLOVERRIDES="mscoree,mshtml="
export WINEPATH="$folder/python;$folder/python/Library/bin;$folder/python/Scripts"
export LC_ALL=C.UTF-8  # for the names of files
exec wine "$@"
