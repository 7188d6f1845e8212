"""How one text became its message: each symbol with its language and its bits."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from rich.console import Console

from robustcode.analysis.languages import language_name
from robustcode.cli.views.terminal import make_table, printable
from robustcode.codec.messages.bitarray_coder import BASE, BitarrayCoder
from robustcode.codec.rht.opening import STORED, Opening, Style
from robustcode.codec.table import Table, contents_of

_NAMES_SHOWN = 3
_STYLE_NOTES = {
    Style.SPACED: "no first space",
    Style.SENTENCE: "capital first",
    Style.CAPITALS: "all capitals",
}


class Row(NamedTuple):
    symbol: str
    language: str
    bits: int
    note: str = ""


def show(table: Table, text: bytes, message: bytes, word_size: int | None, console: Console) -> None:
    """`word_size` is the length of the packed word, if there is one."""
    view = make_table("symbol")
    view.add_column("language", overflow="fold")
    view.add_column("bits", justify="right", no_wrap=True)
    view.add_column("", overflow="fold")
    for row in rows(table, text, message):
        view.add_row(*(printable(str(cell), console.encoding) for cell in row))
    if view.row_count:
        console.print(view)
    share = f" ({len(message) / len(text):.0%})" if text else ""
    word = "" if word_size is None else f" -> word: {word_size:,} characters"
    console.print(f"text: {_bytes(len(text))} -> message: {_bytes(len(message))}{share}{word}")


def rows(table: Table, text: bytes, message: bytes) -> list[Row]:
    """What `message`, the message of `text`, consists of. The rows' bits add up to its size."""
    if table.id is None:
        return _bare_rows(table, text, message)
    return [Row("(id)", "", 8, f"the table's id, {table.id}"), *_bare_rows(table, text, message[1:])]


def _bare_rows(table: Table, text: bytes, message: bytes) -> list[Row]:
    if contents_of(table).has_primer:
        return [Row(_quoted(text), "", 8 * len(message), "primed model: a symbol has no bits of its own")]
    if message.startswith(STORED):
        return [
            Row("(stored)", "", 8, "no code makes this text smaller"),
            Row(_quoted(text), "", 8 * len(text)),
        ]
    found = list(_coded_rows(table, text)) if text else []
    padding = 8 * len(message) - sum(row.bits for row in found)
    return [*found, Row("(padding)", "", padding, "fills the last byte")] if padding else found


def code_name(table: Table, code: int) -> str:
    """The languages that a code was trained for, in words."""
    if code == BASE and len(table.groups) > 1:
        return "any language"
    names = [language_name(name) or name for name in table.groups[code]]
    more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
    return ", ".join(names[:_NAMES_SHOWN]) + more


def _coded_rows(table: Table, text: bytes) -> Iterator[Row]:
    coder = _coder(table)
    for span in coder.coded_spans(text):
        language = code_name(table, span.code)
        if opening := span.opening:
            if switch_bits := len(span.head) - opening.length:
                yield Row("(switch)", "", switch_bits, f"adds {_quoted(span.gap)}" if span.gap else "")
            yield Row("(opening)", language, opening.length, _opening_note(opening))
        codebook = coder.codebook(span.code)
        for symbol in codebook.lookup.split(span.coded):
            bits = len(codebook.write(symbol))
            if symbol in codebook.code.codewords:
                yield Row(_quoted(symbol), language, bits)
            elif symbol in coder.codebook(BASE).code.codewords:
                yield Row(_quoted(symbol), code_name(table, BASE), bits, "escape to the base code")
            else:
                yield Row(_quoted(symbol), "", bits, "escape to plain bytes")


@lru_cache(maxsize=1)
def _coder(table: Table) -> BitarrayCoder:
    """Kept from one line of --lines to the next, with the codes that it has prepared."""
    return BitarrayCoder(contents_of(table))


def _opening_note(opening: Opening) -> str:
    notes = [_STYLE_NOTES.get(opening.style), opening.ending and f"ends with {_quoted(opening.ending)}"]
    return ", ".join(note for note in notes if note)


def _quoted(text: bytes) -> str:
    return f'"{text.decode(errors="backslashreplace")}"'


def _bytes(count: int) -> str:
    return f"{count:,} byte{'s' * (count != 1)}"
