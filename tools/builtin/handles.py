"""Keeping people's names and handles out of the table.

A token must be seen twice. So whatever in a chat may name someone is left standing only once. After that a
call sign or a node's id is scrambled, which still teaches the code what such things cost, and a name is cut.
Edited text stays whole, and the tokens that hold its names are dropped once they are learned.
"""

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from string import ascii_lowercase, ascii_uppercase, digits

from tools.builtin.chance import pick
from tools.builtin.spelling import LOOKALIKES

_WORD = re.compile(r"[^\W_]+")
_LONG_WORD = re.compile(r"[^\W\d_]{4,}")  # a shorter name is also a syllable
_MENTION = re.compile(r"(?<=[@\[])\w+|(?<=→ )\w+|\w+(?=\.[\w.-]*(?:ru|com|net|org|de|pl|it|uk)\b)")
_QUANTITY = re.compile(r"\d+(?:[ap]m|k?m|min|h|db|dbm|[cfv]|м|км)?")
_RADIO_TERMS = {"ack", "dbm", "lora", "meshtastic", "mhz", "mqtt", "pong", "qsl", "qth", "rssi", "snr", "utc"}
_COMMON_NAME_USES = 20
_SLANG_USES = 6
_STEM_LETTERS = 5
_KINDS = (ascii_lowercase, ascii_uppercase, digits)


def ordinary_words(edited_text: str) -> set[str]:
    """In small letters: the words that edited text writes so, and names too common to mean one person."""
    uses = Counter(_WORD.findall(edited_text))
    common = (w.lower() for w, n in uses.items() if w.islower() or (w.isascii() and n >= _COMMON_NAME_USES))
    return {word for word in common if word.isalpha()} | _RADIO_TERMS


def thin_out_handles(lines: Sequence[str], ordinary: set[str]) -> list[str]:
    harmless = ordinary | _slang(lines)
    seen: Counter[str] = Counter()
    draw = itertools.count()

    def first_only(found: re.Match[str]) -> str:
        word, in_cyrillic = found[0].lower(), found[0].translate(LOOKALIKES).lower()
        if word in harmless or in_cyrillic in harmless or _QUANTITY.fullmatch(word):
            return found[0]
        # By its start, since "Zorblat1" and "Zorblat2" would together make a token of the name.
        seen[word[:_STEM_LETTERS]] += 1
        if seen[word[:_STEM_LETTERS]] == 1:
            return found[0]
        return "" if found[0].isalpha() and not found[0].isupper() else _scrambled(found[0], draw)

    return [re.sub(" {2,}", " ", _WORD.sub(first_only, line)) for line in lines]


def thin_out_names(lines: Sequence[str], ordinary: set[str]) -> list[str]:
    """For posts whose mentions are gone already. A word that is also written in small letters may stay."""
    plain = {word for word in _WORD.findall(re.sub(r"#\w+", "", "".join(lines))) if word == word.lower()}
    return thin_out_handles(lines, ordinary | plain)


def _scrambled(word: str, draw: Iterator[int]) -> str:
    kinds = (next((kind for kind in _KINDS if letter in kind), "") for letter in word)
    return "".join(pick(kind, draw) for kind in kinds if kind)


def _slang(lines: Iterable[str]) -> set[str]:
    """Words that are mostly written in small letters, and that nobody is addressed by."""
    text = "".join(lines)
    words = _WORD.findall(text)
    as_written, in_any_case = Counter(words), Counter(map(str.lower, words))
    usual = {w for w, n in in_any_case.items() if w.isalpha() and as_written[w] >= max(_SLANG_USES, n / 2)}
    return usual - set(_MENTION.findall(text.lower()))


def find_names(text: str, listed: Iterable[str]) -> dict[str, int]:
    """How often each word stands that always has a capital and is not `listed`, by its small letters."""
    uses = Counter(_LONG_WORD.findall(text))
    ordinary = {word.strip().lower() for word in listed} | uses.keys()
    return {word.lower(): n for word, n in uses.items() if word.istitle() and word.lower() not in ordinary}


def may_name_someone(token: str, names: Mapping[str, int]) -> bool:
    """A mention, a tag, a name that is too rare to mean many people, or any name beside another capital."""
    if re.search(r"@[^\s@]|#[^\W\d]{3}", token):
        return True
    words = _LONG_WORD.findall(token)
    uses = [names[word.lower()] for word in words if word.lower() in names]
    return bool(uses) and (min(uses) < _COMMON_NAME_USES or len(uses) > 1 or sum(map(str.istitle, words)) > 1)
