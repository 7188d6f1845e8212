"""The text that each language's code learns from: its own sources, its word list, and a little of others'."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from robustcode.codec.rht.case import SMALL_OF
from robustcode.training.corpus import SEPARATOR, Pieces, as_parsed, message_forms
from tools.builtin import scripts, spelling
from tools.builtin.chat import with_chat_sorted
from tools.builtin.extras import language_extras
from tools.builtin.handles import find_names
from tools.builtin.material import Material, count_characters
from tools.builtin.sources import Language, Lines, in_serbian_cyrillic
from tools.builtin.wordlists import as_pieces, checked_words

_LESS_WRITTEN = (
    "as", "bs", "ckb", "dv", "eo", "fo", "ha", "hi-Latn", "ht", "ig", "jv", "ku", "lg", "ln", "ms", "mt",
    "nn", "om", "or", "ps", "rw", "sd", "sn", "so", "st", "su", "ti", "tn", "tt", "ug", "xh", "yo", "zu",
)  # fmt: skip
# A guess at how often each opens a message, against an ordinary language; and the price of its tokens.
# A code for unknown text does best with few tokens, which are then syllables and not any language's words.
# The most used codes pay nearly the usual price, since a large code is slow to load.
_PRIORS_AND_PRICES = (
    {"chat-latin": (13.0, 1.2), "en": (6.0, 0.9), "chat-cyrillic": (5.0, 0.8), "chat-lookalike": (1.0, 2.5)}
    | dict.fromkeys(["es", "ru", "zh"], (2.5, 0.9))
    | dict.fromkeys(["ar", "de", "fr", "hi", "id", "it", "ja", "pl", "pt"], (1.5, 0.9))
    | dict.fromkeys(_LESS_WRITTEN, (0.35, 2.0))
    | dict.fromkeys(["ko-NFD", "vi-NFD", "yo-NFD"], (0.25, 3.5))
    | {"uz-Cyrl": (0.35, 1.5)}
    | dict.fromkeys(scripts.SHARED, (1.0, 16.0))
    # These have many tokens for their bytes.
    | {"fa": (1.0, 0.7), "th": (1.0, 0.6), "yue": (0.35, 1.0), "zh": (2.5, 0.65), "zh-Hant": (1.0, 0.8)}
)
_DOUBT_STEPS = (10, 4, 1.2, 0.5)  # the router adds a bit for each of these that a prior is under
_SHARE = 1 / 160  # of all messages, for an ordinary language

# Sources on one subject, or not in everyday spelling, count for less.
_SOURCE_WEIGHTS = {"tico": 0.5, "udhr": 0.5, "es/ud": 0.5, "fr/ud": 0.5, "am/udhr": 0.1, "pt/told": 0.6}
_CHAT_WEIGHT = 2.5  # of the few lines of chat in a language that has other text
_TALK_CHARACTERS, _TALK_WEIGHT = 45, 1.5  # short lines and questions are most like messages
_MOST_WEIGHT = 2.0  # of a small source, which adds more that is new than its size says
# What else a code learns from, as a share of its own text. The sizes were chosen on held-out lines.
_LEAST_LISTED, _MOST_LISTED = 0.65, 1.3  # the less text a language has, the more its word list counts
_ENOUGH_CHARACTERS = 700_000
_LISTED_FOR_CHAT = 0.12
_NAMES = 0.02
_BORROWED: dict[str, dict[str, float]] = {
    "af": {"nl": 0.05}, "as": {"bn": 0.05}, "az": {"tr": 0.1}, "be": {"ru": 0.03},
    "bs": {"hr": 1.0, "sr-Latn": 0.5}, "chat-cyrillic": {"ru": 0.4},
    "chat-latin": {"en": 0.5, "de": 0.04, "it": 0.04, "pl": 0.04},
    "chat-lookalike": {"ru-lookalike": 4.0}, "da": {"nb": 0.1}, "en": {"chat-latin": 0.06},
    "fo": {"is": 0.15}, "gl": {"es": 0.05, "pt": 0.05}, "hi-Latn": {"en": 0.1},
    "hr": {"bs": 0.2, "sr-Latn": 0.2}, "jv": {"id": 0.1}, "mk": {"bg": 0.03}, "mr": {"hi": 0.03},
    "ms": {"id": 0.3}, "nb": {"da": 0.05, "nn": 0.05}, "ne": {"hi": 0.05}, "nn": {"nb": 0.25},
    "ps": {"fa": 0.05}, "ru": {"chat-cyrillic": 0.06}, "sd": {"ur": 0.05}, "sk": {"cs": 0.03},
    "sl": {"hr": 0.03}, "sr": {"hr-Cyrl": 0.5}, "sr-Latn": {"bs": 0.2, "hr": 0.3}, "st": {"tn": 0.1},
    "su": {"id": 0.1}, "ti": {"am": 0.03}, "tl": {"en": 0.05}, "tn": {"st": 0.1}, "xh": {"zu": 0.25},
    "yue": {"zh-Hant": 0.7}, "zh": {"zh-Hant": 0.03}, "zh-Hant": {"zh": 0.03}, "zu": {"xh": 0.2},
}  # fmt: skip
_BORROWED_BY_SCRIPT = {
    "latin": {"chat-latin": 0.002, "en": 0.008},
    "cyrillic": {"chat-cyrillic": 0.005, "en": 0.004},
}
_BORROWED_ELSEWHERE = {"chat-latin": 0.001, "en": 0.004}
_WORD_LIST_OF = {"chat-cyrillic": "ru", "chat-latin": "en"}

_FORMAL = ("voice", "web")  # the sources that are not talk
_POOL_CHARACTERS = 30_000  # from each language of a script
# Pooled text fits every language's letters fairly well, and the router cannot see what words would save.
# The fewer the languages in a pool, the better it fits them.
_HANDICAPS = {"any-latin": 0.15, "any-cyrillic": 0.1, "any-arabic": 0.25}

_MUCH_BORROWED = 1 / 8
_EMOJI_SHARE = 0.02  # of the text that the router sees, or it would take emoji as a sign of some language
_RUNNING = 8  # one line in so many is learned as part of a longer text


def language_materials(languages: Mapping[str, Language]) -> Iterator[Material]:
    languages = with_chat_sorted(languages) | _pools(languages)
    lenders = {name: language.lines for name, language in languages.items()}
    if "hr" in languages:
        lenders["hr-Cyrl"] = in_serbian_cyrillic(languages["hr"]).lines
    russian = [*lenders["chat-cyrillic"], *lenders.get("ru", [])[::2]]
    lenders["ru-lookalike"] = list(map(spelling.with_lookalikes, russian))
    names = {script: name_words(languages, script) for script in ("latin", "cyrillic")}
    for name in sorted(languages):
        yield _material(name, languages, lenders, names.get(languages[name].script, []))
    if "zh" in languages and languages["zh"].files.keys() & _FORMAL:
        yield _han_characters(languages["zh"])


def name_words(languages: Mapping[str, Language], script: str) -> list[str]:
    """The words with a capital inside a sentence. Each stands once, so only its syllables are learned."""
    kin = (each for name, each in languages.items() if each.script == script and name != "de")
    text = "".join(line for each in kin for line in each.files.get("web", []))
    found = re.findall(r"(?<=[^.!?] )[^\W\d_]{3,}", text)
    return sorted({word for word in found if word.istitle()})


def _pools(languages: Mapping[str, Language]) -> dict[str, Language]:
    """For each shared script, as much of each language in it, to stand for those that there is no text of."""
    pools: dict[str, Lines] = {}
    for name, language in languages.items():
        if (pool := f"any-{language.script}") in scripts.SHARED and not re.search("^chat|NFD", name):
            step = sum(map(len, language.lines)) // _POOL_CHARACTERS + 1
            pools.setdefault(pool, []).extend(language.lines[::step])
    return {name: Language({"pool": lines}) for name, lines in pools.items()}


def _material(
    name: str, languages: Mapping[str, Language], lenders: Mapping[str, Lines], names: Sequence[str]
) -> Material:
    language = languages[name]
    own = _own_text(name, language)
    size = math.fsum(text.weight * len(text.data) for text in own)
    loans = _BORROWED_BY_SCRIPT.get(language.script, _BORROWED_ELSEWHERE) | _BORROWED.get(name, {})
    borrowed = [
        _borrow(lenders[lender], share * size)
        for lender, share in loans.items()
        if lender != name and lender in lenders
    ]
    # Heavy texts count more here too.
    forms = message_forms([line for text in own for line in _rows(text) * round(text.weight + 0.4)])
    joints = (b" ", b"\n") if len({style for style, _ in forms}) > 1 else (b"", b"\n")
    texts = [Pieces(as_parsed(_rows(text), forms, _RUNNING, joints), text.weight) for text in own + borrowed]
    counts = count_characters(texts)
    listed = _WORD_LIST_OF.get(name, name)
    words = checked_words(listed, languages) if listed in languages else {}
    lack = max(math.sqrt(_ENOUGH_CHARACTERS / sum(map(len, language.lines))), 1)
    listed_share = min(_LEAST_LISTED * lack, _MOST_LISTED) if listed == name else _LISTED_FOR_CHAT
    texts += as_pieces(words, size * listed_share)
    if names:
        pool = SEPARATOR.join(f" {word}".encode() for word in names)
        texts.append(Pieces([pool], _NAMES * size / len(pool)))

    prior, price = _PRIORS_AND_PRICES.get(name, (1.0, 1.0))
    doubt = sum(prior < step for step in _DOUBT_STEPS)
    written = [*own, *_also_written(name, language, borrowed, size)]
    extras = language_extras(name, language.script, counts)
    found = find_names(" ".join([*(text.data.decode() for text in own + borrowed), *names]), words)
    handicap = _HANDICAPS.get(name, 0.0)
    return Material(name, prior * _SHARE, written, texts, extras, forms, price, handicap, doubt, found)


def _also_written(name: str, language: Language, borrowed: Sequence[Pieces], size: float) -> Iterator[Pieces]:
    """The router must also know a language in NFD, with emoji, and with what it has borrowed much of."""
    if name != "ko":  # whose NFD is in other letters altogether
        yield _pieces(list(map(spelling.decomposed, language.lines[::16])), 0.5)
    emoji = "".join([*scripts.characters_in(scripts.EMOJI), "\n"]).encode()
    yield Pieces([emoji], _EMOJI_SHARE * size / len(emoji))
    yield from (text for text in borrowed if text.weight * len(text.data) > _MUCH_BORROWED * size)


def _han_characters(chinese: Language) -> Material:
    """For Chinese characters whose words are not today's. Rare characters get more than their share."""
    counts = Counter("".join(line for source in _FORMAL for line in chinese.files.get(source, [])))
    flatter = {c: round(math.sqrt(n * math.sqrt(n))) if c.isalpha() else n // 4 for c, n in counts.items()}
    size = sum(flatter.values())
    extras = language_extras("zh", "other", flatter)
    for character, count in flatter.items():
        extras[character.encode()] = extras.get(character.encode(), 0) + count / size
    written = _pieces(["".join(character * count for character, count in flatter.items()) + "\n"], 1.0)
    return Material("any-han", _SHARE / 4, [written], extras=extras, doubt=4)


def _own_text(name: str, language: Language) -> list[Pieces]:
    sizes = {source: sum(map(len, lines)) for source, lines in language.files.items()}
    texts = []
    for source, lines in language.files.items():
        weight = min(math.sqrt(max(sizes.values()) / sizes[source]), _MOST_WEIGHT)
        weight *= _SOURCE_WEIGHTS.get(f"{name}/{source}", _SOURCE_WEIGHTS.get(source, 1.0))
        weight *= _CHAT_WEIGHT if source == "chat" and len(sizes) > 1 else 1
        talk: Lines = []
        prose: Lines = []
        for line in _carelessly(lines, language.script):
            (talk if len(line) < _TALK_CHARACTERS or "?" in line else prose).append(line)
        texts += [_pieces(each, weight * more) for each, more in ((talk, _TALK_WEIGHT), (prose, 1)) if each]
    return texts


def _pieces(lines: Lines, weight: float) -> Pieces:
    return Pieces([line.encode() for line in lines], weight)


def _rows(text: Pieces) -> list[bytes]:
    return [line.removesuffix(b"\n") for line in text.pieces]


def _carelessly(lines: Lines, script: str) -> Lines:
    """A few lines as if typed in a hurry: with no capitals, or with no accents."""
    changed = list(lines)
    changed[5::23] = [line.translate(SMALL_OF) for line in lines[5::23]]
    if script == "latin":
        changed[7::29] = map(spelling.without_accents, lines[7::29])
    return changed


def _borrow(lines: Lines, size: float) -> Pieces:
    """An even sample of about four times `size` bytes, weighted so that it counts as that size."""
    sample = _pieces(lines[:: max(int(sum(map(len, lines)) / (4 * size)), 1)], 1.0)
    return Pieces(sample.pieces, min(size / len(sample.data), 1.0))
