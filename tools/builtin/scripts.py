"""Scripts as ranges of Unicode. Listed here so that the table does not depend on Python's version."""

from collections.abc import Collection, Iterable

Ranges = tuple[tuple[int, int], ...]

# Scripts with no training text. Each gets a code in which all its characters are equally likely.
UNSEEN: dict[str, Ranges] = {
    "Syriac": ((0x0700, 0x074F),),
    "NKo": ((0x07C0, 0x07FF),),
    "Samaritan/Mandaic": ((0x0800, 0x085F),),
    "Cherokee": ((0x13A0, 0x13FD), (0xAB70, 0xABBF)),
    "Canadian syllabics": ((0x1400, 0x167F), (0x18B0, 0x18F5)),
    "Ogham/Runic": ((0x1680, 0x16F8),),
    "Philippine scripts": ((0x1700, 0x177F),),
    "Mongolian script": ((0x1800, 0x18AA),),
    "Limbu/Tai Le/New Tai Lue": ((0x1900, 0x19DF),),
    "Buginese/Tai Tham": ((0x1A00, 0x1AAD),),
    "Balinese/Sundanese/Batak": ((0x1B00, 0x1BFF),),
    "Lepcha/Ol Chiki": ((0x1C00, 0x1C7F),),
    "Georgian capitals": ((0x10A0, 0x10C5), (0x1C90, 0x1CBF)),
    "Box drawing": ((0x2500, 0x25FF),),
    "Braille": ((0x2800, 0x28FF),),
    "Glagolitic/Coptic": ((0x03E2, 0x03EF), (0x2C00, 0x2C5F), (0x2C80, 0x2CFF)),
    "Tifinagh": ((0x2D30, 0x2D70),),
    "Bopomofo": ((0x3105, 0x312F), (0x31A0, 0x31BF)),
    "Yi": ((0xA000, 0xA48C),),
    "Lisu": ((0xA4D0, 0xA4FF),),
    "Vai/Bamum": ((0xA500, 0xA62B), (0xA6A0, 0xA6F7)),
    "Syloti Nagri/Phags-pa/Saurashtra": ((0xA800, 0xA8D9),),
    "Kayah Li/Rejang/Javanese": ((0xA900, 0xA9DF),),
    "Cham/Tai Viet": ((0xAA00, 0xAADF),),
    "Meetei Mayek": ((0xAAE0, 0xAAF6), (0xABC0, 0xABF9)),
    "Arabic presentation forms": ((0xFB50, 0xFBFF), (0xFE70, 0xFEFC)),
    "Full and half width forms": ((0x3000, 0x3000), (0xFF01, 0xFF9F)),
    "Scripts from U+10000": ((0x10000, 0x10FFF),),
    "Scripts from U+11000": ((0x11000, 0x11FFF),),
    "Cuneiform/hieroglyphs": ((0x12000, 0x1254F), (0x13000, 0x1345F), (0x14400, 0x14646)),
    "Scripts from U+16800": ((0x16800, 0x16FFF),),
    "Mathematical letters": ((0x1D400, 0x1D7FF),),
    "Scripts from U+1E000": ((0x1E000, 0x1E95F),),
}

# Scripts that many languages share, with the letters that the others among them add.
SHARED: dict[str, Ranges] = {
    "any-arabic": ((0x0671, 0x06D5),),
    "any-cyrillic": ((0x0450, 0x045F), (0x0490, 0x04F9), (0x0524, 0x0527)),
    "any-latin": ((0x00DF, 0x017E), (0x01A1, 0x01A1), (0x01B0, 0x01B0), (0x0253, 0x025B), (0x0300, 0x0304)),
}

