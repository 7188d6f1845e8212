"""Trees drawn in the terminal, on their side, with the root at the left edge."""

from collections.abc import Mapping, Sequence

from rich.console import Console

from robustcode.cli.views.terminal import key_label
from robustcode.trees import SearchTree

_IN_ASCII = str.maketrans("┌└│─┬", ",`|-+")


def draw_search_tree(keys: Sequence[str], levels: Sequence[int], console: Console) -> None:
    """The keys are in the tree's order, which need not be that of their text."""
    tree = SearchTree(range(len(keys)), levels)
    _print(tree.draw(lambda place: key_label(keys[place], console.encoding)), console)


def draw_prefix_code(codewords: Mapping[str, str], console: Console) -> None:
    """One line for each key. At every fork, 0 goes straight on and 1 goes down."""
    nodes = {codeword[:depth] for codeword in codewords.values() for depth in range(len(codeword) + 1)}
    longest = max(map(len, codewords.values()))
    for key, codeword in sorted(codewords.items(), key=lambda item: item[1]):
        own = codeword.rfind("1")  # from this fork on, the branch is drawn on this key's line
        branch = ""
        for depth, bit in enumerate(codeword):
            goes_down = bit == "0" and codeword[:depth] + "1" in nodes
            if depth < own:
                branch += "│ " if goes_down else "  "
            else:
                branch += "└─" if depth == own else "┬─" if goes_down else "──"
        label = key_label(key, console.encoding)
        _print(f"{branch.ljust(2 * longest, '─')} {codeword.ljust(longest)}  {label}", console)


def _print(drawing: str, console: Console) -> None:
    console.out(drawing.translate(_IN_ASCII) if console.options.ascii_only else drawing)
