"""Codes for odd messages whose tokens are learned from made-up lines: times, links, records and names."""

import json
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from string import digits

from robustcode.codec.rht.opening import Style
from robustcode.training.corpus import PLAIN_FORM, SEPARATOR, Pieces, as_parsed
from tools.builtin.extras import PRINTABLE, pairs_of, runs, shares
from tools.builtin.languages import name_words
from tools.builtin.material import Material
from tools.builtin.patterns import FIELDS, Fields, made_up_lines
from tools.builtin.sources import Language
from tools.builtin.wordlists import checked_words

_LINES = 12_000  # made up for each kind
_NEVER = 1e9  # a price that no token is worth, for kinds whose tokens are given
# The field that makes a kind's lines, the bits of its opening, and the price of its tokens.
_LEARNED = {
    "numbers": ("numbers", 6, _NEVER),
    "dates and times": ("times", 7, _NEVER),
    "network addresses": ("network", 8, 20),
    "links": ("links", 8, 7),
    "paths": ("paths", 8, 7),
    "JSON": ("json", 9, 6),
    "XML": ("xml", 10, 8),
    "readings": ("readings", 9, 15),
    "NMEA": ("nmea", 11, 20),
    "Unicode escapes": ("escaped", 10, 10),
    "names": ("names", 6, 15),
    "identifiers": ("identifiers", 7, 8),
}
# These open as sentences do. The shares are of small letters, a first capital, and all capitals.
_WORDY = {"names": (0.05, 0.5, 0.45), "identifiers": (0.55, 0.2, 0.25)}
_ALSO_IN_CAPITALS = {"links": 0.03, "paths": 0.06}  # the router cannot see case
_HANDICAPS = {"names": 0.15}  # they would pass for any language that has no code
_STYLES = (Style.SPACED, Style.SENTENCE, Style.CAPITALS)
_ESCAPED_LANGUAGES = (
    "ar", "de", "el", "es", "fr", "he", "hi", "ja", "ko", "pl", "pt", "ru", "sv", "th", "tr", "uk", "zh",
)  # fmt: skip
_COMMON_WORDS = 8000


def kind_materials(languages: Mapping[str, Language]) -> Iterator[Material]:
    fields = _real_words(languages)
    real = {"readings": [line for line in languages["chat-latin"].lines if line.count("=") > 2]}
    for name, (field, bits, price) in _LEARNED.items():
        yield _learned(name, made_up_lines(field, _LINES, fields) + real.get(name, []), bits, price)


def _real_words(languages: Mapping[str, Language]) -> Fields:
    listed = [word.strip() for word in checked_words("en", languages)]
    listed = listed or "".join(languages["en"].lines).split()
    words = [word for word in listed if word.isascii() and word.isalpha() and len(word) > 2][:_COMMON_WORDS]
    names = name_words(languages, "latin") or words
    plain_names = [name.lower() for name in names if name.isascii()]
    # Common words come more often. Some names stand for all the words that no list has.
    words += words[: len(words) // 3] + words[: len(words) // 10] * 2 + plain_names[:: len(names) // 2000 + 1]
    sentences = [
        line.strip()[:32].replace("`", "")
        for name in _ESCAPED_LANGUAGES
        if name in languages
        for line in languages[name].lines[:: len(languages[name].lines) // 800 + 1]
    ]
    escaped = [json.dumps(text)[1:-1] for text in sentences if not text.isascii()]
    return {
        "word": words,
        "Word": [word.capitalize() for word in words],
        "Name": names,
        "name": plain_names,
        "escaped": escaped
        + [r"\ud83d\ude`x*2`", r"\u`X*4`\u`X*4`", '{"`key`":"\\u`x*4`"}'] * (len(escaped) // 30 + 1),
    }


def _learned(name: str, lines: Sequence[str], bits: int, price: float) -> Material:
    encoded = [line.encode() for line in lines]
    forms, pieces = {PLAIN_FORM: 1.0}, [SEPARATOR.join(line[:-1] for line in encoded)]
    if name in _WORDY:
        encoded[::3] = [line.upper() for line in encoded[::3]]
        styles = zip(_STYLES, _WORDY[name], strict=True)
        forms = {PLAIN_FORM: 0.01} | {(style, b""): share for style, share in styles}
        pieces = as_parsed([line[:-1] for line in encoded], forms, len(encoded))
    elif name in _ALSO_IN_CAPITALS:
        forms[Style.CAPITALS, b""] = _ALSO_IN_CAPITALS[name]
    extras = shares(PRINTABLE, 13) | shares(["\n", " "], 8) | shares(["@", ".com", ".org", ".net"], 11)
    extras |= shares(_given_tokens(name), 16)
    handicap = _HANDICAPS.get(name, 0.0)
    return Material(name, 2.0**-bits, [Pieces(encoded)], [Pieces(pieces)], extras, forms, price, handicap)


def _given_tokens(name: str) -> list[str]:
    """Random digits have no pair that stands out, so learning would find none of these."""
    two = pairs_of(digits, digits)
    three = pairs_of(two, digits)
    if name == "numbers":
        return [*two, *three, *runs(digits), ") ", ", ", "+1 (", " €", *FIELDS["unit"]]
    if name != "dates and times":
        return []
    days = [f"-{month}-{day}" for month, day in product(FIELDS["month"], FIELDS["day"])]
    words = [*FIELDS["Day"], *FIELDS["Month"], *FIELDS["noon"], "UTC", "GMT", "+0000", "+00:00"]
    fields = [*pairs_of("T ", FIELDS["hour"]), *pairs_of(":./", two[:60]), *pairs_of(".", three), *two, *days]
    return [*fields, *pairs_of(["", " ", ", ", "/", "."], FIELDS["year"]), *pairs_of(["", " "], words), ", "]
