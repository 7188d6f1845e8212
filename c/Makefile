# The library is robustcode.c and robustcode.h, and needs no Makefile. This one tries it out.
#   make example   export chat.rht, and run example.c
#   make test      against both Python backends, under the sanitizers
#   make fuzz      under libFuzzer, for FUZZ_SECONDS; needs clang
#   make cross     the tests under qemu, on 32-bit ARM and on s390x, which is big-endian;
#                  needs qemu-user, gcc-arm-linux-gnueabihf and gcc-s390x-linux-gnu

# A Python that has robustcode's dependencies: that of the top Makefile, if there is one.
PYTHON ?= $(if $(wildcard ../.venv/bin/python),.venv/bin/python,python3)
FUZZ_SECONDS ?= 600
CFLAGS ?= -std=c99 -Os -Wall -Wextra
BUILD := build/c

.PHONY: example test fuzz cross
.NOTPARALLEL:

example:
	mkdir -p ../$(BUILD)
	cd .. && $(PYTHON) -m robustcode export --table c/chat.rht -f -o $(BUILD)/chat.h
	$(CC) $(CFLAGS) -I../$(BUILD) example.c robustcode.c -o ../$(BUILD)/example
	../$(BUILD)/example "See you at the station." "Встретимся на вокзале."

test:
	cd .. && $(PYTHON) -m pytest -q -m "" tests/c

fuzz:
	cd .. && $(PYTHON) -m fuzz.firmware_seeds $(BUILD)/corpus
	clang -O2 -g -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all ../fuzz/firmware.c -o ../$(BUILD)/fuzzer
	cd ../$(BUILD) && ./fuzzer -max_total_time=$(FUZZ_SECONDS) -max_len=8192 -timeout=10 corpus

cross:
	cd .. && DEVICE_CC="arm-linux-gnueabihf-gcc -Os -static" DEVICE_RUNNER=qemu-arm $(PYTHON) -m pytest -q -m "" tests/c
	cd .. && DEVICE_CC="s390x-linux-gnu-gcc -O2 -static" DEVICE_RUNNER=qemu-s390x $(PYTHON) -m pytest -q -m "" tests/c
