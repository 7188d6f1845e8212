"""Train a table like c/chat.rht: for radio chat in Latin and Cyrillic letters, with an image of 32 KiB.

    python c/make_chat.py DATA new.rht

Devices hold c/chat.rht, so do not replace it: another table cannot read their messages.
docs/data.md describes DATA. No token may be a name or a handle, so those are cut from the text.
"""

import argparse
import re
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import compress
from pathlib import Path

import robustcode as rc
from robustcode.codec.rht.code import Code
from robustcode.codec.rht.contents import write_contents
from robustcode.codec.rht.image import write_image
from robustcode.codec.table import contents_of
from tools.builtin.sources import read_languages

IMAGE_BYTES, BUDGET_STEP = 32 << 10, 512
# A handle may be ordinary words. Then only its place shows it: in a bot's answer, in brackets or in quotes.
HANDLE = re.compile(
    r"(?<=👤).*|(?<=🤖 )[^,\n]+(?=, 🐰| принял)|(?<=Pong! ).*(?= 🦜)|(?<=→ )[^(\n]+|(?<=BOT ).*(?= wita)"
    r'|(?<=@)\S+|(?<=\[)[^]\n]*[^\W\d][^]\n]*|(?<=")[^"\n]+(?=")'
    r"|[\w.-]+(?=\.(?:de|it|pl|ru|uk|com|net|org)\b)"
)
WORD = re.compile(r"[^\W\d_]+")
LEAST_LINES = 4
SMALL_SHARE = 0.1  # inside a line, a word may keep its capital if it has none in this share of its uses


def without_names(text: str) -> str:
    text = HANDLE.sub("", text)
    uses = Counter(WORD.findall(text))

    def unless_name(found: re.Match[str]) -> str:
        word, start, end = found[0], found.start(), found.end()
        small, is_first = uses[word.lower()], text[start - 1] == "\n"
        is_label = text[end] == ":" and small
        ordinary = small and (is_first or is_label or small >= SMALL_SHARE * uses[word])
        return word if ordinary or not word.istitle() or len(word) < 3 else ""

    return re.sub(" {2,}", " ", WORD.sub(unless_name, text))


def train(texts: dict[str, str]) -> rc.Table:
    """A token that few lines hold may be a piece of a name. Such tokens go, and leave room for others."""
    lines = [line for text in texts.values() for line in text.lower().split("\n")]

    @cache
    def is_common(symbol: bytes) -> bool:
        token = symbol.decode().strip().lower()
        return len(token) <= 2 or sum(token in line for line in lines) >= LEAST_LINES

    def pruned(code: Code) -> Code:
        kept = list(map(is_common, code.symbols))
        return replace(
            code, symbols=tuple(compress(code.symbols, kept)), lengths=bytes(compress(code.lengths, kept))
        )

    for budget in range(IMAGE_BYTES * 5 // 4, IMAGE_BYTES - 1, -BUDGET_STEP):
        whole = contents_of(rc.train(texts, alphabet="tokens", codes=2, max_image_size=budget, bare=True))
        codes = [pruned(whole.code(number)) for number in range(whole.code_count)]
        table = rc.Table.from_bytes(write_contents(codes, whole.openings, whole.labels, whole.router))
        if len(write_image(contents_of(table))) <= IMAGE_BYTES:
            break
    return table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("output", type=Path)
    arguments = parser.parse_args()
    try:
        languages = read_languages(arguments.data)  # which leaves each rare name standing only once
        texts = {
            name: without_names("".join(languages[f"chat-{name}"].lines)) for name in ("cyrillic", "latin")
        }
        table = train(texts)
        table.save(arguments.output)
    except (rc.Error, OSError) as error:
        raise SystemExit(str(error)) from None
    print(table)


if __name__ == "__main__":
    main()
