"""Learning tokens: the rounds that the kernel's learner runs, for a fitted table and for a trained one.

kernel/learn/learner.c says what a round does. Words come before phrases, or the phrases would take their
starts. This module needs no numpy, since compressing uses it.
"""

from collections.abc import Sequence
from typing import NamedTuple

from robustcode.codec import _kernel

NEVER = (1 << 32) - 1  # a price that nothing is worth


class Round(NamedTuple):
    """A price is the bits that something must save in the text that the round reads."""

    step: int = 1  # it reads one chunk of the text in so many
    word_price: int = NEVER  # for a pair of neighbours to become a token
    phrase_price: int = NEVER  # the same, if the pair reaches past one word and the white space before it
    # A phrase such as " of the" also matches " of their", and leaves the parser a dear "ir".
    theft_price: int = 0  # is added to the price of a phrase, for each such place
    token_price: int = 0  # for a token to stay
    byte_price: int = 0  # is added to that, for each byte that the token adds to a shorter symbol


def learn_code(text: bytes, rounds: Sequence[Round], separator: bytes = b"") -> bytes:
    """The section of a code for the text. Any bytes will do. No token holds the byte `separator`."""
    return _kernel.learn_code(text, tuple(rounds), separator[0] if separator else -1)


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


def training_rounds() -> list[Round]:
    """For a table that will meet new text. Its size is not counted here: a budget cuts it down later.

    The price of a word starts high and falls, so that the surest tokens form first. With a low price from
    the start, pairs that met by chance would take the letters of better ones.
    The figures were chosen on lines held out of the training text, and on made-up columns and logs.
    """
    word_prices = (5500, 2200, 880, 350, 140, 56, 22, 9)
    words = [Round(word_price=price) for price in word_prices]
    phrases = Round(word_price=word_prices[-1], phrase_price=32, theft_price=5)
    return [*words, phrases, phrases, phrases, Round()]
