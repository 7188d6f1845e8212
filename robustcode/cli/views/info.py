"""`info` in the terminal."""

from rich.console import Console

from robustcode.analysis.info import FileInfo, TableInfo, codewords
from robustcode.analysis.languages import language_name
from robustcode.cli.views.codings import describe_codings
from robustcode.cli.views.terminal import make_table, printable
from robustcode.codec.rht.code import Code

_LISTED_TABLES = 8  # joined files may bring any number
_SPECIAL = {
    "escape": "escape: what follows is not in this code",
    "switch": "switch: the next part of the message follows",
}


def show(info: FileInfo, console: Console, name: str | None = None) -> None:
    if name is not None:
        _field(console, "file", printable(name, console.encoding))
    kind = "compressed text" if info.kind == "rhc" else "table"
    _field(console, "holds", f"{kind}, format version {info.version}")
    if info.text_bytes is not None:
        _show_frames(info, info.text_bytes, console)
    held = {table.hash for table in info.tables if table.embedded}
    for table in info.tables[:_LISTED_TABLES]:
        _show_table(table, console, in_frame=info.kind == "rhc", held=table.hash in held)
    if len(info.tables) > _LISTED_TABLES:
        console.print(f"--json lists all {len(info.tables):,} tables.")


def _show_frames(info: FileInfo, text_bytes: int, console: Console) -> None:
    share = f" ({info.file_bytes / text_bytes:.1%} of the text)" if text_bytes else ""
    _field(console, "size", f"{info.file_bytes:,} bytes{share}")
    _field(console, "text", f"{text_bytes:,} bytes")
    if info.lines is not None:
        _field(console, "lines", f"{info.lines:,}, with an index")
    if text_bytes:
        builtin = all(table.builtin for table in info.tables if not table.embedded)
        _field(console, "coding", describe_codings(info.text_by_coding, builtin=builtin))
    _field(console, "frames", f"{info.frames:,}")
    counts = dict(info.blocks_by_coding)
    counts["under a table"] = (info.blocks or 0) - sum(counts.values())
    parts = ", ".join(f"{blocks:,} {name}" for name, blocks in counts.items() if blocks)
    _field(console, "blocks", f"{info.blocks:,} ({parts})" if parts else "0")


def _show_table(table: TableInfo, console: Console, *, in_frame: bool, held: bool) -> None:
    facts = [table.hash]
    if table.builtin:
        facts.append(f"builtin:{table.builtin}")
    if table.embedded:
        facts.append(f"{table.bytes:,} bytes{' in the header' if in_frame else ''}")
    elif not table.builtin:
        facts.append(f"not in {'every frame' if held else 'the file'}: decoding needs --table")
    _field(console, "table", ", ".join(facts))
    if table.codes is None:
        return
    _field(console, "alphabet", f"{table.alphabet}{', with a BST index' if table.index else ''}")
    if not in_frame:  # the blocks of a frame have no id
        _field(console, "id", "none: its messages are bare" if table.id is None else str(table.id))
    if table.primed:
        _field(console, "primer", "yes: it holds rows of the text that it was made from")
    if table.primed and in_frame and not any(code.symbols for code in table.codes):
        return  # the primer writes all the lines
    if any(code.left_out for code in table.codes):
        kept = [str(number or "base") for number, code in enumerate(table.codes) if not code.left_out]
        _field(console, "writes", f"only with the codes {', '.join(kept)}")
    # Only in a built-in table is it certain that a name such as "no" or "it" stands for a language.
    label = _with_language if table.builtin else str
    listing = make_table("code", "symbols")
    listing.add_column("scenarios", overflow="fold")
    for number, code in enumerate(table.codes):
        names = "all" if table.builtin and not number else ", ".join(map(label, code.scenarios))
        listing.add_row(str(number or "base"), f"{code.symbols:,}", printable(names, console.encoding))
    console.print()
    console.print(listing)
    if table.builtin:
        _show_languages({name for code in table.codes for name in code.scenarios}, console)
    for number, code in enumerate(table.codes):
        if code.code:
            _show_codewords(code.code, f"code {number}" if number else "the base code", console)
    if in_frame:
        console.print()


def _with_language(scenario: str) -> str:
    name = language_name(scenario)
    return scenario if name in (None, scenario) else f"{scenario}: {name}"


def _show_languages(scenarios: set[str], console: Console) -> None:
    """A language counts once, in however many scripts. Its code has two or three letters."""
    codes = {code for scenario in scenarios if len(code := scenario.partition("-")[0]) <= 3}
    names = sorted(name for code in codes if (name := language_name(code)) and name != code)
    console.print(f"\n{len(names)} languages: {printable(', '.join(names), console.encoding)}")


def _show_codewords(code: Code, title: str, console: Console) -> None:
    entries = codewords(code)
    width = max(len("codeword"), len(entries[-1][0]))
    lines = [f"\nCodewords of {title}:", f"bits  {'codeword':<{width}}  symbol"]
    for codeword, meaning in entries:
        shown = _SPECIAL[meaning] if isinstance(meaning, str) else _quoted(meaning, console.encoding)
        lines.append(f"{len(codeword):>4}  {codeword:<{width}}  {shown}")
    # rich would take a minute to lay out a built-in table.
    console.file.write("\n".join(lines) + "\n")


def _quoted(symbol: bytes, encoding: str) -> str:
    """In quotes, so that spaces show."""
    text = symbol.replace(b"\\", b"\\\\").decode(errors="backslashreplace")
    return f'"{printable(text, encoding)}"'


def _field(console: Console, name: str, value: str) -> None:
    console.print(f"{name:<10}{value}", soft_wrap=True)
