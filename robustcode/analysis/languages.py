"""English names for language codes, such as fi, deu and zh-Hant, and for the built-in tables' labels."""

import re
from functools import cache

from babel import Locale, localedata
from babel.core import get_global
from babel.languages import get_territory_language_info

from robustcode.codec.table import Table
from robustcode.codec.tables import BUILTIN_NAMES, NEWEST_BUILTIN

# Alone, these are more likely words than codes: "new" is Newari, and "sms" is Skolt Sami.
_WORDS = {"bin", "car", "del", "fan", "man", "may", "men", "mic", "mid", "min", "mul", "new", "non", "nov"}
_WORDS |= {"per", "pro", "sad", "see", "sms", "und", "was"}
# Two codes that Unicode keeps apart, where the built-in table has one code for both.
_SAME_LANGUAGE = {"no": "nb"}
_SAME_SCRIPT = {"Hang": "Kore", "Aran": "Arab"}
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


def builtin_knows(label: str) -> bool | None:
    """Whether the newest built-in table has a code for this language, in its script. None for other labels.

    >>> builtin_knows("deu"), builtin_knows("ewe"), builtin_knows("my_notes")
    (True, False, None)
    """
    return _language_and_script(label) in _builtin_languages() if _name_of_code(label) else None


def _split(code: str) -> tuple[str, list[str]]:
    """The language under the code that Unicode names it by, such as de for deu, and the subtags."""
    language, *subtags = re.split("[-_]", code)
    language = language.lower()
    if language not in _ENGLISH.languages:
        language = get_global("language_aliases").get(language, language)
    return language, subtags


def _name_of_code(code: str) -> str | None:
    if code.lower() in _WORDS:
        return None
    language, subtags = _split(code)
    if language not in _ENGLISH.languages:  # an alias may add a script or a region
        language = language.partition("_")[0]
    name: str | None = _ENGLISH.languages.get(language)
    # A script is worth naming unless it is the only one in use: deu_Latn is just German.
    usual = _usual_script(language)
    subtags = [tag for tag in subtags if tag.title() != usual or localedata.exists(f"{language}_{usual}")]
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


def _language_and_script(code: str) -> tuple[str, str]:
    """Without a subtag for it, the script is the one that the language usually has in its region."""
    language, subtags = _split(code)
    language = get_global("language_aliases").get(language, language).partition("_")[0]
    scripts = [subtag.title() for subtag in subtags if subtag.title() in _ENGLISH.scripts]
    scripts += [_usual_script(f"{language}_{subtag.upper()}") for subtag in subtags]
    script = next(filter(None, scripts), _usual_script(language))
    return _SAME_LANGUAGE.get(language, language), _SAME_SCRIPT.get(script, script)


def _usual_script(locale: str) -> str:
    """Empty if Unicode has no entry for exactly this language, or language and region."""
    likely: str = get_global("likely_subtags").get(locale, "_")
    return likely.split("_")[1]


@cache
def _builtin_languages() -> set[tuple[str, str]]:
    labels = (label for group in Table.builtin(NEWEST_BUILTIN).groups[1:] for label in group)
    return {_language_and_script(label) for label in labels if _name_of_code(label)}
