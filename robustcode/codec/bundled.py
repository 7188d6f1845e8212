"""The files that come with the codec: the built-in tables and the primer."""

import os


def read_bundled(name: str) -> bytes | memoryview:
    """`name` starts from this package, as "tables/v1.rht" does.

    A plain file is mapped, so that only the parts in use are read. importlib.resources also finds one in a
    zip or another bundle, but it is slow to import.
    """
    try:
        import mmap

        with open(os.path.join(os.path.dirname(__file__), name), "rb") as file:
            return memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
    except (ImportError, NameError, OSError):  # no mmap, no __file__, or no file that can be mapped
        from importlib.resources import files

        return files("robustcode.codec").joinpath(name).read_bytes()
