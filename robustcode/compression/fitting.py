"""Tables that are fitted to a text and stored with it: how one is made, and whether it is worth it.

A window passes three tests, each dearer than the one before. Its turn must have come. A sample of it must be
small under a table of its own. And with the real table counted, it must be smaller than without.
"""

from collections.abc import Iterator

from robustcode.codec.frames.block import Coding
from robustcode.codec.frames.codings import lines, prefix
from robustcode.codec.frames.codings.adaptive import ADAPTIVE
from robustcode.codec.frames.codings.zstd import ZSTD, quick_size
from robustcode.codec.rht.contents import Contents
from robustcode.codec.rht.opening import ONLY_OPENING, write_openings
from robustcode.codec.rht.sections import Kind, unpacked_section, write_sections
from robustcode.codec.table import Table, coder_of, contents_of
from robustcode.compression.embedding import Embedder
from robustcode.compression.learner import fitting_rounds, learn_code
from robustcode.compression.levels import USUAL_PASSES
from robustcode.compression.line_offers import best_layout
from robustcode.compression.offers import MOST_EXCESS
from robustcode.compression.options import Options
from robustcode.compression.pieces import sample_of
from robustcode.compression.priming.lines import fit_another_primer, fit_primer
from robustcode.compression.trials import QUICK_LEVEL, REPETITIVE
from robustcode.compression.window import Fit, Window, packed

_FITTED_SAMPLE_BYTES = 1 << 15
LEAST_FITTED_BYTES = _FITTED_SAMPLE_BYTES // 2  # less seldom pays for a table
_QUICK_TABLE_COST = 1.005  # how much larger a file may be for a table that unpacks fast
_LONG_BYTES = 1 << 20  # a longer text gets a pass less, which saves a quarter of the time for 0.5% in size
# A sample, under a table that is fitted to it alone, tells what a table for all the text would give. That
# is worth fitting if the sample's size is under these shares of what the other candidates make of it.
# More text helps a fitted table, and zstd even more. The built-in table gains nothing from it.
_WORTH_FITTING = {
    ZSTD: 0.87,
    ADAPTIVE: 1.0,
    prefix.NAMED: 1.35,
    prefix.EMBEDDED: 0.95,
    lines.NAMED: 1.1,
    lines.EMBEDDED: 0.95,
}
# After each table that did not pay, the next waits twice as long, up to this many windows.
_LONGEST_WAIT = 16


