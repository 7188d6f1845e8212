# Each target makes the virtual environment and installs what it needs.
#   make demo           train a robust table, encode, decode and compare
#   make quick          lint, and the tests that are not marked slow
#   make test           lint, pytest, the SQLite extension in the sqlite3 shell, and the kernel under the sanitizers
#   make sqlite         the SQLite extension, as build/robustcode_sqlite.so; needs the headers of SQLite and liblzma
#   make js             the npm package, as build/robustcode-VERSION.tgz
#   make playground     a static page that packs what is typed, in build/playground
#   make test-js        the npm package, installed elsewhere, against Python; needs Node 20 and npm
#   make test-browser   the HTML page and the playground in the system's Chromium
#   make test-windows   the kernel and the tests on Windows Python, under Wine; see docs/platforms.md
#   make fuzz           the parsers under libFuzzer, for FUZZ_SECONDS; needs clang
#   make fuzz-kernel    the C kernel alone, in the same way

PYTHON ?= python3
FUZZ_SECONDS ?= 600
VENV := .venv
BIN := $(CURDIR)/$(VENV)/bin
PY := "$(BIN)/python"
PIP := $(PY) -m pip install --quiet --disable-pip-version-check
export PATH := $(BIN):$(PATH)

KERNEL := robustcode/codec/_kernel.abi3.so
KERNEL_SOURCES := $(wildcard kernel/*.[ch] kernel/*/*.[ch])
# The files that do not speak to Python.
CODEC_SOURCES := $(filter-out kernel/python/%,$(filter %.c,$(KERNEL_SOURCES)))
SANITIZED := sanitize-dispatched sanitize-portable

.PHONY: demo quick test lint pytest kernel native sanitize $(SANITIZED) sqlite test-sqlite js-dist js playground test-js test-browser test-windows fuzz fuzz-kernel clean
.NOTPARALLEL:

demo: kernel
	@$(PY) -m benchmarks.demo
	@rm -rf build/demo && mkdir -p build/demo && cp -R corpora/samples build/demo/
	@cd build/demo && for command in \
	    'robustcode train samples -o robust.rht' \
	    'cat samples/*.txt > all.txt' \
	    'robustcode encode -v --table robust.rht all.txt' \
	    'robustcode decode all.txt.rhc -o copy.txt' \
	    'cmp all.txt copy.txt'; \
	do echo "\$$ $$command"; eval "$$command" || exit; done
	@echo "Restored bit for bit. The files are in build/demo."

quick: lint native
	$(PY) -m pytest -q -n auto -m "not slow"

test: lint pytest test-sqlite sanitize

lint: $(VENV)/.dev
	$(PY) -m ruff check
	$(PY) -m ruff format --check
	$(PY) -m mypy
	"$(BIN)/lint-imports" --no-cache

pytest: native
	$(PY) -m pytest -q -n auto

js-dist: $(VENV)/.js kernel
	$(PY) js/build.py package

js: js-dist
	mkdir -p build && cd js && npm pack --offline --loglevel=warn --pack-destination ../build

playground: js-dist
	rm -rf build/playground && $(PY) js/build.py playground build/playground
	@echo "To see it: $(PYTHON) -m http.server --directory build/playground"

test-js: $(VENV)/.dev js-dist
	$(PY) -m pytest -q js/tests/test_package.py

test-browser: $(VENV)/.browser js-dist
	$(PY) -m pytest -q tests/browser js/tests/test_playground.py

# Wine needs pipes for its standard streams. On a terminal it would give the tests a console.
WINDOWS := build/windows
WINDOWS_KERNEL := $(KERNEL:.abi3.so=.pyd)
test-windows: SHELL := bash
test-windows: $(WINDOWS_KERNEL)
	set -o pipefail; : | ROBUSTCODE_BACKEND=native tests/windows/wine.sh $(WINDOWS) python -m robustcode --version 2>&1 | cat
	set -o pipefail; : | tests/windows/wine.sh $(WINDOWS) python -m pytest -q -n auto $(TESTS) 2>&1 | cat

$(WINDOWS_KERNEL): $(KERNEL_SOURCES) $(WINDOWS)/.ready
	x86_64-w64-mingw32-gcc -std=c11 -O3 -Wno-psabi -DMS_WIN64 -DPy_LIMITED_API=0x030B0000 -I$(WINDOWS)/python/include \
	    -shared $(filter %.c,$(KERNEL_SOURCES)) $(WINDOWS)/python/python3.dll -static-libgcc -o $@

$(WINDOWS)/.ready: tests/windows/setup.sh | $(VENV)/.base
	PYTHON=$(PY) $< $(CURDIR)/$(WINDOWS)
	@touch $@

fuzz-kernel: $(VENV)/.dev
	PYTHON=$(PY) fuzz/kernel/run.sh $(FUZZ_SECONDS)

fuzz: $(VENV)/.fuzz
	PYTHON=$(PY) fuzz/run.sh $(FUZZ_SECONDS)

# Users may do without the kernel. The tests may not.
native: $(VENV)/.dev kernel
	@ROBUSTCODE_BACKEND=native $(PY) -m robustcode --version || { cat build/kernel.log; exit 1; }

