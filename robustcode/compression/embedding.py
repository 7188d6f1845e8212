"""Which part of the user's table goes into a frame, and when a later window gets a new one."""

from collections.abc import Iterator
from dataclasses import replace

from robustcode.codec import _kernel
from robustcode.codec.frames.codings.growing import GROWING
from robustcode.codec.table import Table, coder_of, with_tree_lookup
from robustcode.compression import parts
from robustcode.compression.line_offers import best_layout, messages_of
from robustcode.compression.options import Options
from robustcode.compression.pieces import SAMPLE_BYTES, Piece, sample_of
from robustcode.compression.window import Fit, Window, packed

_SAMPLED_SHARE, _SLICE_BYTES = 32, 512  # many slices, so that a chapter in another language shows
_NOTABLE_SHARE = 0.002  # of a text. For less, a new part is not worth the time.
# A reader can list a table, and decodes faster under it. So a growing code must be below this share of it.
_CLEARLY_SMALLER = 0.9
_LONGER_HEAD_BYTES = 4  # than that of a stored block


class Embedder:
    """For the windows of one frame, in order."""

    def __init__(self, options: Options, table: Table) -> None:
        self._options, self._table = options, table
        self._price = 0  # the size of the last part

    def fit(self, window: Window, *, is_whole: bool) -> Fit | None:
        """None if the window is left to the candidates that it has."""
        options, piece, old = self._options, window.piece, window.candidates
        least_gain = self._price + _NOTABLE_SHARE * len(piece.text)
        if not piece.text or (piece.offset and self._loss(old.embedded, piece.text) <= least_gain):
            return None
        fit = min(self._fits(window), key=Fit.size)
        self._price = len(fit.packed)
        can_do_without = old.embedded or old.named or not options.lines
        if can_do_without and window.size() <= fit.size():
            fit = Fit(window.blocks())
        is_small = is_whole and len(piece.text) < min(options.sizes.short, options.sizes.block)
        return self._or_growing(fit, piece) if is_small and not options.lines else fit

    def _loss(self, part: Table | None, text: memoryview) -> float:
        """About how much larger the text is than under a part of its own."""
        size = max(len(text) // _SAMPLED_SHARE, SAMPLE_BYTES)
        sample, own = sample_of(text, size, size // _SLICE_BYTES), self._table
        if self._options.allows_model:
            if part is None:  # the model may gain where a prefix code does not
                return len(text)
            own = parts.part_of_characters(own, parts.characters_of(sample))

        def size_under(table: Table) -> int:
            if self._options.lines:
                return best_layout(table, sample.replace(b"\r\n", b"\n")).size
            return len(coder_of(table).encode_block(sample))

        return ((size_under(part) if part else len(sample)) - size_under(own)) * len(text) / len(sample)

    def _fits(self, window: Window) -> Iterator[Fit]:
        options, table, piece = self._options, self._table, window.piece
        usage = parts.usage_of(table, self._texts(piece), are_lines=options.lines)
        yield (fit := self._fit(window, parts.used_part(table, usage)))
        if options.lines and fit.size() > len(piece.text):
            yield self._fit(window, parts.used_part(table, parts.Usage([], [])))  # it stores each line
        if options.allows_model:
            for part in parts.parts_for_model(table, usage, piece.text):
                yield self._fit(window, part, adaptive=True)

    def _fit(self, window: Window, part: Table, *, adaptive: bool = False) -> Fit:
        if self._options.lookup == "bst":
            part = with_tree_lookup(part, self._table)
        candidates = replace(window.candidates, embedded=part, adaptive=adaptive)
        return Fit(window.under(candidates).blocks(), part, packed(part))

    def _texts(self, piece: Piece) -> list[bytes] | list[memoryview]:
        """Each is one message, since a symbol cannot reach from one into the next."""
        sizes = self._options.sizes
        if self._options.lines:
            return [message for job in piece.cut(sizes.job) for message in messages_of(self._table, job)]
        return [block.text for job in piece.cut(sizes.job) for block in job.cut(sizes.block)]

    def _or_growing(self, fit: Fit, piece: Piece) -> Fit:
        most = max(int(_CLEARLY_SMALLER * fit.size()) if fit.table else fit.size() - _LONGER_HEAD_BYTES, 0)
        payload = _kernel.GrowingRun(coder_of(self._table)).convert(piece.text, most)
        return Fit([GROWING.block(piece.text, piece.offset, payload)]) if payload else fit
