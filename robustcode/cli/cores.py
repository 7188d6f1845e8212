"""How many threads or workers a command uses, unless -T gives a number."""

import os
import sys
from contextlib import suppress

MOST_MEMORY = 2 << 30
# The most that one thread or worker was seen to need, rounded up. A reader must expect any level.
_MEMORY_EACH, _MEMORY_EACH_FOR_BEST = 128 << 20, 256 << 20
_MEMORY_SHARE = 4  # they take one byte in so many of the machine's
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def default_threads(*, best: bool = False) -> int:
    """One for each core that the process may run on, within the memory. `best` is for writing -8 and -9."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(min(cores, _memory() // (_MEMORY_EACH_FOR_BEST if best else _MEMORY_EACH)), 1)


def _memory() -> int:
    if sys.platform == "win32":
        return MOST_MEMORY
    import resource

    # These limits count reserved addresses too, and a thread reserves far more than it uses.
    for limit in (resource.RLIMIT_AS, resource.RLIMIT_DATA):
        if 0 <= resource.getrlimit(limit)[0] < _MEMORY_SHARE * MOST_MEMORY:
            return 0
    sizes = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError), open(path, "rb") as file:  # "max" is no limit
            sizes.append(int(file.read()))
    return min(min(sizes) // _MEMORY_SHARE, MOST_MEMORY)