class Fitter:
    """For the windows of one frame, in order."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._next_turn = 0  # an offset in the frame
        self._wait = 0
        self._embedder = Embedder(options, options.table) if options.table and options.embeds_part else None

    def fit(self, window: Window, *, is_whole: bool) -> Fit | None:
        """None if no table is fitted. The window `is_whole` if it has all the text of its frame."""
        embedded = window.candidates.embedded
        if not self._options.primes_lines:
            return self._fit_code(window, is_whole)
        if embedded and contents_of(embedded).has_primer:
            return fit_another_primer(window)
        primed, plain = fit_primer(window), self._fit_code(window, is_whole)
        return primed if primed and primed.size() < (plain or window).size() else plain

    def _fit_code(self, window: Window, is_whole: bool) -> Fit | None:
        options = self._options
        if self._embedder:
            return self._embedder.fit(window, is_whole=is_whole)
        if options.table:
            return None
        # Blocks of lines cannot do without a table, and `embed=True` rules out the built-in one.
        if window.piece.offset == 0 and (options.fit or (options.lines and options.embed)):
            table = fit_table(_as_coded(options, window.piece.text), max(options.effort.passes, USUAL_PASSES))
            if options.allows_model:  # it does better with a part of the table
                self._embedder = Embedder(options, table)
                return self._embedder.fit(window, is_whole=is_whole)
            fit = _if_used(window.with_embedded(table), table)
            is_too_dear = fit.size() > len(window.piece.text) + MOST_EXCESS and not options.lines
            return Fit(window.blocks()) if is_too_dear else fit
        if not self._has_turn(window, is_whole):
            return None
        window.begin_trials()  # whatever is decided, they are needed
        material = _material(window)
        if not (material and _is_promising(window, material)):
            return None
        fit = _if_smaller(window, fit_table(_as_coded(options, material), options.effort.passes))
        self._plan_next_turn(window, paid=fit.table is not None)
        return fit

    def _has_turn(self, window: Window, is_whole: bool) -> bool:
        options = self._options
        if not _may_fit(options) or options.fits_once:
            return False
        # A few words in no known language suit a fitted table better, until the model has seen much of them.
        if options.allows_model and not is_whole:
            return False
        return window.piece.offset >= self._next_turn and len(window.piece.text) >= LEAST_FITTED_BYTES

    def _plan_next_turn(self, window: Window, *, paid: bool) -> None:
        if paid:
            self._wait = 0
            return
        self._next_turn = window.piece.end + self._wait
        longest = _LONGEST_WAIT * self._options.sizes.window
        self._wait = min(2 * self._wait + len(window.piece.text), longest)


def fit_table(text: bytes, passes: int = USUAL_PASSES) -> Table:
    """Any bytes will do. The table is not `packed` yet, since that is slow and it may lose."""
    if len(text) > _LONG_BYTES:
        passes -= 1
    sections = [
        unpacked_section(Kind.CODE, learn_code(text, fitting_rounds(passes))),
        unpacked_section(Kind.OPENINGS, write_openings([ONLY_OPENING])),
        unpacked_section(Kind.LABELS, b"tokens\n"),
    ]
    return Table(Contents(write_sections(sections)))


def fitted_lead(options: Options, text: memoryview) -> float:
    """About how many times as large the text is under zstd as under a table of its own, if it may get one."""
    if not _may_fit(options):
        return 1
    sample = sample_of(text, _FITTED_SAMPLE_BYTES)
    return _WORTH_FITTING[ZSTD] * quick_size(sample, QUICK_LEVEL) / _fitted_size(sample)


def _may_fit(options: Options) -> bool:
    return options.effort.passes > 0 and options.embed is not False


def _fitted_size(sample: bytes) -> int:
    return len(coder_of(fit_table(sample)).encode_block(sample))


def _as_coded(options: Options, text: bytes | memoryview) -> bytes:
    return bytes(text).replace(b"\r\n", b"\n") if options.lines else bytes(text)


def _material(window: Window) -> bytes | memoryview:
    """The text to fit a table to. It leaves out the blocks that zstd will take, or that will be stored."""
    options = window.candidates.options
    if options.only_tables:
        return window.piece.text
    pieces = window.piece.cut(options.sizes.block)
    return b"".join(piece.text for piece in pieces if _may_suit_a_table(piece.text))


def _may_suit_a_table(text: memoryview) -> bool:
    """Whether it is neither repetitive nor random."""
    sample = sample_of(text, _FITTED_SAMPLE_BYTES, slices=1)
    return REPETITIVE * len(sample) <= quick_size(sample, QUICK_LEVEL) < len(sample)


def _is_promising(window: Window, material: bytes | memoryview) -> bool:
    candidates = window.candidates
    if candidates.adaptive:  # it learns as it goes, so only its size on the whole text tells
        material = window.piece.text
    elif candidates.thorough and window.piece.offset == 0:
        return True
    sample = _as_coded(candidates.options, sample_of(material, _FITTED_SAMPLE_BYTES))
    fitted_size = _fitted_size(sample)
    return all(fitted_size < _WORTH_FITTING[coding] * size for coding, size in _rivals(window, sample))


def _rivals(window: Window, sample: bytes) -> Iterator[tuple[Coding, float]]:
    """What the other candidates make of the sample. The cheapest to ask comes first."""
    candidates = window.candidates
    if candidates.adaptive:
        yield ADAPTIVE, window.size() * len(sample) / len(window.piece.text)
        return
    if not candidates.options.only_tables:
        yield ZSTD, quick_size(sample, QUICK_LEVEL)
    for coding, table in candidates.tables_for(sample).items():
        if candidates.options.lines:
            yield coding, best_layout(table, sample).size
        else:
            yield coding, len(coder_of(table).encode_block(sample))


def _if_used(window: Window, table: Table) -> Fit:
    """A table that serves none of the text that it was fitted to will not serve the rest."""
    blocks = window.blocks()
    if not any(block.coding.table == "embedded" for block in blocks):
        return Fit(blocks)
    quick = Fit(blocks, table, packed(table, is_fitted=True))
    if not window.candidates.options.only_tables:
        return quick
    # With no zstd to turn to, markup gets a table too. On its long symbols LZMA2 does clearly better.
    small = Fit(blocks, table, packed(table))
    return quick if quick.size() <= _QUICK_TABLE_COST * small.size() else small


def _if_smaller(old: Window, table: Table) -> Fit:
    estimate = old.estimate()
    new = old.with_embedded(table)
    fit = _if_used(new, table)
    if fit.table is None:
        # Unless the table pushed a candidate out, the blocks are those that `old` would choose.
        return Fit(old.blocks()) if old.candidates.embedded or old.candidates.adaptive else fit
    size = fit.size()
    is_clearly_smaller = size < estimate and not old.candidates.thorough
    return fit if is_clearly_smaller or size < old.size() else Fit(old.blocks())
