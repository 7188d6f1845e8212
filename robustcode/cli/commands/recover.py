"""robustcode recover: save the sound blocks of a damaged file, and say what was lost."""

from typing import TYPE_CHECKING

import click

from robustcode.cli import options
from robustcode.cli.damage import as_argument
from robustcode.cli.files import SUFFIX, has_suffix
from robustcode.cli.input import STDIO, InputFile, file_ids, input_name
from robustcode.cli.output import check_target, open_output
from robustcode.cli.process import is_terminal
from robustcode.cli.progress import ProgressBar
from robustcode.cli.stderr import errors_about, note, say
from robustcode.errors import CorruptError

if TYPE_CHECKING:
    from robustcode.files.recovery import Loss

_RECOVERED = ".recovered"


@click.command(short_help="Save what is left of a damaged file.")
@options.file(default=STDIO)
@options.output
@options.stdout
@options.force
@options.frame_table
@options.size("--skip", help="Start after this many bytes of FILE.")
@click.option("-q", "--quiet", is_flag=True, help="Print only errors, and what was lost.")
def recover(
    file: str,
    output: str | None,
    stdout: bool,
    force: bool,
    table_names: tuple[str, ...],
    skip: int | None,
    quiet: bool,
) -> None:
    """Write every block of FILE.rhc that still passes its checksum to FILE.recovered.

    Later blocks are saved too, except those that build on a damaged one: up to 1 MiB, 4 MiB at -9,
    or 64 MiB of a text that repeats far parts of itself.
    Each gap is reported, and nothing marks it in the output.
    The exit status is 1 if FILE.rhc is damaged or cut short. It is not changed.

    \b
    Examples:
      robustcode recover app.log.rhc
      robustcode recover -c app.log.rhc | grep ERROR
    """
    from robustcode.files import recovery

    if output is not None and stdout:
        raise click.UsageError("give -o or -c, not both")
    typed = output is not None
    if output is None:
        stem = file[: -len(SUFFIX)] if has_suffix(file) else file
        output = STDIO if stdout or file == STDIO else stem + _RECOVERED
    table = options.load_tables(table_names)
    name = input_name(file)
    losses = harmless = 0
    with errors_about(name), InputFile(file) as source:
        source.refuse_terminal()
        source.skip(skip or 0)
        inputs = file_ids([file, *options.table_files(*table_names)])
        target = check_target(output, inputs, force=force, typed=typed)
        wanted = not quiet and (target.descriptor is None or not is_terminal(target.descriptor))
        like = source.status if source.is_named_file else None
        with (
            open_output(target, compressed=False, like=like) as text,
            ProgressBar(name, source.size, wanted=wanted) as bar,
            errors_about(name),
        ):
            for piece in recovery.recover(source, table, bar.update):
                if isinstance(piece, recovery.Loss):
                    losses += 1
                    harmless += piece.size == 0
                    say(f"robustcode: {name}: {_describe(piece, file, skip or 0)}")
                else:
                    text.write(piece)
            if losses and not text.bytes_written:
                raise CorruptError("no block could be recovered, so nothing was written")
    if losses:
        verdict = "NOT WHOLE" if harmless < losses else "no text is missing"
        say(f"robustcode: {target.name}: {verdict}: {text.bytes_written:,} bytes of text were recovered")
        raise click.exceptions.Exit(1)
    if not quiet:
        note(f"{name} is not damaged; all {text.bytes_written:,} bytes of text are in {target.name}")


def _describe(loss: "Loss", path: str, skipped: int) -> str:
    if loss.size is None and loss.start == loss.end:
        return (
            f"a frame has no end at byte {loss.offset:,} of the output (file byte {skipped + loss.end:,}); "
            "it was truncated, or its writer was killed or is still writing"
        )
    amount = "an unknown amount of text" if loss.size is None else f"{loss.size:,} bytes of text"
    place = f"file bytes {skipped + loss.start:,} to {skipped + loss.end:,}"
    if loss.size == 0:
        return f"{loss.cause} ({place}); this cost no text"
    line = f"lost {amount} at byte {loss.offset:,} of the output ({place}); {loss.cause}"
    if loss.doubtful is None:
        return line
    start = skipped + loss.doubtful
    return (
        f"{line}. The blocks from file byte {start:,} on are left out as doubtful: they seem to be "
        f"a file stored in this one. Read them with: robustcode recover -c --skip {start} {as_argument(path)}"
    )
