"""robustcode pack and robustcode unpack: short messages, without the header of a file."""

import os
import re
import sys
import warnings
from binascii import hexlify, unhexlify

import click

from robustcode.cli import options
from robustcode.cli.filtering import run_filter
from robustcode.cli.input import STDIO
from robustcode.cli.process import is_terminal
from robustcode.cli.stderr import note
from robustcode.codec.packed import read_packed, unpack_words, write_words
from robustcode.codec.table import Table
from robustcode.codec.table_set import Tables, tables_in
from robustcode.codec.tables import NEWEST_BUILTIN
from robustcode.errors import CorruptError, MissingTableError

# Control codes but for tab and line feed; line separators; and the codes that reorder the text after them.
# Other invisible characters stay: Persian, Hebrew, Khmer and emoji need their joiners and marks.
_STEERING = r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]"


_format = options.choice(
    "--format",
    "form",
    among=["text", "hex", "raw"],
    help="A word, or only the message. hex and raw need --table.",
)


@click.command(short_help="Turn a short message into a word.")
@click.argument("text", required=False)
@click.option("--lines", is_flag=True, help="Pack each line as a message, without its LF or CR LF.")
@options.table(help=f"Use this table, not builtin:{NEWEST_BUILTIN}.")
@options.languages(help="Write only with their codes, for an image from `export --languages`.")
@_format
@click.option("-v", "--verbose", is_flag=True, help="Show each symbol, its language and its bits.")
def pack(
    text: str | None,
    lines: bool,
    table_name: str | None,
    languages: list[str] | None,
    form: str,
    verbose: bool,
) -> None:
    """Turn TEXT, or all of standard input, into one word of A-Z a-z 0-9 - _.

    The word fits in a URL, JSON, an SMS or a chat box. Put -- before a TEXT that starts with -.

    \b
    Examples:
      robustcode pack -v "Hyvää yötä!"
      robustcode pack --lines < chat.txt > chat.words
      robustcode pack --format hex --table builtin:v2 "Hello"
    """
    _check_format(form, lines, has_table=table_name is not None)
    table = options.load_table(options.NEWEST_TABLE if table_name is None else table_name)
    with options.checking_languages():
        table = table if languages is None else table.only(*languages)
    if form == "raw" and is_terminal(1):
        raise OSError("standard output is a terminal, which cannot show a raw message; use > or --format hex")
    if text and os.path.isfile(text):
        note(f"this packs the name {text}; to pack the text in that file, put < before the name")

    def convert_all(texts: list[bytes]) -> list[bytes]:
        messages = table.encode_many(texts)
        if form == "text":
            _warn_unless_utf8(b"\n".join(texts))
            return write_words(messages, table)
        return list(map(hexlify, messages)) if form == "hex" else messages

    def convert(text: bytes) -> bytes:
        [packed] = convert_all([text])
        if verbose:
            from robustcode.cli.views.message import show
            from robustcode.cli.views.terminal import make_console

            word_size = len(packed) if form == "text" else None
            show(table, text, table.encode(text), word_size, make_console(stderr=True))
        return packed if lines or form == "raw" else packed + b"\n"

    run_filter(text, convert, lines, None if verbose else convert_all, exact=not lines)


@click.command(short_help="Restore a message from its word.")
@click.argument("packed", required=False)
@click.option("--lines", is_flag=True, help="Unpack each line, and write each text as a line.")
@options.tables(help="The table, if the input does not name a built-in one. Repeat it for several.")
@_format
def unpack(packed: str | None, lines: bool, table_names: tuple[str, ...], form: str) -> None:
    """Restore the text of PACKED, or of standard input, byte for byte.

    A word names its built-in table, so it needs no option. A terminal gets control codes as escapes.

    \b
    Examples:
      robustcode unpack BmtuxlVGjr4AdwLgp
      robustcode unpack --lines < chat.words
    """
    _check_format(form, lines, has_table=bool(table_names))
    own = options.load_tables(table_names)
    if form == "raw" and packed not in (None, STDIO):
        raise click.UsageError("--format raw reads standard input; an argument cannot hold every byte")
    if form == "raw" and is_terminal(0):
        raise OSError("standard input is a terminal, and a raw message cannot be typed; use < or a pipe")

    to_terminal = is_terminal(1)

    def convert(data: bytes) -> bytes:
        if lines and not data.strip():
            return b""
        message, table = _read_message(data, own, form)
        text = table.decode(message)
        return _for_terminal(text) if to_terminal else text

    def convert_all(batch: list[bytes]) -> list[bytes] | None:
        if to_terminal or not all(batch):
            return None
        if own and form == "hex":
            try:
                return own.decode_many(map(unhexlify, batch))
            except ValueError:
                return None
        return unpack_words(batch, tables_in(own))

    run_filter(None if packed == STDIO else packed, convert, lines, convert_all, exact=form == "raw")


def _check_format(form: str, lines: bool, *, has_table: bool) -> None:
    if form == "raw" and lines:
        raise click.UsageError("--lines needs --format text or hex: a raw message may hold a line feed")
    if form != "text" and not has_table:
        raise click.UsageError(
            f"--format {form} needs --table, because only a word names its table; "
            f"give the same one to pack and to unpack, such as --table {options.NEWEST_TABLE}"
        )


def _warn_unless_utf8(text: bytes) -> None:
    try:
        text.decode()
    except UnicodeDecodeError:
        # Python shows a warning only once, however many lines give it.
        warnings.warn(
            "the text is not UTF-8. The command unpack restores its bytes, but Python and JavaScript "
            "refuse its word. For them, convert the text first",
            stacklevel=1,
        )


def _read_message(data: bytes, own: Tables | None, form: str) -> tuple[bytes, Table | Tables]:
    if own and form == "raw":
        return data, own
    # Where files were joined, any line may start with a byte order mark.
    packed = data.decode("utf-8-sig", "replace").strip()
    if own and form == "hex":
        try:
            return bytes.fromhex(packed), own
        except ValueError:
            raise CorruptError("not a message in hex, which has two digits 0-9 a-f for each byte") from None
    if "\n" in packed:
        raise CorruptError("there are several lines, and a word has one; use --lines for one word a line")
    try:
        return read_packed(packed, tables_in(own))
    except MissingTableError as error:
        if own:
            raise
        raise MissingTableError(f"{error} with --table") from None


def _for_terminal(text: bytes) -> bytes:
    """Nobody can see what a word holds before it is unpacked, so its text must not steer the terminal."""
    shown = re.sub(_STEERING, lambda found: ascii(found[0])[1:-1], text.decode(errors="backslashreplace"))
    # In the terminal's own encoding: to one that expects Latin-1, some bytes of UTF-8 are control codes.
    return shown.encode(sys.stdout.encoding, "backslashreplace")
