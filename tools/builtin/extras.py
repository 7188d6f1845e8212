"""What people type in any language and books lack. The lists are model-written; shares are of all symbols."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import product
from string import ascii_lowercase, ascii_uppercase, digits

from robustcode.codec.limits import MAX_SYMBOL_BYTES
from robustcode.codec.rht.case import SMALL_OF
from tools.builtin import scripts, spelling

PRINTABLE = [*map(chr, range(0x20, 0x7F)), "\n"]
_LAYOUT = [".\r\n", ",\r\n", "\r\n\r\n", ",\n", "  ", "    ", " " * 8]
_LINKS = [
    " https://", "https://", " http://", "http://", "www.", " www.", ".com", ".com/", ".org", ".org/", ".net",
    ".html", "gmail.com", "youtu.be/", "t.co/",
]  # fmt: skip
_TIMES = [":00", ":15", ":30", ":45", "00", "000", " 10", " 11", " 12", " 15", " 18", " 20", " 202", " 30"]
_MARKS = [
    "...", "..", "!!", "!!!", "??", "?!", " :)", ":)", " :(", " :D", " ;)", " <3", " -", " (", ' "',
    " &", " +",
]  # fmt: skip
_EMOJI = [*"😂😊😍😭🤣👍🙏😁😉😅😘🥰😎🤔🔥🎉👋😀🙂😢👏💪✅", "❤️", "\ufe0f", "\u200d"]
_LATIN_TALK = [
    " ok", " OK", " lol", " haha", " hahaha", "ha", " wow", " xD", " omg", " hey", " sorry",
    "aaa", "eee", "hhh", "iii", "ooo", "uuu", "yyy",
]  # fmt: skip
_ENGLISH_TALK = [
    " u", " ur", " im", " dont", " cant", " thats", " didnt", " gonna", " wanna", " gotta", " yeah", " yep",
    " nope", " pls", " plz", " thx", " btw", " idk", " tbh", " lmao", " ya", " bro", " dude", " guys", " cuz",
    " okay", " tonight", " tomorrow", " awesome", " cool", " kinda", " text", " RT", " xx", "’s", "’t", "’m",
]  # fmt: skip
_OWN_TALK = {
    "ar": ["ههه", " هههه"],
    "chat-latin": _ENGLISH_TALK,
    "en": _ENGLISH_TALK,
    "es": [" jaja", "ja", " q", " xq"],
    "id": [" wkwk", "wk", " yg", " gak"],
    "ja": ["ww", "笑", "〜", "！"],
    "ko": ["ㅋㅋ", "ㅋ", "ㅎㅎ", "ㅠㅠ", "^^", "~"],
    "pt": [" kkk", "kk", " vc", " pq", " rs"],
    "th": ["555", "นะ", "ค่ะ", "ครับ", "จ้า"],
    "zh": ["哈哈", "啊", "吧", "呢", "吗", "嗯", "～"],
    "zh-Hant": ["哈哈", "啊", "吧", "呢", "嗎", "嗯", "～"],
}
_LAUGHTER = {
    "ar": ["ه", "خ"], "bg": ["ха"], "chat": ["ха", "ах", ")", "ha"], "el": ["χα"], "fa": ["خ", "ه"],
    "he": ["ח"], "hi": ["हा"], "ja": ["w", "ｗ", "笑", "草", "ー"], "ko": ["ㅋ", "ㅎ", "ㅠ", "ㅜ", "하"],
    "ru": ["ха", "ах", "хи"], "th": ["5"], "uk": ["ха", "ах"],
    "zh": ["哈", "呵", "嘿", "嘻", "啊", "！", "？", "。"],
}  # fmt: skip
_REST_BITS, _LARGE_REST_BITS = 14, 19  # for the unseen letters of an alphabet, and of a large script
# Yiddish, Maithili and Sanskrit come to these codes, and write these signs far more often.
_NEIGHBOURS_LETTERS = {"he": "\u05b7\u05b8\u05bc\u05bf\u05f0\u05f1\u05f2", "hi": "\u0901\u0903\u093d"}
_RUN_LETTERS = 160  # so many of a language's commonest letters get a token for their runs
_USUAL_SHARE = 1 / 20_000  # a rarer character is a guest in its text


def shares(symbols: Iterable[str], bits: int) -> dict[bytes, float]:
    """Shares that would give each symbol a codeword of about `bits`."""
    return {symbol.encode(): 2.0**-bits for symbol in symbols}


def pairs_of(firsts: Iterable[str], seconds: Iterable[str]) -> list[str]:
    return [a + b for a, b in product(firsts, seconds)]


def runs(units: Iterable[str], times: Iterable[int] = range(1, MAX_SYMBOL_BYTES + 1)) -> list[str]:
    """Each unit repeated, as far as that fits in a symbol."""
    return [unit * n for unit, n in product(units, times) if len(unit.encode()) * n <= MAX_SYMBOL_BYTES]


def longest_runs(units: Iterable[str]) -> list[str]:
    return [unit * (MAX_SYMBOL_BYTES // len(unit.encode())) for unit in units]


def typed_anywhere(name: str, *, latin: bool) -> dict[bytes, float]:
    laughter = _LAUGHTER.get(name.partition("-")[0], [])
    return (
        shares([*runs("!?.", range(4, 17)), *runs(")-", [4, 16]), *runs("😂🤣😭👍", [4])], 18)
        | shares(runs("aeiosuy" * latin, [4, 8]), 18)
        | shares([*runs(laughter, [2, 3]), *longest_runs(laughter), *_LAYOUT], 14)
        | shares(PRINTABLE, 15)
        | shares("\t\r„“”‘’«»–—…€°\u00a0", 16)
        | shares([*_LINKS, *_TIMES, *_MARKS, *_EMOJI, *(_LATIN_TALK if latin else [])], 15)
        | shares(ascii_uppercase, 14)
        | shares([*ascii_lowercase, *(f" {digit}" for digit in digits), *_OWN_TALK.get(name, [])], 13)
        | shares([*digits, *"!?:/-)@#_", " @", " #", "\n\n"], 13)
        | shares(" \n.,", 10)
    )


def language_extras(name: str, script: str, counts: Mapping[str, float]) -> dict[bytes, float]:
    """What the text has too little of: the rest of its script, capitals, runs, and the parts of NFD."""
    size = math.fsum(counts.values())
    usual = [c for c, n in Counter(counts).most_common() if n > size * _USUAL_SHARE and not c.isascii()]
    capitals = [chr(capital) for capital, small in SMALL_OF.items() if chr(small) in usual]
    marks = re.findall("[\u0300-\u036f\u3099\u309a]", spelling.decomposed("".join(usual)))
    repeated = usual[:_RUN_LETTERS] if script == "other" else []  # the other scripts have a code for runs
    rest = scripts.rest_of_script(name)
    return (
        shares(scripts.characters_in([(0x0410, 0x044F)] * (script == "cyrillic")), 16)
        | shares(rest, _LARGE_REST_BITS if len(rest) > 1000 else _REST_BITS + (len(rest) > 200))
        | shares([*longest_runs(repeated), *runs(repeated, [3])], 18)
        | shares(capitals, 16)
        | shares(_NEIGHBOURS_LETTERS.get(name, ""), 11)
        | shares(marks, 12)
        | typed_anywhere(name, latin=script == "latin")
        | shares(scripts.characters_in(scripts.SHARED.get(name, ())), 13)
    )
