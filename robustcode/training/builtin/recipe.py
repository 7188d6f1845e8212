"""A code for each language and kind of chat, for figures, and for languages and scripts with no text."""

import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from robustcode.codec.case import SMALL_OF
from robustcode.codec.code import Code
from robustcode.codec.table import Table
from robustcode.errors import InputError
from robustcode.training.assembly import Layout
from robustcode.training.builtin import scripts, spelling
from robustcode.training.builtin.figures import made_up_lines
from robustcode.training.builtin.handles import is_mention, ordinary_words, thin_out_handles
from robustcode.training.builtin.staples import shares, staples
from robustcode.training.corpus import Corpus, as_parsed, message_forms
from robustcode.training.features import code_points
from robustcode.training.lengths import Solver, make_code
from robustcode.training.routing import train_router
from robustcode.training.sources import walk
from robustcode.training.tokens import SEPARATOR, Text
from robustcode.training.trainer import fit_budget
from robustcode.training.vocabulary import learn_symbols

MAX_BYTES = 1_490_000
_MAX_TOKENS = 15_000
# A code for unknown text does best with few tokens, which are then syllables and not any language's words.
_FEW_TOKENS = dict.fromkeys([*scripts.SHARED, "figures"], 800)
_SHARED_CHARACTERS = 30_000  # from each language of a script
_SHARED_LETTER_BITS = 13
# Pooled text fits every language's letters fairly well, and the router cannot see what words would save.
# The fewer the languages in a pool, the better it fits them.
_HANDICAPS = {"any-latin": 0.2, "any-cyrillic": 0.3, "any-arabic": 0.5}

Lines = list[str]

# What else a code learns from, as a share of its own text: chat, a close relative, a lingua franca.
_BORROWED: dict[str, dict[str, float]] = {
    "af": {"nl": 0.05},
    "az": {"tr": 0.05},
    "be": {"ru": 0.03},
    "chat-cyrillic": {"ru": 0.25},
    "chat-latin": {"en": 0.3, "de": 0.07, "it": 0.07, "pl": 0.07},
    "da": {"nb": 0.1},
    "en": {"chat-latin": 0.15},
    "hr": {"sr-Latn": 0.5},
    "mr": {"hi": 0.05},
    "nb": {"da": 0.1},
    "ne": {"hi": 0.08},
    "ru": {"chat-cyrillic": 0.15},
    "sk": {"cs": 0.03},
    "sl": {"hr": 0.03},
    "sr": {"hr-Cyrl": 0.3},
    "zh": {"zh-Hant": 0.05},
    "zh-Hant": {"zh": 0.05},
}
_BORROWED_BY_SCRIPT = {
    "latin": {"chat-latin": 0.02, "en": 0.015},
    "cyrillic": {"chat-cyrillic": 0.02, "en": 0.005},
}
_BORROWED_ELSEWHERE = {"chat-latin": 0.003, "en": 0.004}
# A guess at how much more often than the rest these open a message.
_PRIORS = (
    dict.fromkeys(["chat-latin", "en"], 8)
    | dict.fromkeys(["chat-cyrillic", "es", "ru", "zh"], 4)
    | dict.fromkeys(["ar", "de", "figures", "fr", "hi", "id", "it", "ja", "pt"], 2)
)
_CHAT_LANGUAGES = ("de", "en", "es", "fr", "it", "nl", "pl", "pt", "ru", "uk")
_SCRIPT_PRIOR = 1 / 16
_FOREIGN_SHARE = 2.0**-10
# The kernel leaves its fast loop for a codeword longer than this.
_FAST_BITS = 19


def build(data: Path) -> Table:
    corpora = read_corpora(data)
    groups = [[corpus] for corpus in corpora]
    layout = Layout(groups, "tokens", Solver(), train_router(groups, order=3), base=_base_code(corpora))
    symbols = {
        c.name: {
            symbol
            for symbol in learn_symbols(c, _FEW_TOKENS.get(c.name, _MAX_TOKENS))
            if not is_mention(symbol)
        }
        for c in corpora
    }
    return Table.from_bytes(fit_budget(layout, symbols, MAX_BYTES).data)


def read_corpora(data: Path) -> list[Corpus]:
    sources = {folder.name: list(map(_lines, walk(folder))) for folder in sorted((data / "train").iterdir())}
    ordinary = ordinary_words(
        "".join("".join(lines) for name in _CHAT_LANGUAGES for lines in sources.get(name, []))
    )
    for path in walk(data / "train-chat"):
        sources[f"chat-{path.stem}"] = [thin_out_handles(_lines(path), ordinary)]
    if missing := {"chat-cyrillic", "chat-latin", "en", "hr", "sr", "uz"} - sources.keys():
        raise InputError(f"{data} has no text for {', '.join(sorted(missing))}")
    sources["uz-Cyrl"] = [_split(spelling.uzbek_in_cyrillic("".join(lines))) for lines in sources["uz"]]

    lenders = {name: [line for lines in files for line in lines] for name, files in sources.items()}
    for name, lines in (_pools(lenders) | {"figures": made_up_lines(20_000)}).items():
        sources[name], lenders[name] = [lines], lines
    lenders["sr-Latn"] = _split(spelling.to_latin("".join(lenders["sr"]), spelling.SERBIAN))
    lenders["hr-Cyrl"] = _split(spelling.to_cyrillic("".join(lenders["hr"]), spelling.SERBIAN))
    languages = [_language(name, sources[name], lenders) for name in sorted(sources)]
    return languages + [_script(name, ranges) for name, ranges in scripts.without_text(sources).items()]