_CJK_SIGNS = ((0x2025, 0x2025), (0x203B, 0x203B), (0x3000, 0x3015), (0xFF01, 0xFF5E))
# The rest of a language's script, which its training text may lack, and its neighbours in that script use.
_REST_BY_SCRIPT: dict[str, Ranges] = {
    "am ti": ((0x1200, 0x137C),),
    "ar ckb fa ps sd ug ur": ((0x060C, 0x06FF),),
    "as bn": ((0x0980, 0x09FE),),
    "bo": ((0x0F00, 0x0FDA),),
    "dv": ((0x0780, 0x07B1),),
    "el": ((0x0384, 0x03CE), (0x1F00, 0x1FFC)),
    "gu": ((0x0A81, 0x0AF1),),
    "he": ((0x0591, 0x05F4),),
    "hi mr ne": ((0x0900, 0x097F),),
    "hy": ((0x0531, 0x058A),),
    "ja": (*_CJK_SIGNS, (0x3041, 0x30FF)),
    "ka": ((0x10D0, 0x10FF),),
    "kk": ((0x0400, 0x04FF),),
    "km": ((0x1780, 0x17E9), (0x200B, 0x200B)),
    "kn": ((0x0C80, 0x0CF2),),
    "ko": ((0x3000, 0x3015), (0x3131, 0x3163)),
    "ko-NFD": ((0x1100, 0x11FF),),
    "lo": ((0x0E81, 0x0EDF), (0x200B, 0x200B)),
    "ml": ((0x0D00, 0x0D7F),),
    "my": ((0x1000, 0x109F), (0x200B, 0x200B)),
    "or": ((0x0B01, 0x0B77),),
    "pa": ((0x0A01, 0x0A76),),
    "si": ((0x0D81, 0x0DF4),),
    "ta": ((0x0B82, 0x0BFA),),
    "te": ((0x0C00, 0x0C7F),),
    "th": ((0x0E01, 0x0E5B),),
    "yue zh zh-Hant": _CJK_SIGNS,
}
REST = dict(sorted((name, ranges) for names, ranges in _REST_BY_SCRIPT.items() for name in names.split()))

# The everyday characters of the large scripts: a national character set, or its first level, by lead byte.
NATIONAL_SETS = {
    "ja": ("euc_jp", 0xB0, 0xF4),
    "ko": ("euc_kr", 0xB0, 0xC8),
    "yue": ("big5", 0xA4, 0xC5),
    "zh": ("gb2312", 0xB0, 0xF7),
    "zh-Hant": ("big5", 0xA4, 0xC5),
}

EMOJI: Ranges = (
    (0x231A, 0x231B),
    (0x23E9, 0x23FA),
    (0x2600, 0x27BF),
    (0x2B05, 0x2B07),
    (0x2B1B, 0x2B1C),
    (0x2B50, 0x2B55),
    (0x1F191, 0x1F19A),
    (0x1F1E6, 0x1F1FF),
    (0x1F300, 0x1F64F),
    (0x1F680, 0x1F6FF),
    (0x1F7E0, 0x1F7EB),
    (0x1F90C, 0x1F9FF),
    (0x1FA70, 0x1FAFF),
)
# The zero of each script that has digits of its own in daily use.
ZEROS = {
    "Arabic digits": (0x0660, 0x06F0),
    "Devanagari digits": (0x0966,),
    "other digits": (*range(0x09E6, 0x0DE7, 0x80), 0x0E50, 0x0ED0, 0x0F20, 0x1040, 0x17E0, 0x1810, 0xFF10),
}
# Letters and signs that names and quotations bring into any text.
COMMON: Ranges = (
    (0x0000, 0x024F),
    (0x0300, 0x0323),
    (0x0384, 0x04FF),
    (0x1E00, 0x1EFF),
    (0x2000, 0x206F),
    (0x20A0, 0x20BF),
    (0x2190, 0x21FF),
)


def characters_in(ranges: Iterable[tuple[int, int]]) -> list[str]:
    return [chr(point) for first, last in ranges for point in range(first, last + 1)]


def without_text(languages: Collection[str]) -> dict[str, Ranges]:
    """The scripts in which none of the languages is written."""
    written = [REST.get(language) for language in languages]
    return UNSEEN | {f"script of {name}": ranges for name, ranges in REST.items() if ranges not in written}


def rest_of_script(language: str) -> list[str]:
    rest = characters_in(REST.get(language, ()))
    if language in NATIONAL_SETS:
        codec, first, last = NATIONAL_SETS[language]
        pairs = (bytes([lead, trail]) for lead in range(first, last + 1) for trail in range(0x40, 0xFF))
        decoded = (pair.decode(codec, "ignore") for pair in pairs)
        rest += [text for text in decoded if len(text) == 1 and not text.isascii()]
    return rest
