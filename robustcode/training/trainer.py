"""`train`: from scenarios to a table, one step after another."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from robustcode.codec.limits import (
    MAX_CODE_SYMBOLS,
    MAX_CODES,
    MAX_LABELS_BYTES,
    MAX_TABLE_BYTES,
    MAX_TABLE_SYMBOLS,
)
from robustcode.codec.rht.contents import ALPHABETS, Contents
from robustcode.codec.rht.image import write_image
from robustcode.codec.table import Table
from robustcode.errors import InputError
from robustcode.inputs.scenarios import Scenario, Source, read_scenarios
from robustcode.inputs.sources import Limits
from robustcode.training.assembly import Assembly, TableSpec, assemble
from robustcode.training.corpus import Corpus, Pieces, split_lines, with_messages
from robustcode.training.lengths import CRLF, Solver
from robustcode.training.routing.costs import train_router
from robustcode.training.routing.grouping import group_corpora
from robustcode.training.vocabulary.budget import allocate, largest_within
from robustcode.training.vocabulary.learning import learn_symbols, rank_symbols
from robustcode.trees import Method, Metric, Solution, milp
from robustcode.trees.limits import (
    MAX_BST_CELLS,
    MAX_BST_KEYS,
    MAX_FREQUENCIES,
    MAX_MILP_HUFFMAN_KEYS,
    check_limit,
)

Alphabet = Literal["chars", "bytes", "tokens"]
Codes = int | Literal["auto"]
Steps = Callable[[int, int], None]

MAX_SCENARIOS = 1000
MAX_GROUPS = MAX_CODES - 1
# On a whole alphabet an exact proof may never come, so training does not wait for one unless told to.
MILP_SECONDS = 60.0
# Tokens are learned from an even sample of each scenario, of this size at most.
SAMPLE_BYTES = 4 << 20
_ALL_SAMPLES_BYTES = 128 << 20
# Past these, more tokens cost speed and gain next to nothing.
_MAX_CODE_TOKENS = 1 << 16
_MAX_TABLE_TOKENS = 1 << 20
_MAX_INDEXED_TOKENS = MAX_BST_KEYS // 2  # a quarter of the time and memory of the largest BST


@dataclass(frozen=True)
class Training:
    table: Table
    solver: Solver
    solution: Solution | None  # of a table with one code, its scenarios in order of name


def train(
    scenarios: Mapping[str, Source],
    *,
    alphabet: Alphabet = "chars",
    method: Method = "refined",
    metric: Metric = "regret",
    codes: Codes = 1,
    max_size: int | None = None,
    index: Literal["bst"] | None = None,
    encoding: str | None = None,
    time_limit: float | None = None,
    max_image_size: int | None = None,
) -> Table:
    """A table that is good for every scenario, whatever the size of its corpus.

    A scenario is its text (str or bytes), the `Path` of a file or folder, or a mapping of counts.
    `codes` above 1 gives that many group codes over the base code. `max_size` caps the saved table.
    `max_image_size` instead caps its image for the C library.
    """
    _check_options(alphabet, method, metric, codes, index)
    read = read_for_training(scenarios, alphabet=alphabet, codes=codes, encoding=encoding)
    return train_table(
        read,
        alphabet=alphabet,
        method=method,
        metric=metric,
        codes=codes,
        max_size=max_size,
        index=index,
        time_limit=time_limit,
        max_image_size=max_image_size,
    ).table


def input_limits(alphabet: str, scenarios: int = MAX_SCENARIOS) -> Limits:
    """Only over characters is each key of a frequency file a symbol of the table."""
    return Limits(scenarios, MAX_CODE_SYMBOLS) if alphabet == "chars" else Limits(scenarios)


def read_for_training(
    sources: Mapping[str, Source],
    *,
    alphabet: Alphabet = "chars",
    codes: Codes = 1,
    encoding: str | None = None,
    progress: Callable[[int], None] | None = None,
) -> dict[str, Scenario]:
    needs_text = alphabet == "tokens" or (alphabet == "bytes" and codes != 1)
    sample_bytes = min(SAMPLE_BYTES, _ALL_SAMPLES_BYTES // max(len(sources), 1)) if needs_text else 0
    binary, limits = alphabet == "bytes", input_limits(alphabet)
    read = read_scenarios(
        sources, binary=binary, encoding=encoding, sample_bytes=sample_bytes, progress=progress, limits=limits
    )
    return {scenario.name: scenario for scenario in read}


def train_table(
    scenarios: Mapping[str, Scenario],
    *,
    alphabet: Alphabet = "chars",
    method: Method = "refined",
    metric: Metric = "regret",
    codes: Codes = 1,
    max_size: int | None = None,
    index: Literal["bst"] | None = None,
    time_limit: float | None = None,
    max_image_size: int | None = None,
    progress: Steps | None = None,
) -> Training:
    _check_options(alphabet, method, metric, codes, index)
    if max_size is not None and max_image_size is not None:
        raise ValueError("limit the size of the table or of its image, not both")
    if not scenarios:
        raise InputError("there are no scenarios to train on")
    corpora = [_corpus(scenarios[name], alphabet) for name in sorted(scenarios)]
    names = sum(len(corpus.name.encode()) + 1 for corpus in corpora) * (1 if codes == 1 else 2)
    check_limit(len(alphabet) + names, MAX_LABELS_BYTES, "bytes of scenarios' names", "a table")
    # Tokens are not known yet, and are cut down to the limits later.
    known = [corpus.counts if alphabet != "tokens" else {} for corpus in corpora]
    keys = check_symbols(known, index=index is not None)
    if method == "milp":
        milp.check_usable(keys if max_size is None and max_image_size is None else 0, "huffman")
    order = 3 if alphabet == "tokens" else 1
    groups = (
        [corpora] if codes == 1 else group_corpora(corpora, None if codes == "auto" else codes, order=order)
    )
    if alphabet == "tokens":
        groups = list(map(with_messages, groups))
    else:
        in_groups = sum(len({CRLF}.union(*(corpus.counts for corpus in group))) for group in groups)
        check_limit(keys + in_groups, MAX_TABLE_SYMBOLS, "symbols", "a table")
    router = train_router(groups, order=order) if len(groups) > 1 else None
    if method == "milp" and time_limit is None:
        time_limit = MILP_SECONDS
    spec = TableSpec(groups, alphabet, Solver(method, metric, time_limit), router, index is not None)
    if max_image_size is not None:
        spec, max_size = replace(spec, measure=lambda data: len(write_image(Contents(data)))), max_image_size

    max_size = MAX_TABLE_BYTES if max_size is None else min(max_size, MAX_TABLE_BYTES)
    least = assemble(spec, {corpus.name: set() for corpus in corpora})
    if least.size > max_size:
        raise InputError(f"no such table fits in {max_size:,} bytes; the minimum is {least.size} bytes")

    symbols: dict[str, set[bytes]] = {}
    for corpus in spec.corpora:
        if progress:
            progress(len(symbols), len(corpora) + 1)
        symbols[corpus.name] = learn_symbols(corpus)
    assembly = _fit_budget(spec, symbols, least, max_size)
    if method == "milp" and (exact := assemble(spec, assembly.symbols)).size <= max_size:
        assembly = exact
    if progress:
        progress(len(corpora) + 1, len(corpora) + 1)
    return Training(Table.from_bytes(assembly.data), spec.solver, assembly.solution)


def check_symbols(rows: Sequence[Collection[bytes]], *, index: bool = False) -> int:
    """Refuse scenarios whose symbols no table can hold. Otherwise, how many symbols they have together."""
    keys = set[bytes]().union(*rows)
    stored = len(keys) + (CRLF not in keys)
    check_limit(stored, MAX_CODE_SYMBOLS, "symbols, with CRLF,", "a code")
    check_limit(len(rows) * len(keys), MAX_FREQUENCIES, "frequencies (scenarios times symbols)", "a code")
    if index:
        check_limit(stored, MAX_BST_KEYS, "symbols, with CRLF,", "a BST")
        cells = sum(len(row) ** 2 for row in rows)
        check_limit(cells, MAX_BST_CELLS, "cells (each scenario's symbols, squared)", "a BST")
    return len(keys)


def _fit_budget(
    spec: TableSpec, symbols: Mapping[str, set[bytes]], least: Assembly, max_size: int
) -> Assembly:
    """The table of all the symbols if that fits, and otherwise of those that the scenarios miss most."""
    # Finding the size takes many trials, and an exact solver would spend its time limit on each.
    quick = (
        replace(spec, solver=Solver("refined", spec.solver.metric)) if spec.solver.method == "milp" else spec
    )
    whole = assemble(quick, symbols) if _few_enough(spec, symbols) else None
    if whole and whole.size <= max_size:
        return whole
    rankings = [rank_symbols(corpus, symbols[corpus.name]) for corpus in spec.corpora]

    def chosen(count: int) -> dict[str, set[bytes]]:
        return {c.name: s for c, s in zip(spec.corpora, allocate(rankings, count), strict=True)}

    most = sum(map(len, symbols.values()))
    if whole is None:
        while not _few_enough(spec, chosen(most)):
            most = most * 15 // 16
        whole = assemble(quick, chosen(most))
    if whole.size <= max_size:
        return whole
    return largest_within(max_size, lambda count: assemble(quick, chosen(count)), least, most, whole.size)


def _few_enough(spec: TableSpec, symbols: Mapping[str, set[bytes]]) -> bool:
    sizes = [len(set().union(*(symbols[corpus.name] for corpus in group))) for group in spec.groups]
    keys = len(set().union(*symbols.values()))
    if spec.solver.method == "milp" and max(sizes) > MAX_MILP_HUFFMAN_KEYS:
        return False
    if spec.alphabet != "tokens":
        return True
    # A scenario may use any token of its group.
    used = [size for size, group in zip(sizes, spec.groups, strict=True) for _ in group]
    if spec.index and (keys > _MAX_INDEXED_TOKENS or sum(size**2 for size in used) > MAX_BST_CELLS):
        return False
    return max(sizes) <= _MAX_CODE_TOKENS and sum(sizes) <= _MAX_TABLE_TOKENS and sum(used) <= MAX_FREQUENCIES


def _corpus(scenario: Scenario, alphabet: Alphabet) -> Corpus:
    # Labels are kept in lines and columns, as UTF-8.
    name = "".join(c if c.isprintable() and c != "\\" else ascii(c)[1:-1] for c in scenario.name)
    counts = {symbol: float(count) for symbol, count in scenario.counts.items()}
    lines = [line for sample in scenario.samples for line in split_lines(sample)]
    if alphabet == "tokens" and not lines:
        raise InputError(f"scenario {scenario.name!r} has only counts, and tokens are learned from text")
    return Corpus(name, counts, raw=(Pieces(lines),) if lines and alphabet != "chars" else ())


def _check_options(alphabet: str, method: str, metric: str, codes: Codes, index: str | None) -> None:
    choices: Sequence[tuple[str, object, Sequence[object]]] = (
        ("alphabet", alphabet, ALPHABETS),
        ("method", method, ("refined", "rht", "milp")),
        ("metric", metric, ("regret", "ratio", "cost")),
        ("index", index, (None, "bst")),
    )
    for option, value, allowed in choices:
        if value not in allowed:
            raise ValueError(f"{option} must be one of {', '.join(map(str, allowed))}, not {value!r}")
    if codes != "auto" and not (isinstance(codes, int) and 1 <= codes <= MAX_GROUPS):
        raise ValueError(f"codes must be auto, or at least 1 and at most {MAX_GROUPS}, not {codes!r}")