def _pools(languages: Mapping[str, Lines]) -> dict[str, Lines]:
    """For each shared script, as much of each language in it, to stand for those that there is no text of."""
    pools: dict[str, Lines] = {}
    for _, lines in sorted(languages.items()):
        if (pool := f"any-{_script_of(lines)}") in scripts.SHARED:
            pools.setdefault(pool, []).extend(lines[:: sum(map(len, lines)) // _SHARED_CHARACTERS + 1])
    return pools


def _lines(path: Path) -> Lines:
    try:
        return _split(path.read_text("utf-8-sig"))
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not UTF-8 at byte {error.start:,}") from None


def _split(text: str) -> Lines:
    return [f"{line}\n" for line in text.split("\n") if line]


def _language(name: str, files: Sequence[Lines], lenders: Mapping[str, Lines]) -> Corpus:
    script = _script_of(lenders[name])
    sizes = [sum(map(len, lines)) for lines in files]
    # A small source adds more that is new than its size says, so its lines count for more.
    own = [
        (_carelessly(lines, script), min(math.sqrt(max(sizes) / size), 2.0))
        for lines, size in zip(files, sizes, strict=True)
        if size
    ]
    own_size = sum(weight * sum(map(len, lines)) for lines, weight in own)
    borrowed = [
        _borrow(lenders[lender], share * own_size)
        for lender, share in (
            _BORROWED_BY_SCRIPT.get(script, _BORROWED_ELSEWHERE) | _BORROWED.get(name, {})
        ).items()
        if lender != name and lender in lenders
    ]

    raw = [Text([line.encode() for line in lines], weight) for lines, weight in own + borrowed]
    forms = message_forms([line for text in raw[: len(own)] for line in text.pieces])
    joints = (b" ", b"\n") if len({style for style, _ in forms}) > 1 else (b"", b"\n")
    texts = tuple(Text(as_parsed(text.pieces, forms, 4, joints), text.weight) for text in raw)
    counts = _count_characters(texts)
    capitals = [
        chr(capital) for capital, small in SMALL_OF.items() if counts.get(chr(small).encode(), 0) > 20
    ]
    rest = scripts.rest_of_script(name)
    # The less text there was, the more of the script it has missed.
    rest_bits = min(int(own_size).bit_length() + 1 + (len(rest) > 1000), _FAST_BITS)
    extras = shares(rest, rest_bits) | shares(capitals, 16) | staples(name, latin=script == "latin")
    extras |= shares(scripts.characters_in(scripts.SHARED.get(name, ())), _SHARED_LETTER_BITS)
    prior, handicap = _PRIORS.get(name, 1), _HANDICAPS.get(name, 0.0)
    return Corpus(name, counts, texts, tuple(raw[: len(own)]), forms, extras, prior, _FOREIGN_SHARE, handicap)


def _count_characters(texts: Sequence[Text]) -> dict[bytes, float]:
    counts: dict[bytes, float] = {}
    for text in texts:
        found = np.bincount(code_points(b"".join(text.pieces).replace(SEPARATOR, b"")))
        for point in np.flatnonzero(found).tolist():
            counts[chr(point).encode()] = counts.get(chr(point).encode(), 0) + text.weight * int(found[point])
    return counts


def _script_of(lines: Lines) -> str:
    text = "".join(lines[:: len(lines) // 500 + 1])
    letters = {"latin": "[a-z]", "cyrillic": "[а-я]", "arabic": "[\u0621-\u06d3]"}
    return next(
        (name for name, kind in letters.items() if 3 * len(re.findall(kind, text)) > len(text)), "other"
    )


def _carelessly(lines: Lines, script: str) -> Lines:
    """A few lines as if typed in a hurry: with no capitals, or with no accents."""
    changed = list(lines)
    changed[5::23] = [line.translate(SMALL_OF) for line in lines[5::23]]
    if script == "latin":
        changed[7::29] = map(spelling.without_accents, lines[7::29])
    return changed


def _borrow(lines: Lines, size: float) -> tuple[Lines, float]:
    """An even sample of about three times the size, and the weight that makes it count as that size."""
    sample = lines[:: max(int(sum(map(len, lines)) / (3 * size)), 1)]
    return sample, min(size / sum(map(len, sample)), 1.0)


def _script(name: str, ranges: scripts.Ranges) -> Corpus:
    letters = scripts.characters_in(ranges)
    counts = {letter.encode(): 1000.0 for letter in letters} | {b" ": 160.0 * len(letters)}
    # As staples, the letters stay whatever the budget. Runs of code points pack to almost nothing.
    extras = shares(letters, 24) | staples(name, latin=False) | shares("،؟।", 10) | shares(".,", 7)
    return Corpus(name, counts, staples=extras, prior=_SCRIPT_PRIOR, foreign=2.0**-7)


def _base_code(corpora: Sequence[Corpus]) -> Code:
    """Robust over the languages' characters, as in the paper, with room for emoji and other escapes."""
    extras = shares(scripts.characters_in(scripts.COMMON), 16) | shares(
        scripts.characters_in(scripts.EMOJI), 13
    )
    rows = []
    for corpus in corpora:
        if corpus.texts:
            size = math.fsum(corpus.counts.values())
            rows.append(
                {s: corpus.counts.get(s, 0) / size + extras.get(s, 0) for s in {*corpus.counts, *extras}}
            )
    return make_code(rows, Solver(), escapes=2.0**-6, switch=True)[0]
