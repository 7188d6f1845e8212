#!/bin/sh
# Fuzz the kernel: fuzz/kernel/run.sh [SECONDS [LIBFUZZER OPTION or INPUT...]]
#
# Needs clang with libFuzzer, and a $PYTHON that has robustcode's dev extra. CFLAGS=-DROBUSTCODE_PORTABLE takes
# the portable loops. The corpus and any failing input (crash-*) stay in $FUZZ_DIR. Name such a file to run it again.
set -eu
root=$(cd "$(dirname "$0")/../.." && pwd)
kernel=$root/kernel
seconds=${1:-600}
[ $# -eq 0 ] || shift
case ${1:--} in -*) set -- "$@" corpus ;; esac

mkdir -p "${FUZZ_DIR:=$root/build/fuzz-kernel}"
cd "$FUZZ_DIR"
PYTHONPATH=$root "${PYTHON:-python3}" "$root/fuzz/kernel/prepare.py"

# The kernel compares with no magic numbers, so tracing comparisons only costs time.
find "$kernel" -name python -prune -o -name '*.c' -print0 | xargs -0 clang -std=c11 -O2 -g -Wno-psabi ${CFLAGS:-} -I "$kernel" \
    -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all -fno-sanitize-coverage=trace-cmp \
    -o target "$root/fuzz/kernel/target.c"

ASAN_OPTIONS="quarantine_size_mb=16:malloc_context_size=0:${ASAN_OPTIONS:-}" \
    exec ./target -max_total_time="$seconds" -max_len=256 -timeout=60 -entropic_scale_per_exec_time=1 \
    -print_final_stats=1 "$@"
