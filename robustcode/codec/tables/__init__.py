"""The built-in tables. A released one is never changed or dropped; a better one gets the next name."""

# Oldest first. With the hashes here, finding a frame's table opens no other.
BUILTIN_HASHES = {"v1": "41d60f0051639a90", "v2": "5fe952189fd8aaf2"}
BUILTIN_NAMES = tuple(BUILTIN_HASHES)
NEWEST_BUILTIN = BUILTIN_NAMES[-1]


def builtin_name(table_hash: str) -> str | None:
    return next((name for name, known in BUILTIN_HASHES.items() if known == table_hash), None)
