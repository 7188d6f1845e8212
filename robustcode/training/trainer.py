"""`train`: from scenarios to a table, one step after another."""

from collections.abc import Callable, Collection, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count
from typing import Literal

from robustcode.codec import limits as format_limits
from robustcode.codec.primed import size_of
from robustcode.codec.rht.contents import Contents
from robustcode.codec.rht.image import write_image
from robustcode.codec.rht.sections import Kind
from robustcode.codec.table import Table, guarded
from robustcode.compression.learner import learn_symbols, training_rounds
from robustcode.errors import InputError
from robustcode.inputs.scenarios import CRLF, Scenario, Sources, by_name, read_scenarios
from robustcode.inputs.sources import Limits, files_behind, open_files
from robustcode.inputs.text import Progress
from robustcode.training.assembly import TableSpec, assemble, least_table
from robustcode.training.blocks import with_blocks
from robustcode.training.budget import Limit, fit_budget, for_trials
from robustcode.training.copies import with_recitals, without_copies
from robustcode.training.corpus import SEPARATOR, Corpus, to_lines, with_messages
from robustcode.training.holdout import HeldOut, hold_out
from robustcode.training.ids import with_id
from robustcode.training.lengths import Solver
from robustcode.training.options import Alphabet, Codes, TrainingOptions
from robustcode.training.priming.sharing import LEAST_PRIMER_BYTES, Priming, count_steps, prime
from robustcode.training.routing.costs import train_router
from robustcode.training.routing.grouping import group_corpora
from robustcode.training.vocabulary.symbols import union
from robustcode.trees import Method, Metric, Solution, milp
from robustcode.trees import limits as tree_limits
from robustcode.trees.limits import check_limit

MAX_SCENARIOS = 1000
# On a whole alphabet an exact proof may never come, so training does not wait for one unless told to.
MILP_SECONDS = 60.0
# Tokens are learned from an even sample of each scenario, of this size at most.
SAMPLE_BYTES = 4 << 20
_ALL_SAMPLES_BYTES = 128 << 20
# Beside a primer, the prefix code serves only files at levels 1 to 8.
# It is sure of room for its characters, up to one byte in so many.
_CODE_SHARE = 8
_TRIAL_SAMPLE_BYTES = 1 << 16  # where counts are enough, a sample serves only to measure the table
# With this much text, tokens can spare one row in 64, at about 0.1% in size. A trial would double the time.
_AMPLE_BYTES = 1 << 18
_SPARE_ONE_IN, _TRIAL_ONE_IN = 64, 8


@dataclass(frozen=True)
class Training:
    table: Table
    solution: Solution | None  # of a table with one code, its scenarios in order of name
    limited_by: Limit | None
    priming: Priming | None = None
    held_out: HeldOut = field(default_factory=dict)  # rows that the table has not seen


def train(
    scenarios: Sources,
    *,
    level: int | None = None,
    alphabet: Alphabet | None = None,
    method: Method = "refined",
    metric: Metric = "regret",
    codes: Codes = 1,
    max_size: int | None = None,
    index: Literal["bst"] | None = None,
    encoding: str | None = None,
    time_limit: float | None = None,
    max_image_size: int | None = None,
    gap: float | None = None,
    id: int | None = None,
    bare: bool = False,
) -> Table:
    """A table that is good for every scenario, whatever the size of its corpus.

    A scenario is its text (str or bytes), the `Path` of a file or folder, a mapping of counts, or any
    iterable or column of rows. `scenarios` maps names to these; anything but a mapping is one scenario.
    The `alphabet` is "tokens" by default, or "chars" if any scenario has counts.
    `level=9` adds a primer, under which rows are much smaller. It holds rows of the scenarios, word for word.
    `codes` above 1 gives that many group codes over the base code. `max_size` caps the saved table.
    `max_image_size` instead caps its image for the C library.
    Each message starts with the table's `id`, which by default comes from its hash. `bare` leaves it out.
    """
    options = TrainingOptions(
        level=level,
        alphabet=alphabet,
        method=method,
        metric=metric,
        codes=codes,
        index=index,
        max_size=max_size,
        max_image_size=max_image_size,
        time_limit=time_limit,
        gap=gap,
        id=id,
        bare=bare,
    )
    sources = by_name(scenarios)
    table = train_table(read_for_training(scenarios, options, encoding=encoding), options).table
    return guarded(table, [*files_behind(sources), *open_files(sources)])


def input_limits(alphabet: str | None, scenarios: int = MAX_SCENARIOS) -> Limits:
    """Only over characters, the default for counts, is each key of a frequency file a symbol of the table."""
    if alphabet in (None, "chars"):
        return Limits(scenarios, format_limits.MAX_CODE_SYMBOLS)
    return Limits(scenarios)


