"""Learning tokens: the rounds that the kernel's learner runs, for a fitted table and for a trained one.

kernel/learn/learner.c says what a round does. Words come before phrases, or the phrases would take their
starts. This module needs no numpy, since compressing uses it.
"""

from collections.abc import Sequence
from typing import NamedTuple

from robustcode.codec import _kernel

NEVER = (1 << 32) - 1  # a price that nothing is worth
_NO_SEPARATOR = -1

# For training. These were chosen on lines held out of the training text, and on made-up columns and logs.
# Each round for words has a factor of their price, and a step: at a high price only common pairs count, and a
# sample shows those. After them come so many rounds for phrases.
_EARLY_ROUNDS = ((550, 91), (250, 41), (113, 18), (52, 8))
_CAREFUL = (*_EARLY_ROUNDS, (23, 3), (11, 1), (6, 1), (3, 1), (2, 1), (1, 1)), 3
_QUICK = (*_EARLY_ROUNDS, (23, 6), (11, 4), (5, 2), (2, 1), (1, 1)), 2
_QUICK_BYTES = 1 << 19  # from here on, the quick rounds lose about 0.2% in size; on less text, up to 3%
_WORD_PRICE, _PHRASE_PRICE, _THEFT_PRICE = 10, 32, 5
_USUAL_BYTES = 1_500_000
_LEAST_SAMPLE_BYTES = 1 << 16


class Round(NamedTuple):
    """A price is the bits that something must save in the text that the round reads."""

    step: int = 1  # it reads one chunk of the text in so many
    word_price: int = NEVER  # for a pair of neighbours to become a token
    phrase_price: int = NEVER  # the same, if the pair reaches past one word and the white space before it
    # A phrase such as " of the" also matches " of their", and leaves the parser a dear "ir".
    theft_price: int = 0  # is added to the price of a phrase, for each such place
    token_price: int = 0  # for a token to stay
    byte_price: int = 0  # is added to that, for each byte that the token adds to a shorter symbol


def learn_code(text: bytes, rounds: Sequence[Round]) -> bytes:
    """The section of a code for the text. Any bytes will do."""
    return _kernel.learn_code(text, tuple(rounds), _NO_SEPARATOR)


def learn_symbols(text: bytes, rounds: Sequence[Round], separator: bytes) -> list[bytes]:
    """The symbols of a code, in order, for many texts between which stands the byte `separator`."""
    section = _kernel.learn_code(text, tuple(rounds), ord(separator))
    return [symbol for symbol in _kernel.list_symbols(section) if symbol != separator]


def fitting_rounds(passes: int) -> list[Round]:
    """For a table that is stored with its text, so that each token must pay for its place there.

    Common symbols show in little text. So only the last `passes` rounds read all of it. The round before them
    reads 1/2, the one before that 1/4, and so on.
    """
    word_rounds, least_sampled = 6, 5
    count = max(least_sampled + passes, word_rounds + 2)
    return [
        Round(
            step=1 << max(count - passes - number, 0),
            word_price=12,
            phrase_price=NEVER if number < word_rounds else 48,
            token_price=20,
            byte_price=2,
        )
        for number in range(count)
    ]


def training_rounds(size: int) -> list[Round]:
    """For a table that will meet other text than these `size` bytes. A budget cuts it down later."""
    # Prices rise with a longer text. Otherwise its table would grow without end, and for little gain.
    scale = max(size / _USUAL_BYTES, 1)
    return falling_rounds(size, scale * _WORD_PRICE, scale * _PHRASE_PRICE)


def falling_rounds(size: int, word_price: float, phrase_price: float) -> list[Round]:
    """The price of a word starts high and falls to `word_price`, so that the surest tokens form first.

    With a low price from the start, pairs that met by chance would take the letters of better ones.
    """
    word_rounds, phrase_rounds = _QUICK if size >= _QUICK_BYTES else _CAREFUL
    rounds = []
    for factor, longest_step in word_rounds:
        step = max(min(longest_step, size // _LEAST_SAMPLE_BYTES), 1)
        rounds.append(Round(step, word_price=_whole(word_price * factor / step)))
    phrases = Round(1, _whole(word_price), _whole(phrase_price), _THEFT_PRICE)
    return [*rounds, *[phrases] * phrase_rounds, Round()]


def _whole(price: float) -> int:
    return min(round(price), NEVER)
