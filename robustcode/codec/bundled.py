"""The files that come with the codec: the built-in tables and the primers."""

import mmap
import os


def read_bundled(name: str) -> memoryview:
    """`name` starts from this package, as "tables/v1.rht" does. Only the parts in use are read."""
    with open(os.path.join(os.path.dirname(__file__), name), "rb") as file:
        return memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
