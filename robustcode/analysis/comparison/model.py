"""The measure behind the ranking: the adaptive model over a text's own characters, starting from nothing.

The model needs a tree, which is the text's own Huffman code. A decoder would need that code too, so the
text pays for it: for naming each character, and for the length of its codeword.
"""

import math
from collections import Counter
from collections.abc import Iterable

import numpy as np

from robustcode.analysis.comparison.parts import Alphabet, Integers
from robustcode.codec import _kernel
from robustcode.codec.limits import MAX_CODEWORD_BITS, MAX_TREE_SYMBOLS
from robustcode.codec.primed import coder_for
from robustcode.codec.rht.code import Code, write_code
from robustcode.training.portable import Floats
from robustcode.trees import huffman_levels

_FIRST_SYMBOL = 9  # the leaves before it are marks, as in docs/format.md
_CODE_POINT_BITS = 21
# Eight times the room that -9 takes, so that contexts rarely collide. The kernel allows no more than 22.
_SPARE_BITS, _MOST_SIZE_BITS, _LEAST_SIZE_BITS = 3, 22, 14


def model_bits(alphabet: Alphabet, counts: Integers, parts: Iterable[Integers]) -> Floats:
    """The bits of each part, when one new model reads them in turn. `counts` is of all the parts together."""
    # Should the tree be full, the rarest characters take the leaf of a neighbour, and are then written out.
    commonest = np.argsort(-counts, kind="stable")[: min(np.count_nonzero(counts), MAX_TREE_SYMBOLS)]
    kept = np.sort(commonest)
    leaf_of = np.searchsorted(kept, np.arange(len(counts))).clip(max=len(kept) - 1)
    written_out = np.full(len(counts), _CODE_POINT_BITS)
    written_out[kept] = 0

    # One more bit leaves room for the escape that every code has.
    lengths = np.minimum(huffman_levels(counts[kept].astype(np.float64)) + 1, MAX_CODEWORD_BITS).tolist()
    code = Code(tuple(alphabet.symbols[at] for at in kept), bytes(lengths), MAX_CODEWORD_BITS)
    model = _new_model(code, int(counts.sum()))
    unpaid = np.zeros(len(counts))
    unpaid[kept] = _naming_bits(alphabet.points[kept].tolist(), lengths)

    bits = []
    for part in parts:
        found = np.bincount(part, minlength=len(counts))
        coded = model.prime((_FIRST_SYMBOL + leaf_of[part]).astype("<u2").tobytes())
        bits.append(coded + math.fsum(unpaid[found > 0]) + int(found @ written_out))
        unpaid[found > 0] = 0  # a character is paid for where it first stands
    return np.array(bits)


def _new_model(code: Code, characters: int) -> _kernel.Model:
    coder = coder_for(write_code(code))
    size_bits = min(max(characters.bit_length() + _SPARE_BITS, _LEAST_SIZE_BITS), _MOST_SIZE_BITS)
    model = _kernel.Model(coder, size_bits, True)  # with the contexts for characters
    model.prime(_FIRST_SYMBOL.to_bytes(2, "little"))  # a run opens with the number of its code
    return model


def _naming_bits(points: list[int], lengths: list[int]) -> list[float]:
    """For each character, the step from the one before it in Elias's gamma code, and then its length.

    A length is as likely as it has been common so far (Laplace's rule).
    """
    bits, previous, seen = [], -1, Counter[int]()
    for number, (point, length) in enumerate(zip(points, lengths, strict=True)):
        step_bits = 2 * (point - previous).bit_length() - 1
        bits.append(step_bits + math.log2((number + MAX_CODEWORD_BITS) / (seen[length] + 1)))
        seen[length] += 1
        previous = point
    return bits
