"""Word lists as counts. They are noisy, so each word is checked against the language's running text."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping

from robustcode.training.corpus import SEPARATOR, Pieces
from tools.builtin.sources import Language

# Cut in a way that running text is not: Japanese lacks its particles, and Sinhala and Thai are in shreds.
_UNUSABLE = {"ja", "si", "th"}
# Subtitles in an old or a wrong encoding have other letters than text has today.
_REPAIRS = {"fa": ("يك", "یک"), "is": ("đūķũ", "ðþóý"), "ro": ("ţşþºã", "țșțșă")}
_UNSPACED = {"zh", "zh-Hant"}
# A word that the text lacks is foreign if it is commoner in one of these lists.
_LENDERS, _FOR_RUSSIAN = ("en", "hu", "ru"), "mk"
# It is a name if it has at least this part of its share in each of these lists, of unrelated languages.
_UNRELATED, _NAME_SHARE = ("en", "fi", "hu"), 1 / 4
# A word counts at most so many times more than the text allows. This holds down halves such as "didn".
_MOST_EXCESS = 30
_NOUN_ENDING = 4  # letters from which to guess whether a German word is a noun
_PUNCTUATION = '.,;:!?"()«»„“”…¿¡-–—،؟।'
_SURE = 6  # a word that was seen so often is no accident
_MOST_SHARE = 2.0**-8  # running text teaches the commonest words better, since it has their phrases
_STEP_BITS = 2  # counts are rounded to this many leading bits, so that a list becomes a few dozen groups


def checked_words(name: str, languages: Mapping[str, Language]) -> dict[str, tuple[int, float]]:
    """Each word as it stands in a sentence, with its count in the list and its share of all words."""
    language = languages[name]
    if name in _UNUSABLE or not language.words:
        return {}
    text, size = "".join(language.lines), language.words.total()
    if name in _UNSPACED:
        return {w: (n, n / size) for w, n in language.words.items() if re.fullmatch("[\u3400-\u9fff]+", w)}

    letters = set(text.lower()) - set("'.0123456789")
    anywhere = _count_words(text.lower().split())
    inside = _count_words(re.findall(r"(?<=[^.!?:\n\"] )\S+", text))  # where a capital means something
    lenders = _shares_in([*_LENDERS, *[_FOR_RUSSIAN] * (name == "ru")], name, languages)
    unrelated = _shares_in(_UNRELATED, name, languages)
    nouns = _noun_endings(inside) if name == "de" else set()
    most = _MOST_EXCESS / anywhere.total()
    repairs = str.maketrans(*_REPAIRS.get(name, ("", "")))
    checked = {}
    for word, count in _recounted(language.words, lambda word: word.translate(repairs)).items():
        small, capital, share = inside[word], inside[word.capitalize()], count / size
        foreign = any(each.get(word, 0) > share for each in lenders)
        everywhere = bool(unrelated) and all(each.get(word, 0) > _NAME_SHARE * share for each in unrelated)
        a_name = capital > small and name != "de"
        unwanted = a_name or (not small and (foreign or everywhere))
        if not letters.issuperset(word) or (unwanted and word != "i"):
            continue
        has_capital = capital > small or (not small and word[-_NOUN_ENDING:] in nouns)
        share = min(share, most * (anywhere[word] + 1), _MOST_SHARE)
        checked[f" {word.capitalize() if has_capital else word}"] = count, share
    return checked


def _shares_in(others: Iterable[str], name: str, languages: Mapping[str, Language]) -> list[dict[str, float]]:
    lists = [languages[other].words for other in others if other != name and other in languages]
    sizes = [words.total() for words in lists]
    return [{w: n / size for w, n in words.items()} for words, size in zip(lists, sizes, strict=True)]


def as_pieces(words: Mapping[str, tuple[int, float]], size: float) -> list[Pieces]:
    """The words, weighted so that together they count as a text of `size` characters."""
    groups: dict[tuple[int, int], list[bytes]] = {}
    for word, (count, share) in words.items():
        groups.setdefault((_rounded(int(share * (1 << 32))), min(count, _SURE)), []).append(word.encode())
    characters = sum(int(share * (1 << 32)) * len(word) for word, (_, share) in words.items())
    return [
        Pieces([SEPARATOR.join(group)], share * size / characters, sightings)
        for (share, sightings), group in sorted(groups.items())
    ]


def _recounted(words: Counter[str], respell: Callable[[str], str]) -> Counter[str]:
    """Words that get the same spelling add up."""
    counts: Counter[str] = Counter()
    for word, count in words.items():
        counts[respell(word)] += count
    return counts


def _rounded(number: int) -> int:
    """To the middle of the numbers that have the same leading bits."""
    shift = max(number.bit_length() - _STEP_BITS, 0)
    return (number >> shift << shift) + (1 << shift >> 1)


def _count_words(runs: Iterable[str]) -> Counter[str]:
    return _recounted(Counter(runs), lambda run: run.strip(_PUNCTUATION))


def _noun_endings(words: Iterable[str]) -> set[str]:
    votes: Counter[str] = Counter()
    for word in words:
        votes[word[-_NOUN_ENDING:]] += 1 if word.istitle() else -1
    return set(+votes)
