# Each target makes the virtual environment and installs what it needs.
#   make demo           train a robust table, encode, decode and compare
#   make test           ruff, mypy, the import rules and pytest
#   make sanitize       the tests of the codec, with the kernel under AddressSanitizer and UBSan
#   make test-sqlite    the SQLite extension in the sqlite3 shell
#   make test-js        the npm package, installed elsewhere, against Python; needs Node 20 and npm
#   make test-slow      the tests that take long, and the sanitizers on the portable loops and on the extension
#   make test-browser   the HTML page and the playground in the system's Chromium
#   make test-windows   the kernel and the tests on Windows Python, under Wine; see docs/platforms.md
#   make fuzz           the parsers under libFuzzer, for FUZZ_SECONDS; needs clang
#   make fuzz-kernel    the C kernel alone, in the same way
#   make sqlite         the SQLite extension, as build/robustcode_sqlite.so; needs the headers of SQLite and liblzma
#   make js             the npm package, as build/robustcode-VERSION.tgz
#   make playground     a static page that packs what is typed, in build/playground

PYTHON ?= python3
FUZZ_SECONDS ?= 600
VENV := .venv
BIN := $(CURDIR)/$(VENV)/bin
PY := "$(BIN)/python"
PIP := $(PY) -m pip install --quiet --disable-pip-version-check
PYTEST := $(PY) -m pytest -q -n auto
export PATH := $(BIN):$(PATH)

KERNEL := robustcode/codec/_kernel.abi3.so
KERNEL_SOURCES := $(wildcard kernel/*.[ch] kernel/*/*.[ch])
KERNEL_C := $(filter %.c,$(KERNEL_SOURCES))
PORTABLE_C := $(filter-out kernel/python/%,$(KERNEL_C))
SANITIZED := sanitize sanitize-portable

.PHONY: demo test lint pytest kernel $(SANITIZED) sqlite test-sqlite js-dist js playground test-js
.PHONY: test-slow test-browser test-windows fuzz fuzz-kernel clean
.NOTPARALLEL:

demo: kernel
	@$(PY) -m benchmarks.demo
	@rm -rf build/demo && mkdir -p build/demo/old build/demo/new
	@echo "Now the product: train on the first half of each sample, and use the table on the second."
	@for language in de en es fi ru; do \
	    head -n 15 corpora/samples/$$language.txt > build/demo/old/$$language.txt; \
	    tail -n +16 corpora/samples/$$language.txt > build/demo/new/$$language.txt; \
	done
	@cd build/demo && for command in \
	    'robustcode train old -o five.rht > training.txt' \
	    'robustcode report new --table five.rht' \
	    'cat new/*.txt > new.txt' \
	    'robustcode -v --table five.rht new.txt -o prefix.rhc' \
	    'robustcode -v --table five.rht new.txt -o model.rhc -9' \
	    'gzip -9 < new.txt | wc -c' \
	    'robustcode -dc prefix.rhc | cmp - new.txt' \
	    'robustcode -dc model.rhc | cmp - new.txt'; \
	do printf '\n$$ %s\n' "$$command"; eval "$$command" || exit; done
	@printf '\nBoth came back bit for bit, from the table in their headers. The files are in build/demo.\n'

test: lint pytest

lint: $(VENV)/.dev
	$(PY) -m ruff check
	$(PY) -m ruff format --check
	$(PY) -m mypy
	"$(BIN)/lint-imports" --no-cache

pytest: $(VENV)/.dev kernel
	$(PYTEST)

test-slow: $(VENV)/.s3 kernel sanitize-portable build/sqlite/sanitized.so
	$(PYTEST) -m slow tests sqlite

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
	set -o pipefail; : | tests/windows/wine.sh $(WINDOWS) python -m pytest -q -n auto $(TESTS) 2>&1 | cat

$(WINDOWS_KERNEL): $(KERNEL_SOURCES) $(WINDOWS)/.ready
	x86_64-w64-mingw32-gcc -std=c11 -O3 -Wno-psabi -DMS_WIN64 -DPy_LIMITED_API=0x030B0000 -I$(WINDOWS)/python/include \
	    -shared $(KERNEL_C) $(WINDOWS)/python/python3.dll -static-libgcc -o $@

$(WINDOWS)/.ready: tests/windows/setup.sh | $(VENV)/.base
	PYTHON=$(PY) $< $(CURDIR)/$(WINDOWS)
	@touch $@

fuzz-kernel: $(VENV)/.dev kernel
	PYTHON=$(PY) fuzz/kernel/run.sh $(FUZZ_SECONDS)

fuzz: $(VENV)/.fuzz
	PYTHON=$(PY) fuzz/run.sh $(FUZZ_SECONDS)

# The kernel is built into a copy of the package: with its loops for this processor, or with the portable ones.
# Python is not built with AddressSanitizer, so its runtime is preloaded, and Python's own allocator, which
# would hide an overrun, is turned off. Python frees little at exit, so leaks cannot be checked.
SANITIZER_CFLAGS := -std=c11 -O1 -g -fPIC -fno-omit-frame-pointer -DPy_LIMITED_API=0x030B0000 \
    -Wall -Wextra -Wshadow -Wconversion -Wno-psabi -Werror -fsanitize=address,undefined -fno-sanitize-recover=all
