"""Reading the folder of training text: each language's files, its word list, and its other script."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path

from robustcode.errors import InputError
from tools.builtin import spelling
from tools.builtin.handles import ordinary_words, thin_out_handles, thin_out_names

Lines = list[str]

_NEEDED = {"chat-cyrillic", "chat-latin", "en", "sr", "uz"}
# The sources in which people write to and about each other.
_POSTS = {"afrisenti", "chat", "germeval", "goemotions", "isarcasm", "told", "wisesight"}
_CHAT_LANGUAGES = ("de", "en", "es", "fr", "it", "nl", "pl", "pt", "ru", "uk")
# NFD changes nearly every word of these, so it needs a code of its own.
_DECOMPOSED = {"ko", "vi", "yo"}
_LETTERS = {"latin": "[a-z]", "cyrillic": "[а-я]", "arabic": "[\u0621-\u06d3]"}


@dataclass(frozen=True)
class Language:
    files: dict[str, Lines]  # by the name of their source, such as "voice"
    words: Counter[str] = field(default_factory=Counter)  # from film subtitles, in small letters

    @cached_property
    def lines(self) -> Lines:
        return [line for lines in self.files.values() for line in lines]

    @cached_property
    def script(self) -> str:
        """One of the scripts that many languages share, or "other"."""
        text = "".join(self.lines[:: len(self.lines) // 500 + 1])
        shared = (name for name, letter in _LETTERS.items() if 3 * len(re.findall(letter, text)) > len(text))
        return next(shared, "other")

    def respelled(self, respell: Callable[[str], str]) -> "Language":
        files = {name: split(respell("".join(lines))) for name, lines in self.files.items()}
        words = respell("\n".join(self.words)).split("\n")
        return Language(files, Counter(dict(zip(words, self.words.values(), strict=False))))


def read_languages(data: Path) -> dict[str, Language]:
    files: dict[str, dict[str, Lines]] = {}
    for path in [*sorted(data.glob("train/*/*.txt")), *sorted(data.glob("train-more/*/*.txt"))]:
        if lines := _read(path):
            files.setdefault(path.parent.name, {}).setdefault(path.stem, []).extend(lines)
    files |= {f"chat-{path.stem}": {"chat": _read(path)} for path in data.glob("train-chat/*.txt")}
    if missing := _NEEDED - files.keys():
        raise InputError(f"{data} has no text for {', '.join(sorted(missing))}")
    lists = {path.stem: _read_words(path) for path in data.glob("words/*.txt")}
    languages = {name: Language(files[name], lists.get(name, Counter())) for name in files}
    languages = {name: _without_handles(name, languages) for name in languages}

    # Serbian has its text in one script and its word list in the other.
    latin = languages["sr"].respelled(partial(spelling.to_latin, alphabet=spelling.SERBIAN))
    languages["sr-Latn"] = Language(latin.files, lists.get("sr-Latn", Counter()))
    languages["sr"] = Language(files["sr"], in_serbian_cyrillic(languages["sr-Latn"]).words)
    languages["uz-Cyrl"] = languages["uz"].respelled(spelling.uzbek_in_cyrillic)
    for name in _DECOMPOSED & languages.keys():
        languages[f"{name}-NFD"] = languages[name].respelled(spelling.decomposed)
    return dict(sorted(languages.items()))


def _without_handles(name: str, languages: Mapping[str, Language]) -> Language:
    language = languages[name]
    if not _POSTS & language.files.keys():
        return language
    chat = "chat" in language.files
    kin = [languages[other] for other in (_CHAT_LANGUAGES if chat else [name]) if other in languages]
    edited = (lines for each in kin for source, lines in each.files.items() if source not in _POSTS)
    ordinary = ordinary_words("".join(map("".join, edited)))
    if name == "de":  # its nouns have capitals too
        ordinary |= language.words.keys() - languages["en"].words.keys()
    thin_out = thin_out_handles if chat else thin_out_names
    # Posts that are filed under another language are often in English.
    english = set() if chat or name == "en" else {word for word, _ in languages["en"].words.most_common(5000)}
    files = dict(language.files)
    for source in _POSTS & files.keys():
        lines = [re.sub('"+', '"', line) for line in files[source] if not _mostly(english, line)]
        files[source] = thin_out(lines, ordinary)
    return Language(files, language.words)


def _mostly(known: set[str], line: str) -> bool:
    words = re.findall(r"\w{3,}", line.lower())
    return 2 * sum(word in known for word in words) > len(words)


def in_serbian_cyrillic(language: Language) -> Language:
    return language.respelled(partial(spelling.to_cyrillic, alphabet=spelling.SERBIAN))


def split(text: str) -> Lines:
    return [f"{line}\n" for line in text.split("\n") if line]


def _read(path: Path) -> Lines:
    try:
        return split(path.read_text("utf-8-sig"))
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not UTF-8 at byte {error.start:,}") from None


def _read_words(path: Path) -> Counter[str]:
    try:
        return Counter({word: int(count) for word, count in (line.rsplit(" ", 1) for line in _read(path))})
    except ValueError:
        raise InputError(f"{path}: each line must be a word, a space and a count") from None
