"""Count the characters of each language in a folder of text, and write one LANG.csv for each.

    python corpora/make_counts.py TEXT_FOLDER corpora/counts

TEXT_FOLDER holds one file or one folder for each language. It is read as `robustcode train` reads it, so
training on the counts sees exactly the frequencies of the text.
"""

import argparse
import csv
import sys
import unicodedata
from collections import Counter
from pathlib import Path

from robustcode.errors import Error
from robustcode.inputs.scenarios import count
from robustcode.inputs.sources import find_scenarios


def spell(character: str) -> str:
    """U+XXXX for what cannot be seen alone, or what git, an editor or a spreadsheet might change."""
    plain = unicodedata.category(character)[0] in "LNPS" and character not in "\"',=+-@"
    return character if plain else f"U+{ord(character):04X}"


def write_counts(path: Path, name: str, counts: Counter[str]) -> None:
    """The commonest character first, and ties in code point order, so that the file is reproducible."""
    ranked = sorted(counts, key=lambda character: (-counts[character], character))
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["symbol", name])
        writer.writerows((spell(character), counts[character]) for character in ranked)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("text", help="a folder with one file or folder for each language")
    parser.add_argument("output", type=Path, help="the folder to write LANG.csv into")
    parser.add_argument("--encoding", help="the encoding of files that are not Unicode")
    options = parser.parse_args()
    try:
        sources = find_scenarios([options.text], encoding=options.encoding)
        options.output.mkdir(parents=True, exist_ok=True)
        for name, source in sources.items():
            counts = count(source, encoding=options.encoding)
            if not counts:
                sys.exit(f"{parser.prog}: {name!r} holds no text")
            write_counts(options.output / f"{name}.csv", name, counts)
    except (Error, OSError) as error:
        sys.exit(f"{parser.prog}: {error}")


if __name__ == "__main__":
    main()
