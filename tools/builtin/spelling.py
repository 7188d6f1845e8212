"""The same words as people also write them: without accents, or in the language's other alphabet."""

import re
import unicodedata


def _pairs(cyrillic: str, latin: str) -> dict[str, str]:
    small = dict(zip(cyrillic, latin.split(" "), strict=True))
    return small | {letter.upper(): spelled.capitalize() for letter, spelled in small.items()}


SERBIAN = _pairs(
    "абвгдђежзијклљмнњопрстћуфхцчџш", "a b v g d đ e ž z i j k l lj m n nj o p r s t ć u f h c č dž š"
)
UZBEK = _pairs(
    "абвгдеёжзийклмнопрстуфхчшъюяўқғҳ",
    "a b v g d e yo j z i y k l m n o p r s t u f x ch sh ’ yu ya o‘ q g‘ h",
)
LOOKALIKES = str.maketrans("aeopcyxABEKMHOPCTX", "аеорсухАВЕКМНОРСТХ")


def to_latin(text: str, alphabet: dict[str, str]) -> str:
    return "".join([alphabet.get(letter, letter) for letter in text])


def to_cyrillic(text: str, alphabet: dict[str, str]) -> str:
    letters = {spelled: letter for letter, spelled in reversed(alphabet.items())}
    pattern = "|".join(sorted(letters, key=len, reverse=True))
    return re.sub(f"(?:{pattern})(?!‘)", lambda found: letters[found[0]], text)


def uzbek_in_cyrillic(text: str) -> str:
    # A word's first "e" is э, and "ye" is е.
    text = re.sub(r"\b[eE]", lambda found: "э" if found[0] == "e" else "Э", text)
    return to_cyrillic(text.replace("ye", "е").replace("Ye", "Е"), UZBEK)


def with_lookalikes(text: str) -> str:
    """Latin letters in place of the Cyrillic ones that look the same, which take twice the bytes."""
    return text.translate({cyrillic: latin for latin, cyrillic in LOOKALIKES.items()})


def decomposed(text: str) -> str:
    """NFD. Unicode never changes it for a character that it already has."""
    return unicodedata.normalize("NFD", text)


def without_accents(text: str) -> str:
    plain = re.sub("[\u0300-\u036f]", "", decomposed(text))
    return plain.translate(str.maketrans("łŁđĐıə", "lLdDie"))