SANITIZED_PYTHON = LD_PRELOAD="$$(gcc -print-file-name=libasan.so)" PYTHONMALLOC=malloc \
    ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1:malloc_context_size=0 UBSAN_OPTIONS=print_stacktrace=1 \
    PYTHONPATH="$$PWD" $(PY)

sanitize-portable: SANITIZER_CFLAGS += -DROBUSTCODE_PORTABLE
$(SANITIZED): $(VENV)/.dev
	@rm -rf build/$@ && mkdir -p build/$@
	@cp -R pyproject.toml robustcode tests benchmarks corpora docs build/$@/ && rm -f build/$@/$(KERNEL)
	@echo "Compiling the kernel for $@"
	@gcc $(SANITIZER_CFLAGS) -isystem "$$($(PY) -c 'import sysconfig; print(sysconfig.get_path("include"))')" \
	    -shared $(KERNEL_C) -o build/$@/$(KERNEL)
	@cd build/$@ && $(SANITIZED_PYTHON) -c 'import os, robustcode.codec._kernel as kernel; \
	assert os.path.samefile(kernel.__file__, "$(KERNEL)"), f"{kernel.__file__} is not the sanitized kernel"'
	cd build/$@ && $(SANITIZED_PYTHON) -m pytest -q -n auto --capture=sys -m "not slow and not python_only" \
	    tests/codec tests/compression tests/lines

sqlite: build/robustcode_sqlite.so

test-sqlite: $(VENV)/.dev kernel sqlite
	$(PYTEST) sqlite

# Few systems have xxHash's header. The source package of its Python binding has it too.
XXHASH := $(shell $(CC) -E -include xxhash.h -x c /dev/null > /dev/null 2>&1 || echo build/sqlite/xxhash.h)

build/robustcode_sqlite.so: SQLITE_CFLAGS := -std=c11 -O3 -fPIC -Wno-psabi
build/sqlite/sanitized.so: SQLITE_CFLAGS := $(SANITIZER_CFLAGS)
build/robustcode_sqlite.so build/sqlite/sanitized.so: $(wildcard sqlite/*.[ch]) $(KERNEL_SOURCES) build/sqlite/builtins.inc $(XXHASH)
	@echo "Compiling $@"
	@$(CC) $(SQLITE_CFLAGS) $(CFLAGS) -fvisibility=hidden -Ikernel -isystem build/sqlite \
	    -shared sqlite/*.c $(PORTABLE_C) $(LDFLAGS) -llzma -o $@ || \
	    { echo "It needs the headers of SQLite and liblzma. On Debian: apt install libsqlite3-dev liblzma-dev"; exit 1; }

build/sqlite/builtins.inc: sqlite/embed.sh $(sort $(wildcard robustcode/codec/tables/*.rht))
	@mkdir -p $(@D) && sh $^ > $@.part && mv $@.part $@

build/sqlite/xxhash.h: | $(VENV)/.base
	$(PY) -m pip download --quiet --disable-pip-version-check --no-deps --no-binary xxhash xxhash --dest $(@D)/xxhash
	@cd $(@D)/xxhash && tar -xzf xxhash-*.tar.gz && cp xxhash-*/deps/xxhash/xxhash.h .. && cd .. && rm -r xxhash

# A second make, which sees the kernel that pip may just have built.
kernel: $(VENV)/.base
	@$(MAKE) --silent --no-print-directory $(KERNEL)

$(KERNEL): $(KERNEL_SOURCES) setup.py
	@echo "Compiling the kernel"
	@$(PY) setup.py --quiet build_ext --inplace --force --build-lib build/kernel --build-temp build/kernel

$(VENV)/.base: pyproject.toml
	@echo "Installing robustcode into $(VENV)"
	@$(PYTHON) -m venv $(VENV)
	@$(PIP) "setuptools>=77" --editable .
	@touch $@

# Only the extra's libraries. To ask pip for ".[dev]" would compile the kernel again.
$(VENV)/.dev: $(VENV)/.base
	@echo "Installing the tools for the tests"
	@$(PY) -c 'import tomllib; extras = tomllib.load(open("pyproject.toml", "rb"))["project"]["optional-dependencies"]; \
	print(*(need for extra in extras.values() for need in extra if not need.startswith("robustcode")), sep="\n")' > $@.txt
	@$(PIP) --no-compile --requirement $@.txt
	@touch $@

$(VENV)/.js: $(VENV)/.base
	$(PIP) --no-compile "ziglang~=0.17.1"
	@touch $@

$(VENV)/.browser: $(VENV)/.dev
	$(PIP) playwright
	@touch $@

$(VENV)/.s3: $(VENV)/.dev
	$(PIP) --no-compile "moto[s3]" flask flask-cors s3fs
	@touch $@

$(VENV)/.fuzz: $(VENV)/.dev
	$(PIP) atheris
	@touch $@

clean:
	rm -rf $(VENV) $(KERNEL) $(WINDOWS_KERNEL) build dist js/dist js/LICENSE *.egg-info
