"""What people type in any language and books lack. The lists are model-written; shares are of all symbols."""

from collections.abc import Iterable
from string import ascii_lowercase, ascii_uppercase, digits

_LINKS = [
    " https://", "https://", " http://", "http://", "www.", " www.", ".com", ".com/", ".org", ".org/", ".net",
    ".html", "gmail.com", "youtu.be/", "t.co/",
]  # fmt: skip
_TIMES = [":00", ":15", ":30", ":45", "00", "000", " 10", " 11", " 12", " 15", " 18", " 20", " 202", " 30"]
_MARKS = [
    "...",
    "..",
    "!!",
    "!!!",
    "??",
    "?!",
    " :)",
    ":)",
    " :(",
    " :D",
    " ;)",
    " <3",
    " -",
    " (",
    ' "',
    " &",
    " +",
]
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


def shares(symbols: Iterable[str], bits: int) -> dict[bytes, float]:
    """Shares that would give each symbol a codeword of about `bits`."""
    return {symbol.encode(): 2.0**-bits for symbol in symbols}


def staples(name: str, *, latin: bool) -> dict[bytes, float]:
    return (
        shares(map(chr, range(0x21, 0x7F)), 15)
        | shares("\t“”‘’«»–—…€°\u00a0", 16)
        | shares([*ascii_uppercase, *_LINKS, *_TIMES, *_MARKS, *_EMOJI, *(_LATIN_TALK if latin else [])], 14)
        | shares([*ascii_lowercase, *(f" {digit}" for digit in digits), *_OWN_TALK.get(name, [])], 13)
        | shares([*digits, *"!?:/-)@#", " @", " #", "\n\n"], 12)
        | shares(" \n.,", 9)
    )
