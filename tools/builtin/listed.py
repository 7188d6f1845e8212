"""Codes for odd messages of a simple shape, whose symbols can be listed: replies, ids, runs, emoji, digits.

The length of each opening is given in bits. It is as long as its kind can bear: other messages pay for it.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from string import ascii_letters, ascii_lowercase, ascii_uppercase, digits, punctuation

from robustcode.training.corpus import Pieces
from tools.builtin import scripts
from tools.builtin.extras import PRINTABLE, longest_runs, pairs_of, runs, shares
from tools.builtin.material import Material
from tools.builtin.patterns import FIELDS, made_up_lines
from tools.builtin.sources import Language

REPLIES = "replies"
_LAUGHS = (
    "ha", "ah", "he", "hi", "ho", "ja", "je", "ji", "xa", "lo", "ol", "rs", "wk", "ks", "xd", "hue", "ke",
)  # fmt: skip
_COMMONEST = "etaoin"
_FACES = (":)", ":(", ";)", ":D", ":P", ":p", ":/", ":o", ":*", ":3", "<3", "=)", "+1", "-1")
_RULES = "-=_*.#~!?+ "  # the signs that long lines are drawn with
_DRAWING = "─━═│║█▓▒░▀▄■□●○▬•·…—–★☆♥→←∞°×"
_TILES = "⬛⬜🟥🟧🟨🟩🟦🟪🟫🔴🟡🟢🔵⚫⚪❌⭕✅"
_HANDS, _SKIN_TONES = "👍👎👏🙏👋💪👌🙌", "🏻🏼🏽🏾🏿"
_TAGS = 0xE0000  # the flags of England, Scotland and Wales are spelled in an invisible copy of ASCII
_BASE64_HANDICAP = 0.2  # no run of letters surprises it, so it would pass for any language that has no code


def listed_materials(languages: Mapping[str, Language]) -> Iterator[Material]:
    yield _replies()
    yield from _ids()
    yield from _runs()
    yield from _pictures(Counter("".join(line for each in languages.values() for line in each.lines[::2])))
    yield from _numerals()


def _listed(name: str, bits: int, symbols: Mapping[bytes, float], lines: Iterable[str]) -> Material:
    written = [Pieces([f"{line}\n".encode() for line in lines])]
    return Material(name, 2.0**-bits, written, extras=shares(PRINTABLE, 15) | dict(symbols), foreign=2.0**-12)


def _evenly(symbols: Iterable[str], share: float) -> dict[bytes, float]:
    encoded = [symbol.encode() for symbol in symbols]
    return dict.fromkeys(encoded, share / len(encoded))


def _replies() -> Material:
    """Four bits to open, twelve for two letters and eight for one: no short word grows."""
    small, capital = ascii_lowercase, ascii_uppercase
    pairs = [*pairs_of(ascii_letters, small), *pairs_of(capital, capital), *pairs_of(digits, digits), *_FACES]
    pairs += [*pairs_of(small, "!?."), *pairs_of("!?", "!?")]
    pairs += [*runs(punctuation, [2]), "()", "[]", "{}", "<>"]
    rare = scripts.characters_in([(0x01A0, 0x01B0), (0x0218, 0x021B), (0x0300, 0x030C), (0x1EA0, 0x1EF9)])
    rare += scripts.characters_in([(0x0391, 0x03A1), (0x03A3, 0x03CE), (0x0401, 0x0457)])
    symbols = shares(rare, 14) | shares([*pairs, *scripts.characters_in([(0x00C0, 0x017E)]), *"șȘțȚơƠưƯ"], 12)
    symbols |= shares(punctuation, 10) | shares([*ascii_letters, *digits, *" .!?"], 8)
    symbols |= shares(pairs_of(_COMMONEST, _COMMONEST), 10)
    return _listed(REPLIES, 4, symbols, ["ok"])


def _ids() -> Iterator[Material]:
    """Two hex digits make a symbol, so that what else a code needs costs only a fraction of a bit."""
    for field, case in (("x", ""), ("X", " in capitals")):
        singles = FIELDS[field]
        pairs, rest = pairs_of(singles, singles), shares([*singles, "\n", " ", "0x", "{", "}", "-"], 12)
        examples = {"hex": ["`x*8-64`"], "uuid": ["`x*8`-`x*4`-`x*4`-`x*4`-`x*12`"]}
        lines = {kind: [line[:-1] for line in made_up_lines(kind, 2000, examples)] for kind in examples}
        zeros = shares(runs("0" + singles[-1], [8, 16]), 12)
        yield _listed(f"hex{case}", 8, rest | zeros | shares(pairs, 8), lines["hex"])
        dashed = shares(pairs_of("-", pairs), 10)
        yield _listed(f"UUID{case}", 6, rest | _evenly(pairs, 0.74) | dashed, lines["uuid"])
    symbols = _evenly(ascii_letters + digits, 0.93) | shares("+/", 7)
    symbols |= shares("-_", 8) | shares(["=", "==", "\n", "."], 8)
    random = made_up_lines("base64", 4000, {"base64": ["`b64*40`", "`b64*22`=="]})
    yield replace(_listed("base64", 8, symbols, random), handicap=_BASE64_HANDICAP)


def _runs() -> Iterator[Material]:
    signs = [*punctuation, " ", "\n", "\t"]
    symbols = _evenly(runs(signs), 0.12) | _evenly(runs(_RULES), 0.12) | _evenly(signs, 0.06)
    symbols |= _evenly(runs(_DRAWING), 0.02) | _evenly(longest_runs(_DRAWING), 0.06)
    symbols |= _evenly(longest_runs(signs), 0.25) | shares(longest_runs(_RULES), 5)
    patterns = longest_runs(["-=", "=-", "- ", "* ", ". ", "!?", "?!", "<>", "/\\", "+-", "-_", "~*"])
    lines = [run * 2 for run in [*longest_runs([*signs, *_RULES, *_DRAWING]), *patterns] if "\n" not in run]
    yield _listed("runs of signs", 7, symbols | _evenly(patterns, 0.02), lines)

    laughs = [*_LAUGHS, *map(str.upper, _LAUGHS)]
    symbols = _evenly(runs(ascii_letters), 0.2) | _evenly(runs(laughs), 0.12)
    symbols |= _evenly([*ascii_letters, *" !"], 0.12)
    symbols |= _evenly(longest_runs(ascii_letters), 0.4) | _evenly(longest_runs(laughs), 0.1)
    symbols |= _evenly([run.capitalize() for run in runs(_LAUGHS)], 0.04)
    yield _listed("runs of letters", 7, symbols, longest_runs([*ascii_lowercase * 2, *_LAUGHS]))

    # The router sees a run only where it hashes several characters. Other scripts have runs in their codes.
    letters = scripts.characters_in([(0x00C0, 0x00FF), (0x0410, 0x0457), (0x0627, 0x064A)])
    laughs = ["ха", "ах", "хи", "хе", "ХА", "АХ", "ХИ", "ХЕ"]
    symbols = _evenly(runs(letters), 0.4) | _evenly(longest_runs(letters), 0.3)
    symbols |= _evenly([*letters, *" !)"], 0.2) | _evenly(runs(laughs), 0.08)
    yield _listed("runs of other letters", 10, symbols, runs([*letters, *laughs], [4, 8]))


def _pictures(uses: Mapping[str, int]) -> Iterator[Material]:
    emoji = scripts.characters_in(scripts.EMOJI)
    # The square root of their use in the training text leaves room for the rare ones.
    weights = {each: math.sqrt(uses.get(each, 0) + 8) for each in emoji}
    size = math.fsum(weights.values())
    symbols: dict[bytes, float] = {}
    for each, weight in weights.items():
        forms = {each: 0.6, each * 4: 0.12}
        if ord(each) <= 0xFFFF:  # these old signs are mostly followed by "show this as an emoji"
            forms |= {each: 0.2, f"{each}\ufe0f": 0.2, f"{each}\ufe0f" * 2: 0.1}
        symbols |= {form.encode(): share * weight / size for form, share in forms.items()}
    symbols |= shares("\ufe0f\u200d ", 6) | shares("\n", 4) | shares(_SKIN_TONES + _TILES, 8)
    symbols |= shares(runs(pairs_of(_HANDS, _SKIN_TONES)), 12) | shares(runs(_TILES, [4]), 10)
    tagged = ["🏴" + "".join(chr(_TAGS + ord(c)) for c in f"gb{land}\x7f") for land in ("eng", "sct", "wls")]
    symbols |= shares([half for flag in tagged for half in (flag[:4], flag[4:])], 12)
    yield _listed("emoji", 7, symbols, ["".join(emoji), "\ufe0f\u200d" * 50, _TILES * 5, *tagged])

    letters = scripts.characters_in([(0x1F1E6, 0x1F1FF)])
    yield _listed("flags", 10, _evenly(letters, 0.8) | shares(" ", 3) | shares("\n", 6), ["".join(letters)])


def _numerals() -> Iterator[Material]:
    """The router hashes runs of Arabic and Devanagari, and would lose their digits among the rest."""
    shapes = {"line": ["`d*2-12`", "`d*2-12`", "`d*2-4``gap``d*2-4``gap``d*2-4`"], "gap": " .:/-"}
    lines = [line[:-1] for line in made_up_lines("line", 6000, shapes)]
    for name, zeros in scripts.ZEROS.items():
        numerals = [[chr(zero + digit) for digit in range(10)] for zero in zeros]
        symbols = _evenly([digit for row in numerals for digit in row], 0.8) | _evenly(" .,:/-+٫٬", 0.18)
        spellings = (dict(zip(b"0123456789", row, strict=True)) for row in numerals)
        yield _listed(name, 10, symbols, (line.translate(each) for each in spellings for line in lines))
