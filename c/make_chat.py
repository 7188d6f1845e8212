"""Train c/chat.rht, a table for radio chat in Latin and Cyrillic letters whose image fits in 32 KiB.

    python c/make_chat.py DATA c/chat.rht

docs/data.md describes DATA. No token may be a name or a handle, so those are cut from the text.
"""

import argparse
import re
from collections import Counter
from pathlib import Path

import robustcode as rc
from robustcode.training.builtin.sources import read_languages

IMAGE_BYTES = 32 << 10
# A handle may be ordinary words. Then only its place shows it: in a bot's answer, in brackets or in quotes.
HANDLE = re.compile(
    r"(?<=👤).*|(?<=🤖 )[^,\n]+(?=, 🐰| принял)|(?<=Pong! ).*(?= 🦜)|(?<=→ )[^(\n]+|(?<=BOT ).*(?= wita)"
    r'|(?<=@)\S+|(?<=\[)[^]\n]*[^\W\d][^]\n]*|(?<=")[^"\n]+(?=")'
    r"|[\w.-]+(?=\.(?:de|it|pl|ru|uk|com|net|org)\b)"
)
WORD = re.compile(r"[^\W\d_]+")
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
        table = rc.train(texts, alphabet="tokens", codes=2, max_image_size=IMAGE_BYTES)
        table.save(arguments.output)
    except (rc.Error, OSError) as error:
        raise SystemExit(str(error)) from None
    print(table)


if __name__ == "__main__":
    main()
