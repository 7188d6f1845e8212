"""The first half of `make demo`: three ways to share one code among six languages."""

from dataclasses import replace

import robustcode as rc
from benchmarks.data import SAMPLES
from robustcode.cli.views.comparison.screen import Screen
from robustcode.cli.views.comparison.terminal_view import show_regrets
from robustcode.cli.views.comparison.wording import full_name, worst_served
from robustcode.cli.views.terminal import make_console

LANGUAGES = ("en", "de", "fr", "es", "it", "ru")  # the last has other letters, so pooling neglects it


def main() -> None:
    result = rc.compare({code: SAMPLES / f"{code}.txt" for code in LANGUAGES}, details=False)
    result = replace(result, scenarios=tuple(replace(row, name=full_name(row)) for row in result.scenarios))
    screen = Screen(make_console(), [row.name for row in result.scenarios])
    title = "Six languages must share one code. What does each lose?"
    show_regrets(result, screen, title)
    screen.line()
    pooled, rht, refined = (result.worst[code] for code in ("pooled", "rht", "refined"))
    for sentence in (
        "pooled is one Huffman code for all the text. It suits the majority, and "
        f"{worst_served(result, 'pooled').name} loses {pooled:.2f} bits per character.",
        f"R-HT is the paper's robust Huffman tree. No language loses more than {rht:.2f}.",
        f"refined is what robustcode trains. No language loses more than {refined:.2f}.",
    ):
        screen.say(sentence, bullet="- ")
    screen.line()


if __name__ == "__main__":
    main()
