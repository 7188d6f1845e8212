"""`train`: from scenarios to a table, one step after another."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, get_args

from robustcode.codec import limits as format_limits
from robustcode.codec.rht.contents import ALPHABETS, Contents
from robustcode.codec.rht.image import write_image
from robustcode.codec.table import Table
from robustcode.errors import InputError
from robustcode.inputs.scenarios import Scenario, read_scenarios
from robustcode.inputs.sources import Limits, Source
from robustcode.training.assembly import TableSpec, assemble
from robustcode.training.budget import Limit, fit_budget
from robustcode.training.corpus import SEPARATOR, Corpus, split_lines, with_messages
from robustcode.training.learner import learn_symbols, training_rounds
from robustcode.training.lengths import CRLF, Solver
from robustcode.training.routing.costs import train_router
from robustcode.training.routing.grouping import group_corpora
from robustcode.trees import Method, Metric, Solution, milp
from robustcode.trees import limits as tree_limits
from robustcode.trees.limits import check_limit
from robustcode.trees.problem import check_choice

Alphabet = Literal["chars", "bytes", "tokens"]
Codes = int | Literal["auto"]

MAX_SCENARIOS = 1000
MAX_GROUPS = format_limits.MAX_CODES - 1
# On a whole alphabet an exact proof may never come, so training does not wait for one unless told to.
MILP_SECONDS = 60.0
# Tokens are learned from an even sample of each scenario, of this size at most.
SAMPLE_BYTES = 4 << 20
_ALL_SAMPLES_BYTES = 128 << 20


@dataclass(frozen=True)
class _Options:
    alphabet: Alphabet = "chars"
    method: Method = "refined"
    metric: Metric = "regret"
    codes: Codes = 1
    index: Literal["bst"] | None = None
    time_limit: float | None = None
    max_size: int | None = None
    max_image_size: int | None = None
    gap: float | None = None
    monitor: milp.Monitor | None = None

    def __post_init__(self) -> None:
        check_choice("alphabet", self.alphabet, ALPHABETS)
        check_choice("method", self.method, ("refined", "rht", "milp"))
        check_choice("metric", self.metric, get_args(Metric))
        if self.index not in (None, "bst"):
            raise ValueError(f"index must be one of None, bst, not {self.index!r}")
        if self.codes != "auto" and not (isinstance(self.codes, int) and 1 <= self.codes <= MAX_GROUPS):
            raise ValueError(
                f"codes must be auto, or at least 1 and at most {MAX_GROUPS}, not {self.codes!r}"
            )
        if self.max_size is not None and self.max_image_size is not None:
            raise ValueError("limit the size of the table or of its image, not both")


@dataclass(frozen=True)
class Training:
    table: Table
    solution: Solution | None  # of a table with one code, its scenarios in order of name
    limited_by: Limit | None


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
    gap: float | None = None,
) -> Table:
    """A table that is good for every scenario, whatever the size of its corpus.

    A scenario is its text (str or bytes), the `Path` of a file or folder, or a mapping of counts.
    `codes` above 1 gives that many group codes over the base code. `max_size` caps the saved table.
    `max_image_size` instead caps its image for the C library.
    """
    options = _Options(alphabet, method, metric, codes, index, time_limit, max_size, max_image_size, gap)
    read = read_for_training(scenarios, alphabet=alphabet, codes=codes, encoding=encoding)
    return train_table(read, **vars(options)).table


def input_limits(alphabet: str, scenarios: int = MAX_SCENARIOS) -> Limits:
    """Only over characters is each key of a frequency file a symbol of the table."""
    return Limits(scenarios, format_limits.MAX_CODE_SYMBOLS) if alphabet == "chars" else Limits(scenarios)


def read_for_training(
    sources: Mapping[str, Source], *, alphabet: Alphabet = "chars", codes: Codes = 1, **options: Any
) -> dict[str, Scenario]:
    """`options` are those of `read_scenarios`."""
    needs_text = alphabet == "tokens" or (alphabet == "bytes" and codes != 1)
    sample_bytes = min(SAMPLE_BYTES, _ALL_SAMPLES_BYTES // max(len(sources), 1)) if needs_text else 0
    binary, limits = alphabet == "bytes", input_limits(alphabet)
    read = read_scenarios(sources, binary=binary, sample_bytes=sample_bytes, limits=limits, **options)
    return {scenario.name: scenario for scenario in read}


def train_table(
    scenarios: Mapping[str, Scenario], *, progress: Callable[[int, int], None] | None = None, **choices: Any
) -> Training:
    """`choices` are the options of `train`, and the `monitor` of `solve`."""
    options = _Options(**choices)
    spec = _plan(scenarios, options)
    sizes = (options.max_size, options.max_image_size, format_limits.MAX_TABLE_BYTES)
    max_size = min(size for size in sizes if size is not None)
    least = assemble(spec, {corpus.name: set() for corpus in spec.corpora})
    if least.size > max_size:
        raise InputError(f"no such table fits in {max_size:,} bytes; the minimum is {least.size} bytes")

    symbols: dict[str, set[bytes]] = {}
    for corpus in spec.corpora:
        if progress:
            progress(len(symbols), len(scenarios) + 1)
        symbols[corpus.name] = _own_symbols(corpus)
    assembly, limited_by = fit_budget(spec, symbols, least, max_size)
    if options.method == "milp" and (exact := assemble(spec, assembly.symbols)).size <= max_size:
        assembly = exact
    if progress:
        progress(len(scenarios) + 1, len(scenarios) + 1)
    return Training(Table.from_bytes(assembly.data), assembly.solution, limited_by)


def _own_symbols(corpus: Corpus) -> set[bytes]:
    """Its characters, and the tokens that it would have in a table of its own."""
    if not corpus.text:
        return set(corpus.counts)
    text = SEPARATOR.join(corpus.text.pieces)
    # Openings add a space and swap case, so the parser meets characters that the corpus may lack.
    met = {character.encode() for character in set(text.decode(errors="ignore"))}
    return {*corpus.counts, *met, b" ", *learn_symbols(text, training_rounds(len(text)), SEPARATOR)}


def _plan(scenarios: Mapping[str, Scenario], options: _Options) -> TableSpec:
    """Check the limits, and settle the groups. Tokens are not known yet; the budget cuts them down later."""
    if not scenarios:
        raise InputError("there are no scenarios to train on")
    alphabet, codes, time_limit = options.alphabet, options.codes, options.time_limit
    corpora = [_corpus(scenarios[name], alphabet) for name in sorted(scenarios)]
    names = sum(len(corpus.name.encode()) + 1 for corpus in corpora) * (1 if codes == 1 else 2)
    check_limit(len(alphabet) + names, format_limits.MAX_LABELS_BYTES, "bytes of scenarios' names", "a table")
    keys = check_symbols([c.counts for c in corpora if alphabet != "tokens"], index=bool(options.index))
    if options.method == "milp":
        milp.check_usable(0 if options.max_size or options.max_image_size else keys, "huffman")
        time_limit = MILP_SECONDS if time_limit is None else time_limit
    solver = Solver(options.method, options.metric, milp.Stopping(time_limit, options.gap, options.monitor))
    solver.stopping.check(options.method)
    order, count = 3 if alphabet == "tokens" else 1, None if codes == "auto" else codes
    groups = [corpora] if codes == 1 else group_corpora(corpora, count, order=order)
    if alphabet == "tokens":
        groups = list(map(with_messages, groups))
    else:
        in_groups = sum(len({CRLF}.union(*(corpus.counts for corpus in group))) for group in groups)
        check_limit(keys + in_groups, format_limits.MAX_TABLE_SYMBOLS, "symbols", "a table")
    router = train_router(groups, order=order) if len(groups) > 1 else None
    measure = len if options.max_image_size is None else lambda data: len(write_image(Contents(data)))
    return TableSpec(groups, alphabet, solver, router, bool(options.index), measure)


def check_symbols(rows: Sequence[Collection[bytes]], *, index: bool = False) -> int:
    """Refuse scenarios whose symbols no table can hold. Otherwise, how many symbols they have together."""
    keys = set[bytes]().union(*rows)
    stored = len(keys) + (CRLF not in keys)
    check_limit(stored, format_limits.MAX_CODE_SYMBOLS, "symbols (with CRLF)", "a code")
    check_limit(len(rows) * len(keys), tree_limits.MAX_FREQUENCIES, "scenarios times symbols", "a code")
    if index:
        check_limit(stored, tree_limits.MAX_BST_KEYS, "symbols (with CRLF)", "a BST")
        cells = sum(len(row) ** 2 for row in rows)
        check_limit(cells, tree_limits.MAX_BST_CELLS, "cells (each scenario's symbols, squared)", "a BST")
    return len(keys)


def _corpus(scenario: Scenario, alphabet: Alphabet) -> Corpus:
    # Labels are kept in lines and columns, as UTF-8.
    name = "".join(c if c.isprintable() and c != "\\" else ascii(c)[1:-1] for c in scenario.name)
    counts = {symbol: float(count) for symbol, count in scenario.counts.items()}
    lines = [line for sample in scenario.samples for line in split_lines(sample)]
    if alphabet == "tokens" and not lines:
        raise InputError(f"scenario {scenario.name!r} has only counts, and tokens are learned from text")
    return Corpus(name, counts, () if alphabet == "chars" else lines)