def read_for_training(
    sources: Sources,
    options: TrainingOptions,
    *,
    encoding: str | None = None,
    progress: Progress | None = None,
) -> dict[str, Scenario]:
    sample_bytes = min(SAMPLE_BYTES, _ALL_SAMPLES_BYTES // max(len(by_name(sources)), 1))
    scenarios = read_scenarios(
        sources,
        binary=options.alphabet == "bytes",
        encoding=encoding,
        sample_bytes=sample_bytes if options.needs_text else min(sample_bytes, _TRIAL_SAMPLE_BYTES),
        progress=progress,
        limits=input_limits(options.alphabet),
        again=False,
    )
    return {scenario.name: scenario for scenario in scenarios}


def train_table(
    scenarios: Mapping[str, Scenario],
    options: TrainingOptions,
    *,
    progress: Callable[[int, int], None] | None = None,
    monitor: milp.Monitor | None = None,
) -> Training:
    """`progress` is told the steps that are done, and how many there are. `monitor` is that of `solve`."""
    scenarios, options = _prepared(scenarios, options)
    held_out: HeldOut = {}
    is_slow = options.alphabet == "tokens" or options.is_primed
    if is_slow and sum(size_of(scenario.rows) for scenario in scenarios.values()) >= _AMPLE_BYTES:
        scenarios, held_out = hold_out(scenarios, _SPARE_ONE_IN)
    return replace(_build(scenarios, options, progress, monitor), held_out=held_out)


def train_trial(
    real: Training, scenarios: Mapping[str, Scenario], options: TrainingOptions
) -> Training | None:
    """A table like the real one, for when that held nothing out. None if there are too few rows."""
    scenarios, options = _prepared(scenarios, options)
    if options.method == "milp":
        options = replace(options, method="refined", time_limit=None, gap=None)
    scenarios, held_out = hold_out(scenarios, _TRIAL_ONE_IN)
    weights = real.solution.weights if real.solution else None
    try:
        return replace(_build(scenarios, options, weights=weights), held_out=held_out) if held_out else None
    except InputError:  # its least size may be a little over a budget that the real table just meets
        return None


def _prepared(
    scenarios: Mapping[str, Scenario], options: TrainingOptions
) -> tuple[Mapping[str, Scenario], TrainingOptions]:
    """The scenarios as training takes them, and the options with their alphabet settled."""
    options = replace(options, alphabet=options.alphabet or _default_alphabet(scenarios.values(), options))
    # Copies of a row mislead the learner of tokens. But a primer must know how often a row recurs.
    if options.alphabet == "tokens" and not options.is_primed:
        scenarios = {name: without_copies(scenario) for name, scenario in scenarios.items()}
    return scenarios, options


def _build(
    scenarios: Mapping[str, Scenario],
    options: TrainingOptions,
    progress: Callable[[int, int], None] | None = None,
    monitor: milp.Monitor | None = None,
    weights: Sequence[float] | None = None,
) -> Training:
    spec = _plan(scenarios, options, monitor)
    spec = replace(spec, solver=replace(spec.solver, weights=weights))
    if options.max_size is not None or options.max_image_size is not None:
        _check_budget(spec, options)

    steps, done = len(scenarios) + 1 + count_steps(len(scenarios)) * options.is_primed, count(1)

    def step_done() -> None:
        if progress:
            progress(next(done), steps)

    priming, budget = None, options.budget
    if options.is_primed:
        least = least_table(spec).size
        characters = assemble(for_trials(spec), {corpus.name: set(corpus.counts) for corpus in spec.corpora})
        spare = min((budget - least - LEAST_PRIMER_BYTES) // _CODE_SHARE, max(characters.size - least, 0))
        priming = prime(_rows_of(scenarios), budget - least - spare, step_done)
        budget -= priming.size
    own: dict[str, Set[bytes]] = {}
    for corpus in spec.corpora:
        own[corpus.name] = _own_symbols(corpus)
        step_done()
    spec, symbols = with_recitals(spec, own)
    assembly, limited_by = fit_budget(spec, symbols, budget)
    if options.method == "milp":  # the budget's trials have used the quick method
        exact = assemble(spec, assembly.symbols)
        if exact.size <= budget:
            assembly = exact
    if options.for_messages and not options.is_primed and options.method != "milp":
        assembly = with_blocks(spec, assembly, budget)
    data = assembly.data
    if priming:
        data = bytes(Contents(data).with_section(Kind.PRIMER, priming.section, quick=True).data)
    if progress:
        progress(steps, steps)
    return Training(Table.from_bytes(_finished(data, options).data), assembly.solution, limited_by, priming)


def _check_budget(spec: TableSpec, options: TrainingOptions) -> None:
    least = least_table(spec).size + LEAST_PRIMER_BYTES * options.is_primed
    if least > options.budget:
        raise InputError(f"no such table fits in {options.budget:,} bytes; the minimum is {least} bytes")


def _rows_of(scenarios: Mapping[str, Scenario]) -> dict[str, Sequence[bytes]]:
    for name, scenario in scenarios.items():
        if not scenario.rows:
            raise InputError(f"scenario {name!r} has only counts, and a primer is made of text")
    return {name: scenarios[name].rows for name in sorted(scenarios)}


def _own_symbols(corpus: Corpus) -> Set[bytes]:
    """Its characters, and the tokens that it would have in a table of its own."""
    if not corpus.text:
        return set(corpus.counts)
    text = SEPARATOR.join(corpus.text.pieces)
    learned = learn_symbols(text, training_rounds(len(text)), SEPARATOR)
    # Openings add a space and swap case, so the parser meets characters that the corpus may lack.
    met = map(str.encode, set(SEPARATOR.join(learned).decode(errors="ignore")))
    return union(learned, corpus.counts, met, [b" "])


def _plan(
    scenarios: Mapping[str, Scenario], options: TrainingOptions, monitor: milp.Monitor | None
) -> TableSpec:
    """Check the limits, and settle the groups. Tokens are not known yet; the budget cuts them down later."""
    if not scenarios:
        raise InputError("there are no scenarios to train on")
    alphabet = options.alphabet
    assert alphabet
    has_tokens, has_index = alphabet == "tokens", options.index is not None
    corpora = [_corpus(scenarios[name], alphabet) for name in sorted(scenarios)]
    _check_names(corpora, alphabet, options.codes)
    keys = 0 if has_tokens else check_symbols([corpus.counts for corpus in corpora], index=has_index)
    solver = _solver(options, keys, monitor)

    order = 3 if has_tokens else 1  # the characters that tell one scenario from another
    if options.codes == 1:
        groups = [corpora]
    else:
        groups = group_corpora(corpora, None if options.codes == "auto" else options.codes, order=order)
    if has_tokens:
        groups = [with_messages(group) for group in groups]
    else:
        in_groups = sum(len({CRLF}.union(*(corpus.counts for corpus in group))) for group in groups)
        check_limit(keys + in_groups, format_limits.MAX_TABLE_SYMBOLS, "symbols", "a table")
    router = train_router(groups, order=order) if len(groups) > 1 else None
    measure = partial(_size, options=options)
    return TableSpec(groups, alphabet, solver, router, has_index, measure)


def _default_alphabet(scenarios: Collection[Scenario], options: TrainingOptions) -> Alphabet:
    """Counts have no tokens. Text beside them gets none either, so that all regrets have one unit."""
    if options.is_primed and options.max_size is not None:  # the primer makes better use of the room
        return "chars"
    return "tokens" if all(scenario.is_all_text for scenario in scenarios) else "chars"


def _solver(options: TrainingOptions, keys: int, monitor: milp.Monitor | None) -> Solver:
    if options.method != "milp":
        return Solver(options.method, options.metric)
    # A budget leaves out the keys that are too many for milp.
    has_budget = options.max_size or options.max_image_size
    milp.check_usable(0 if has_budget else keys, "huffman")
    stopping = milp.Stopping(options.time_limit or MILP_SECONDS, options.gap, monitor)
    return Solver(options.method, options.metric, stopping)


def _finished(table: bytes, options: TrainingOptions) -> Contents:
    return Contents(table) if options.bare else with_id(Contents(table), options.id)


def _size(table: bytes, options: TrainingOptions) -> int:
    """What the budget limits."""
    finished = _finished(table, options)
    return len(finished.data if options.max_image_size is None else write_image(finished))


def _check_names(corpora: Sequence[Corpus], alphabet: Alphabet, codes: Codes) -> None:
    size = sum(len(corpus.name.encode()) + 1 for corpus in corpora)
    copies = 1 if codes == 1 else 2  # under the base code, and under its group's
    limit = format_limits.MAX_LABELS_BYTES
    check_limit(len(alphabet) + copies * size, limit, "bytes of scenarios' names", "a table")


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
    counts = {symbol: float(count) for symbol, count in scenario.symbol_counts.items()}
    lines = to_lines(scenario.rows)
    if alphabet == "tokens" and not lines:
        raise InputError(f"scenario {scenario.name!r} has only counts, and tokens are learned from text")
    return Corpus(name, counts, () if alphabet == "chars" else lines, repeats=scenario.repeats)
