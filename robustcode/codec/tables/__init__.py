"""The built-in tables. A released one is never changed or dropped; a better one gets the next name."""

# Oldest first. With the hashes here, finding a frame's table opens no other.
BUILTIN_HASHES = {"v1": "41d60f0051639a90", "v2": "5fe952189fd8aaf2"}
BUILTIN_NAMES = tuple(BUILTIN_HASHES)
NEWEST_BUILTIN = BUILTIN_NAMES[-1]

# The adaptive model cannot use in one code what it has learned in another. So in place of some codes of v2 it
# takes English: the base code, Latin script of no one language, and those for numbers, links, JSON and such.
_ENGLISH, _AS_ENGLISH = 25, {0, 5, 16, *range(120, 133), *range(138, 141)}
V2_STAND_INS = bytes(_ENGLISH if code in _AS_ENGLISH else code for code in range(max(_AS_ENGLISH) + 1))


def builtin_name(table_hash: str) -> str | None:
    return next((name for name, known in BUILTIN_HASHES.items() if known == table_hash), None)
