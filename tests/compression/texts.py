"""Texts that call for each coding."""

import random
from functools import cache

from tests.codec.generators import LANGUAGES, sample


@cache
def log(size):
    """Lines that repeat much of the ones before them."""
    rng, lines, length = random.Random(0), [], 0
    while length < size:
        path = rng.choice(["/api/v2/orders", "/static/app.js", "/healthz", "/api/v2/users/profile"])
        stamp = f"2026-03-01T09:{len(lines) // 60 % 60:02}:{len(lines) % 60:02}Z"
        lines.append(f"{stamp} level=info worker={rng.randrange(4)} path={path} ms={rng.randrange(99)}\n")
        length += len(lines[-1])
    return "".join(lines).encode()[:size]


@cache
def invented(size, seed=0):
    """Prose in a language that no built-in table knows: its words are common, and its phrases are not."""
    rng = random.Random(seed)
    syllables = ["".join(rng.sample("qxzjkvwfgbph", 2)) for _ in range(30)]
    words = ["".join(rng.choices(syllables, k=rng.randrange(1, 4))).encode() for _ in range(300)]
    return b" ".join(rng.choices(words, k=size // 4))[:size]


@cache
def source(size):
    """A made-up program, whose functions share their names and their shape."""
    rng, names = random.Random(0), ["node", "left_cost", "weights", "parent", "best_level", "queue", "root"]
    function = (
        'def find_{0}(self, {1}: list[int], {2}: int = {4}) -> int:\n    """The least {0} of the {1}."""\n'
        "    for {3} in range(len({1})):\n        if self.{0}[{3}] <= {2}:\n"
        "            return {1}[{3} - {4}]\n    raise ValueError({2})\n\n\n"
    )
    functions = (function.format(*rng.sample(names, 4), rng.randrange(99)) for _ in range(size // 100))
    return "".join(functions).encode()[:size]


@cache
def shuffled_lines(size):
    """Each line is a few words in another language."""
    rng, languages = random.Random(0), [sample(language).split(b" ") for language in LANGUAGES]
    languages = [words for words in languages if len(words) > 100]
    lines = (b" ".join(rng.choices(rng.choice(languages), k=12)) for _ in range(size // 50))
    return b"\n".join(lines)[:size]


KINDS = {
    "log": log,
    "source": source,
    "invented": invented,
    "other words": lambda size: invented(size, seed=1),
    "languages": shuffled_lines,
    "random": lambda size: random.Random(0).randbytes(size),
    "hex": lambda size: random.Random(0).randbytes(size // 2).hex().encode(),
    "numbers": lambda size: b"".join(b"%d\n" % number for number in range(size))[:size],
}
