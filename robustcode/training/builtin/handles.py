"""Keeping people's handles out of the table.

Whatever in a chat may name someone is spelled differently each time, so that it cannot become a token but
still teaches the code what such names cost.
"""

import re
from collections.abc import Collection, Sequence
from string import ascii_lowercase, ascii_uppercase, digits

from xxhash import xxh3_64_intdigest

_CYRILLIC = "абвгдежзиклмнопрстух"
_KINDS = (ascii_lowercase, ascii_uppercase, digits, _CYRILLIC, _CYRILLIC.upper())
_RADIO_TERMS = {"ack", "dbm", "lora", "mqtt", "pong", "qsl", "qth", "rssi", "snr", "utc", "lol", "mhz"}

_SUSPECT = re.compile(
    r"(?P<certain>(?<=@)\S+|(?<=://)\S+|\b[\w-]+(?=\.[\w.-]*(?:ru|com|net|org|de|pl|it|uk)\b))"
    r"|\b[^\W\d]{2,}\d\w*|\b\w*_\w*"  # call signs and user names
    r"|\b\w*[a-zа-я][A-ZА-Я]\w*|\b[A-ZА-Я]{3,}\b"  # mixed case, and a node's short name
    r"|^\w+(?=:)"  # whom a reply is for
)


def scramble_handles(lines: Sequence[str], ordinary: Collection[str]) -> list[str]:
    """`ordinary` holds the small-letter words of edited text, which name nobody in particular."""

    def scrambled(found: re.Match[str], seed: int) -> str:
        if not found["certain"] and (found[0].lower() in ordinary or found[0].lower() in _RADIO_TERMS):
            return found[0]
        return "".join(_stand_in(c, seed << 16 | at) for at, c in enumerate(found[0], found.start()))

    return [
        _SUSPECT.sub(lambda found, seed=seed: scrambled(found, seed), line) for seed, line in enumerate(lines)
    ]  # type: ignore[misc]


def _stand_in(character: str, seed: int) -> str:
    kind = next((kind for kind in _KINDS if character in kind), character)
    return kind[xxh3_64_intdigest(b"", seed) % len(kind)]


def is_mention(token: bytes) -> bool:
    return re.search(rb"@[^\s@]", token) is not None
