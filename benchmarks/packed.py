"""Packed words: their size on the test chat, and how much damage passes their check."""

import random
import string
from collections.abc import Iterable

import robustcode as rc
from benchmarks.data import SAMPLES, data_parser, lines_by_language, print_table
from robustcode.codec.tables import NEWEST_BUILTIN

DIGITS = string.ascii_letters + string.digits + "-_"


def damaged_copies(word: str, rng: random.Random) -> dict[str, list[str]]:
    """For each kind of damage, a copy of the word for each place after its mark."""

    def mistyped(word: str, at: int) -> str:
        return word[:at] + rng.choice(DIGITS.replace(word[at], "")) + word[at + 1 :]

    places = range(1, len(word))
    return {
        "one wrong character": [mistyped(word, at) for at in places],
        "two neighbours swapped": [word[:at] + word[at : at + 2][::-1] + word[at + 2 :] for at in places],
        "cut short": [word[:at] for at in places],
        "a character lost": [word[:at] + word[at + 1 :] for at in places],
        "a character added": [word[:at] + rng.choice(DIGITS) + word[at:] for at in places],
        "two wrong characters": [mistyped(mistyped(word, at), rng.choice(places)) for at in places],
    }


def count_unnoticed(words: Iterable[str]) -> int:
    count = 0
    for word in words:
        try:
            rc.unpack(word)
        except rc.Error:
            continue
        count += 1
    return count


def main() -> None:
    data = data_parser(__doc__).parse_args().data
    if data is None:
        print("No --data was given, so this measures corpora/samples.")
    chat = lines_by_language(SAMPLES if data is None else data / "test" / "chat")
    table, rng = rc.Table.builtin(NEWEST_BUILTIN), random.Random(0)
    sizes = []
    damaged: dict[str, list[str]] = {}
    for name, lines in chat.items():
        words, size = [rc.pack(line.decode()) for line in lines], sum(map(len, lines))
        sizes.append((name, sum(map(len, table.encode_many(lines))) / size, sum(map(len, words)) / size))
        for word in words:
            for kind, copies in damaged_copies(word, rng).items():
                damaged.setdefault(kind, []).extend(copy for copy in copies if copy != word)
    print_table("Size over that of UTF-8", ["text", "bare messages", "words"], sizes)
    rows = [(kind, f"{len(words):,}", count_unnoticed(words)) for kind, words in damaged.items()]
    print_table("Damage", ["damage", "words tried", "gave a wrong text"], rows)


if __name__ == "__main__":
    main()
