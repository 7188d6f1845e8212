"""English names for language codes, such as fi, zh-Hant and pt_BR, and for the built-in tables' labels."""

import re
from functools import cache

from babel import Locale
from babel.languages import get_territory_language_info

from robustcode.codec.table import Table
from robustcode.codec.tables import BUILTIN_NAMES

# Codes of three letters are often words too: "new" is Newari, and "sms" is Skolt Sami. Only these count.
_LONG_CODES = {"ast", "bho", "ceb", "chr", "ckb", "fil", "haw", "hmn", "kab", "mai", "nso", "yue"}
_LABELS = {
    "any-arabic": "other text in Arabic letters",
    "any-cyrillic": "other text in Cyrillic letters",
    "any-han": "other text in Chinese characters",
    "any-latin": "other text in Latin letters",
    "chat-cyrillic": "chat in Cyrillic letters",
    "chat-latin": "chat in Latin letters",
    "chat-lookalike": "Russian chat with look-alike Latin letters",
    "figures": "numbers",
    "Yi": "Yi",  # the script; "yi" is Yiddish
}
_ENGLISH = Locale("en")


def language_name(label: str) -> str | None:
    """The English name, or None if the label is not known.

    >>> language_name("fi"), language_name("pt_BR"), language_name("my_notes")
    ('Finnish', 'Portuguese (Brazil)', None)
    """
    if name := _LABELS.get(label) or _name_of_code(label):
        return name
    # A built-in table's other labels, such as "Box drawing", are in English already.
    return label if label in _builtin_labels() else None


def _name_of_code(code: str) -> str | None:
    language, *subtags = re.split("[-_]", code)
    language = language.lower()
    if len(language) != 2 and language not in _LONG_CODES:
        return None
    name: str | None = _ENGLISH.languages.get(language)
    details = [detail for subtag in subtags if (detail := _name_of_subtag(subtag, language))]
    if not name or len(details) < len(subtags):
        return None
    return f"{name} ({', '.join(details)})" if details else name


def _name_of_subtag(subtag: str, language: str) -> str | None:
    if subtag.upper() == "NFD":
        return "decomposed"
    name: str | None = _ENGLISH.scripts.get(subtag.title()) or _ENGLISH.territories.get(subtag)
    if name:
        return name
    # A region in small letters counts only if it speaks the language. So "to-do" is not Tongan.
    spoken = {code.partition("_")[0] for code in get_territory_language_info(subtag)}
    return _ENGLISH.territories[subtag.upper()] if language in spoken else None


@cache
def _builtin_labels() -> set[str]:
    return {label for name in BUILTIN_NAMES for group in Table.builtin(name).groups[1:] for label in group}
