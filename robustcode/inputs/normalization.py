"""Noticing that Unicode's two spellings are mixed: é is one character in NFC, and two in NFD."""

import unicodedata

_SAMPLE_CHARACTERS = 1 << 15
_STRAY_SHARE = 0.001  # real text in either form has a few letters in the other

MIXED_FORMS = (
    "some text spells letters such as é with two characters (Unicode NFD), and other text with one (NFC). "
    "The two spellings count as different symbols. Convert all text to one form, "
    "for example with `uconv -x nfc` or Python's unicodedata.normalize"
)


def normal_form(text: str) -> str | None:
    """Whether most letters at the start of the text are in "NFC" or "NFD". None if both spell them alike."""
    text = text[:_SAMPLE_CHARACTERS]
    composed = unicodedata.normalize("NFC", text)
    split = len(text) - len(composed)
    joined = len(unicodedata.normalize("NFD", composed)) - max(len(text), len(composed))
    if max(split, joined) <= _STRAY_SHARE * len(text):
        return None
    return "NFD" if split > joined else "NFC"