# The kernel is built twice, with and without its CPU-specific loops, each time into a copy of the package.
# Python is not built with AddressSanitizer, so its runtime is preloaded, and Python's own allocator, which
# would hide an overrun, is turned off. Python frees little at exit, so leaks cannot be checked.
# Tests that spend minutes there in the Python decoder of adaptive blocks are left out.
SANITIZER_CFLAGS := -std=c11 -O1 -g -fPIC -fno-omit-frame-pointer -DPy_LIMITED_API=0x030B0000 \
    -Wall -Wextra -Wshadow -Wconversion -Wno-psabi -Werror -fsanitize=address,undefined -fno-sanitize-recover=all
SANITIZED_PYTHON = LD_PRELOAD="$$(gcc -print-file-name=libasan.so)" PYTHONMALLOC=malloc \
    ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 UBSAN_OPTIONS=print_stacktrace=1 \
    PYTHONPATH="$$PWD" $(PY)

sanitize: $(SANITIZED)

sanitize-portable: SANITIZER_CFLAGS += -DROBUSTCODE_PORTABLE
$(SANITIZED): $(VENV)/.dev
	@rm -rf build/$@ && mkdir -p build/$@
	@cp -R pyproject.toml robustcode tests corpora docs build/$@/ && rm -f build/$@/$(KERNEL)
	gcc $(SANITIZER_CFLAGS) -isystem "$$($(PY) -c 'import sysconfig; print(sysconfig.get_path("include"))')" \
	    -shared $(filter %.c,$(KERNEL_SOURCES)) -o build/$@/$(KERNEL)
	@cd build/$@ && $(SANITIZED_PYTHON) -c 'import os, robustcode.codec._kernel as kernel; \
	assert os.path.samefile(kernel.__file__, "$(KERNEL)"), f"{kernel.__file__} is not the sanitized kernel"'
	cd build/$@ && $(SANITIZED_PYTHON) -m pytest -q -n auto --capture=sys tests/codec tests/files/test_opening.py \
	    tests/files/test_recovery.py tests/compression/test_streams.py tests/compression/test_fitting.py \
	    tests/compression/test_adaptive.py tests/lines/test_lines.py \
	    -k "not test_a_primed_model and not bitarray-frames/adaptive"

sqlite: build/robustcode_sqlite.so

test-sqlite: native sqlite build/sqlite/sanitized.so
	$(PY) -m pytest -q -n auto sqlite

# Few systems have xxHash's header. The source package of its Python binding has it too.
XXHASH := $(shell $(CC) -E -include xxhash.h -x c /dev/null > /dev/null 2>&1 || echo build/sqlite/xxhash.h)

build/robustcode_sqlite.so: SQLITE_CFLAGS := -std=c11 -O3 -fPIC -Wno-psabi
build/sqlite/sanitized.so: SQLITE_CFLAGS := $(SANITIZER_CFLAGS)
build/robustcode_sqlite.so build/sqlite/sanitized.so: $(wildcard sqlite/*.[ch]) $(KERNEL_SOURCES) build/sqlite/builtins.inc $(XXHASH)
	@echo "Compiling $@"
	@$(CC) $(SQLITE_CFLAGS) $(CFLAGS) -fvisibility=hidden -Ikernel -isystem build/sqlite \
	    -shared sqlite/*.c $(CODEC_SOURCES) $(LDFLAGS) -llzma -o $@ || \
	    { echo "It needs the headers of SQLite and liblzma. On Debian: apt install libsqlite3-dev liblzma-dev"; exit 1; }

build/sqlite/builtins.inc: sqlite/embed.sh $(sort $(wildcard robustcode/codec/tables/*.rht))
	@mkdir -p $(@D) && sh $^ > $@.part && mv $@.part $@

build/sqlite/xxhash.h: | $(VENV)/.base
	$(PY) -m pip download --quiet --disable-pip-version-check --no-deps --no-binary xxhash xxhash --dest $(@D)/xxhash
	@cd $(@D)/xxhash && tar -xzf xxhash-*.tar.gz && cp xxhash-*/deps/xxhash/xxhash.h .. && cd .. && rm -r xxhash

# A second make, which sees the kernel that pip may just have built.
kernel: $(VENV)/.base
	@$(MAKE) --silent --no-print-directory $(KERNEL)

# The old kernel goes first, so that it cannot pass for a new one that failed to compile.
$(KERNEL): $(KERNEL_SOURCES) setup.py
	@rm -rf $@ build/kernel && mkdir -p build
	@$(PY) setup.py build_ext --inplace --build-lib build/kernel --build-temp build/kernel > build/kernel.log 2>&1
	@test -e $@ || echo "The C kernel did not compile (see build/kernel.log). Only the bitarray backend is at hand."

$(VENV)/.base: pyproject.toml
	@echo "Installing robustcode into $(VENV)"
	@$(PYTHON) -m venv $(VENV)
	@$(PIP) "setuptools>=77" --editable .
	@touch $@

$(VENV)/.dev: $(VENV)/.base
	$(PIP) --editable ".[dev]"
	@touch $@

$(VENV)/.js: $(VENV)/.base
	$(PIP) "ziglang~=0.17.1"
	@touch $@

$(VENV)/.browser: $(VENV)/.dev
	$(PIP) playwright
	@touch $@

$(VENV)/.fuzz: $(VENV)/.dev
	$(PIP) atheris
	@touch $@

clean:
	rm -rf $(VENV) $(KERNEL) $(WINDOWS_KERNEL) build dist js/dist js/LICENSE *.egg-info
