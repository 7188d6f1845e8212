#!/bin/sh
# Fuzz the parsers: fuzz/run.sh [SECONDS [LIBFUZZER OPTION or INPUT...]]
#
# Needs clang with its sanitizers, and a $PYTHON that has atheris, pytest and robustcode's dependencies.
# The corpus and any failing input (crash-*) stay in $FUZZ_DIR. Name such a file in full to run it again.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
python=${PYTHON:-python3}
folder=${FUZZ_DIR:-$root/build/fuzz}
seconds=${1:-600}
[ $# -eq 0 ] || shift
case ${1:--} in -*) set -- "$@" corpus ;; esac

# The instrumented kernel goes into a copy of the package.
mkdir -p "$folder/corpus"
rm -rf "$folder/package"
mkdir "$folder/package"
cp -R "$root/robustcode" "$folder/package/"
clang -std=c11 -O1 -g -fPIC -shared -fno-omit-frame-pointer -DPy_LIMITED_API=0x030B0000 \
    -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all \
    -isystem "$("$python" -c 'import sysconfig; print(sysconfig.get_path("include"))')" \
    -Wno-psabi "$root"/kernel/*.c "$root"/kernel/*/*.c \
    -o "$folder/package/robustcode/codec/_kernel.abi3.so"

# Python's own allocator would hide an overrun, and Python frees too little at exit for a leak check.
# Noting where each block was allocated is slow; ASAN_OPTIONS=malloc_context_size=30 brings that back.
runtime=$("$python" -c 'import atheris; print(atheris.path())')/asan_with_fuzzer.so
PYTHONPATH="$folder/package:$root" && export PYTHONPATH
cd "$folder"
LD_PRELOAD="$runtime" PYTHONMALLOC=malloc \
    ASAN_OPTIONS="detect_leaks=0:quarantine_size_mb=32:malloc_context_size=0:${ASAN_OPTIONS:-}" \
    exec "$python" "$root/fuzz/parsers.py" -max_total_time="$seconds" -max_len=21000 -timeout=60 \
    -print_final_stats=1 "$@"
