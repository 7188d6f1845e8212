"""How large a problem each solver takes on. Past a limit comes a `LimitError`, before any work."""

from robustcode.errors import LimitError

MAX_SCENARIOS = 1024
MAX_FREQUENCIES = 1 << 25  # scenarios times keys: a few dense copies at 8 bytes each
MAX_HUFFMAN_KEYS = 1 << 21  # above the number of Unicode characters
MAX_BST_KEYS = 16_000  # Knuth's table takes 4 n² bytes: 1 GB here
MAX_BST_CELLS = 1 << 31  # the sum over scenarios of (keys in use)², which is the work for their own optima
MAX_MILP_HUFFMAN_KEYS = 20_000
MAX_MILP_BST_KEYS = 200  # one variable for each root of each interval: n³/6
MAX_PARETO_GROUPS = 16
MAX_PARETO_KEYS = 250
MAX_PARETO_STEPS = 2_000_000_000  # trees formed and compared: about half a minute


def check_limit(count: int, limit: int, what: str, solver: str) -> None:
    if count > limit:
        raise LimitError(f"{count:,} {what} are too many for {solver}: the limit is {limit:,}")
