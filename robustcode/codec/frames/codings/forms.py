"""A block's form: how its text differs from the UTF-8 that the adaptive model sees."""

import re

from robustcode.errors import CorruptError

AS_IS, ESCAPED, UTF16, LATIN1 = range(4)
_ENCODINGS = {UTF16: "utf-16-le", LATIN1: "latin-1"}


def preload() -> None:
    _recoded(b"ab", "utf-16-le", "utf-16-be")


def has_escapes(text: bytes) -> bool:
    return text.isascii() and 1000 * text.count(b"\\u") > len(text)


def to_coded(text: bytes) -> tuple[int, bytes]:
    def unescaped(match: re.Match[bytes]) -> bytes:
        return _recoded(bytes.fromhex(match[0].replace(b"\\u", b"").decode()), "utf-16-be", "utf-8")

    if has_escapes(text):
        return ESCAPED, re.sub(rb"(?:\\u(?!00[0-7])[0-9a-f]{4})+", unescaped, text)
    if len(text) % 2 == 0 and 100 * _wide_spaces(text) > len(text):
        return UTF16, _recoded(text, "utf-16-le", "utf-8")
    sound = text.decode(errors="ignore")
    if sound.isascii() and len(text) > len(sound) > 0.8 * len(text) and b"\0" not in text:
        return LATIN1, _recoded(text, "latin-1", "utf-8")
    return AS_IS, text


def _wide_spaces(text: bytes) -> int:
    """Spaces and line ends as UTF-16 writes them. Binary data has them too, but more pairs of zeros."""
    return text.count(b" \0") + text.count(b"\n\0") - text.count(b"\0\0")


def from_coded(form: int, coded: bytes) -> bytes:
    def escaped(match: re.Match[bytes]) -> bytes:
        return (" " + _recoded(match[0], "utf-8", "utf-16-be").hex(" ", 2)).replace(" ", "\\u").encode()

    try:
        if form == ESCAPED:
            return re.sub(rb"[\x80-\xff]+", escaped, coded)
        return _recoded(coded, "utf-8", _ENCODINGS[form]) if form else coded
    except UnicodeError:
        raise CorruptError("damaged: a block does not have the form that it claims") from None


def _recoded(text: bytes, old: str, new: str) -> bytes:
    return text.decode(old, "surrogatepass").encode(new, "surrogatepass")
