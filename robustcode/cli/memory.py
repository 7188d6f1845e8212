"""Under a limit on memory, a command says "out of memory". It does not crash, and prints no traceback."""

# What it takes to load these and start to use them, with some to spare; measured as VmSize on Linux x86-64.
# They must not start with less: numpy's OpenBLAS would end the process, with a message of its own.
_ROOM_TO_IMPORT = {"numpy": 96 << 20, "highspy": 24 << 20, "matplotlib": 96 << 20}
# More than any one shared library or thread stack of ours asks for at once.
_LITTLE_ROOM = 32 << 20


def is_out_of_memory(error: BaseException) -> bool:
    """With too little memory, C code and imports fail with errors of any class. zstd's at least say so."""
    return "not enough memory" in str(error) or not _has_room(_LITTLE_ROOM)


def _has_room(size: int) -> bool:
    try:
        bytes(size)  # calloc only reserves the addresses, so this takes microseconds
    except MemoryError:
        return False
    return True


class ImportGuard:
    """An import hook that finds nothing. It refuses a large library for which there is no room."""

    def find_spec(self, name: str, *_: object) -> None:
        if not _has_room(_ROOM_TO_IMPORT.get(name, 0)):
            raise MemoryError
