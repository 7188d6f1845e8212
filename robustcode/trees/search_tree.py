"""A binary search tree over real keys: build it, search it, draw it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any, Generic, Protocol, TypeVar

from robustcode.canonical import children
from robustcode.errors import InputError
from robustcode.trees.bst import is_bst
from robustcode.trees.problem import Metric
from robustcode.trees.solver import Method, solve


class Ordered(Protocol):
    def __lt__(self, other: Any, /) -> bool: ...


Key = TypeVar("Key", bound=Ordered)


class SearchTree(Generic[Key]):
    """A fixed BST, given by its keys in ascending order and their levels.

    >>> tree = SearchTree.build([{"ant": 8, "bee": 1}, {"bee": 1, "cat": 8}])
    >>> tree.index("cat"), tree.path("cat"), "dog" in tree
    (2, ['bee', 'cat'], False)
    >>> print(tree.draw())
    ┌─ant
    bee
    └─cat
    """

    def __init__(self, keys: Iterable[Key], levels: Iterable[int]) -> None:
        self.keys = tuple(keys)
        self.levels = tuple(map(int, levels))
        if len(self.keys) != len(self.levels):
            raise InputError(f"there are {len(self.keys):,} keys but {len(self.levels):,} levels")
        for before, after in pairwise(self.keys):
            if not before < after:
                raise InputError(f"keys must ascend without repeats, but {after!r} follows {before!r}")
        if not is_bst(self.levels):
            raise InputError("no binary search tree has these levels")
        self._root = self.levels.index(1) if self.levels else -1
        self._left, self._right = children(self.levels)

    @classmethod
    def build(
        cls,
        scenarios: Sequence[Mapping[Key, float]],
        *,
        method: Method = "refined",
        metric: Metric = "regret",
        time_limit: float | None = None,
        gap: float | None = None,
    ) -> "SearchTree[Key]":
        """The robust tree over all the keys of `scenarios`, each of which maps keys to frequencies."""
        keys = sorted({key for scenario in scenarios for key in scenario})
        rows = [[scenario.get(key, 0) for key in keys] for scenario in scenarios]
        solution = solve(rows, tree="bst", method=method, metric=metric, time_limit=time_limit, gap=gap)
        return cls(keys, solution.levels)

    def __len__(self) -> int:
        return len(self.keys)

    def __contains__(self, key: Key) -> bool:
        return key in self.path(key)[-1:]

    def __repr__(self) -> str:
        return f"SearchTree({self.keys!r}, {self.levels!r})"

    def index(self, key: Key) -> int:
        """The place of `key` in `keys`, found by walking the tree. Raises `KeyError` if it is not there."""
        for node in self._walk(key)[-1:]:
            if self.keys[node] == key:
                return node
        raise KeyError(key)

    def path(self, key: Key) -> list[Key]:
        """The keys that a search for `key` compares it with, from the root down."""
        return [self.keys[node] for node in self._walk(key)]

    def draw(self, label: Callable[[Key], str] = str) -> str:
        """The tree on its side: a line for each key, in ascending order, with the root at the left edge."""
        lines = [""] * len(self)
        # A node, what stands before its label, and what stands before its left and its right subtree.
        pending = [(self._root, "", "", "")]
        while pending:
            node, branch, above, below = pending.pop()
            if node >= 0:
                lines[node] = branch + label(self.keys[node])
                pending.append((self._left[node], above + "┌─", above + "  ", above + "│ "))
                pending.append((self._right[node], below + "└─", below + "│ ", below + "  "))
        return "\n".join(lines)

    def _walk(self, key: Key) -> list[int]:
        nodes, node = [], self._root
        while node >= 0:
            nodes.append(node)
            if key == self.keys[node]:
                break
            node = self._left[node] if key < self.keys[node] else self._right[node]
        return nodes
