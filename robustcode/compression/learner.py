"""Learning a code from one text, in a few rounds. `kernel/learner.c` gives the same code, much faster.

The first symbols are all bytes and the text's characters. A round parses the text as the encoder would.
It proposes to join neighbours that often stand together, and drops each symbol that saves less than its
place in the table costs. Common symbols show in little text, so the first rounds see only a share of it.
Words come before phrases, or the phrases would take their starts. The last round only counts and drops.
"""

import heapq
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

from robustcode.codec.limits import MAX_CODEWORD_BITS, MAX_SYMBOL_BYTES
from robustcode.codec.messages.parser import Parser
from robustcode.codec.messages.planner import CHUNK_BYTES, chunk_end
from robustcode.codec.rht.case import characters, utf8
from robustcode.codec.rht.code import Code, write_code

_BIT = 256  # the unit of all costs, which are integers so that every machine learns the same
_OVERHEAD = 3 * _BIT // 4  # what each use of a longer symbol costs the others
# What a pair must save to get its trial. A phrase such as " of the" also steals from " of their".
_WORD_PRICE, _PHRASE_PRICE = 12 * _BIT, 48 * _BIT
# A symbol's place in the packed table, and each byte of its suffix. Characters lie close together there.
_TOKEN_PRICE, _CHARACTER_PRICE, _BYTE_PRICE = 20 * _BIT, 8 * _BIT, 2 * _BIT
_WORD_ROUNDS = 6
_SAMPLED_ROUNDS = 5  # at least. The last of them sees 1/2 of the text, the one before 1/4, and so on.
_MAX_SYMBOLS = 1 << 17
_ESCAPE_BITS = 12  # the rest of a stream may have other characters
_PHRASE = re.compile(rb"\S\s")


def learn_code(text: bytes, passes: int) -> bytes:
    """A code's section. So many `passes` see all of the text. Any bytes will do."""
    first = [*(bytes([byte]) for byte in range(256)), *map(utf8, dict.fromkeys(characters(text)))]
    counts = dict.fromkeys(islice(dict.fromkeys(first), _MAX_SYMBOLS), 0)
    joins: list[bytes] = []
    rounds = max(_SAMPLED_ROUNDS + passes, _WORD_ROUNDS + 2)
    for turn in range(rounds):
        symbols, halvings = sorted({*counts, *joins}), max(rounds - passes - turn, 0)
        parser, chunks = Parser(symbols), islice(_chunks(text), 0, None, 1 << halvings)
        parse = [symbols[number] for chunk in chunks for number in parser.parse_one(chunk)]
        counts = dict.fromkeys(symbols, 0) | Counter(parse)
        proposed = _joins(parse, counts, phrases=turn >= _WORD_ROUNDS)
        joins = list(islice(proposed, _MAX_SYMBOLS - len(symbols)))
        _prune(counts, len(parse), last=turn == rounds - 1)
    used = {symbol: count for symbol, count in sorted(counts.items()) if count}
    *lengths, escape = _huffman_lengths([*used.values(), (len(parse) >> _ESCAPE_BITS) + 1])
    # A full code of short codewords would read a message's padding as a symbol.
    return write_code(Code(tuple(used), bytes(lengths), escape + (escape < 8)))


def _chunks(text: bytes) -> Iterator[bytes]:
    end = 0
    while end < len(text):
        start, end = end, chunk_end(text, end, CHUNK_BYTES)
        yield text[start:end]


def _rough_log2(number: int) -> int:
    """Linear between the powers of two."""
    whole = number.bit_length() - 1
    return whole * _BIT + (number * _BIT >> whole) - _BIT


def _saving(times: int, part_counts: Sequence[int], total: int) -> int:
    """What a symbol saves over its parts, if it stands so many `times` in a parse of `total` symbols."""
    own, *parts = (max(_rough_log2(total + 1) - _rough_log2(n or 1), _BIT) for n in (times, *part_counts))
    return times * (sum(parts) - own - _OVERHEAD)


def _joins(parse: list[bytes], counts: dict[bytes, int], *, phrases: bool) -> Iterator[bytes]:
    for pair, times in sorted(Counter(pairwise(parse)).items(), key=lambda item: item[0][0]):
        if times > 1 and len(joined := b"".join(pair)) <= MAX_SYMBOL_BYTES:
            # The parts get rarer while the pair takes their place. This is the half of the way.
            saved = _saving(times, [counts[part] - times // 2 for part in pair], len(parse))
            if (phrases and saved > _PHRASE_PRICE) if _PHRASE.search(joined) else saved > _WORD_PRICE:
                yield joined


def _prune(counts: dict[bytes, int], total: int, *, last: bool) -> None:
    """Longest first, since a symbol's count goes to its stand-ins. No join would bring a character back."""
    for symbol in sorted(counts, key=len, reverse=True):
        is_character = len(characters(symbol)) == 1
        if len(symbol) == 1 or (is_character and not last):
            continue
        times, stand_ins, rest = counts.pop(symbol), [], symbol
        while rest:
            stand_ins.append(next(rest[:size] for size in range(len(rest), 0, -1) if rest[:size] in counts))
            rest = rest.removeprefix(stand_ins[-1])
        saved = _saving(times, [counts[part] + times // 2 + 1 for part in stand_ins], total)
        added = len(symbol) - len(stand_ins[0])
        if saved > (_CHARACTER_PRICE if is_character else _TOKEN_PRICE) + _BYTE_PRICE * added:
            counts[symbol] = times
        else:
            for part in stand_ins:
                counts[part] += times


def _huffman_lengths(counts: Sequence[int], least: int = 1) -> list[int]:
    """Each count is taken as at `least` so much, which grows until no codeword is too long."""
    queue = sorted((max(count, least), entry) for entry, count in enumerate(counts))
    parents = [0] * (2 * len(counts) - 1)
    for made in range(len(counts), len(parents)):
        (first_weight, first), (second_weight, second) = heapq.heappop(queue), heapq.heappop(queue)
        parents[first] = parents[second] = made
        heapq.heappush(queue, (first_weight + second_weight, made))
    depths = [0] * len(parents)
    for vertex in reversed(range(len(parents) - 1)):
        depths[vertex] = depths[parents[vertex]] + 1
    return depths[: len(counts)] if max(depths) <= MAX_CODEWORD_BITS else _huffman_lengths(counts, 2 * least)
