"""The command line. A command's module is imported only when it runs, so that small jobs start quickly."""

from __future__ import annotations

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

import click

from robustcode.cli import options
from robustcode.cli.conflicts import refuse_conflicts
from robustcode.cli.files import may_exist
from robustcode.cli.memory import is_out_of_memory
from robustcode.cli.process import is_terminal, own_process
from robustcode.cli.stderr import EXPECTED_ERRORS, report_error, visible, warnings_as_notes

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

# The commands as --help groups them. Each is defined in the module of its name, or in the one in _MODULES.
_GROUPS = {
    "For files": ("encode", "decode", "test", "info", "lines", "recover"),
    "For short messages": ("pack", "unpack"),
    "For your own languages": ("train", "report", "compare", "export"),
    "For trees over any keys": ("solve", "pareto"),
}
_MODULES = {"test": "decode", "unpack": "pack"}
_COMMANDS = [name for names in _GROUPS.values() for name in names]
_NO_COMMAND = ""
_SYNONYMS = {"compress": "encode", "decompress": "decode"}
# difflib's ratio. At this, one wrong letter in four is a typing error.
_CLOSE_ENOUGH = 0.75


class _Program(click.Group):
    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        """Run as a process of its own."""
        with own_process():
            try:
                # On Windows click would expand ~, $NAME, %NAME% and [ ] in every argument, also in a text.
                return self.main(*args, **{"prog_name": "robustcode", "windows_expand_args": False, **kwargs})
            except EXPECTED_ERRORS as error:  # from --help or --version, which run before `invoke`
                report_error(error)
            except Exception as error:
                if not is_out_of_memory(error):
                    raise
                report_error(MemoryError())
            sys.exit(1)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return _COMMANDS

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return _load(cmd_name) if cmd_name in _COMMANDS else None

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, _COMMANDS))
        with formatter.section("Commands"):
            for heading, names in _GROUPS.items():
                formatter.write_heading(heading)
                with formatter.indentation():
                    formatter.write_dl([(name.ljust(width), _load(name).short_help or "") for name in names])

    def format_usage(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        formatter.write_usage(ctx.command_path, "[OPTIONS] [FILE]...")
        formatter.write_usage(ctx.command_path, "COMMAND [ARGS]...", prefix="   or: ")

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not ctx.resilient_parsing and _is_gzip_style(args):
            _refuse_mistyped_command(ctx, args)
            args = [_NO_COMMAND, *args]
        return super().parse_args(ctx, args)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name: str | None
        command: click.Command | None
        if args[0] == _NO_COMMAND:
            name, command, words = _NO_COMMAND, _load("gzip_style"), args[1:]
        else:
            name, command, words = super().resolve_command(ctx, args)
        ctx.invoked_subcommand = name
        if command and not ctx.resilient_parsing:
            refuse_conflicts(click.Context(command, ctx, name), words)
        return name, command, words

    def shell_complete(self, ctx: click.Context, incomplete: str) -> list[CompletionItem]:
        """An argument that starts no command is a file."""
        commands = super().shell_complete(ctx, incomplete)
        return commands or options.PATH.shell_complete(ctx, self.params[0], incomplete)

    def invoke(self, ctx: click.Context) -> None:
        # Errors are caught here, because click would report a truncated file, an EOFError, as "Aborted!".
        try:
            with warnings_as_notes():
                super().invoke(ctx)
            sys.stdout.flush()
        except click.UsageError as error:
            # click prints the message as it is, and it may quote a file's name or a table's label.
            context = ctx if ctx.invoked_subcommand == _NO_COMMAND else error.ctx
            raise click.UsageError(visible(error.format_message()), context) from None
        except EXPECTED_ERRORS as error:
            report_error(error)
            ctx.exit(1)


def _load(name: str) -> click.Command:
    command: click.Command = getattr(import_module(f"{__name__}.commands.{_MODULES.get(name, name)}"), name)
    return command


def _is_gzip_style(args: list[str]) -> bool:
    if not args:
        return not is_terminal(0)  # someone at a keyboard wants the help
    return args[0] not in (*_COMMANDS, "-h", "--help", "-V", "--version")


def _refuse_mistyped_command(ctx: click.Context, args: list[str]) -> None:
    """`robustcode decod a.txt` must not compress a.txt. A file that exists is always taken as a file."""
    first = args[0] if args else ""
    if not first.isalpha() or may_exist(first):
        return

    from difflib import get_close_matches

    unknown = f"No such command or file {first!r}."
    if close := get_close_matches(first.lower(), [*_COMMANDS, *_SYNONYMS], n=1, cutoff=_CLOSE_ENOUGH):
        ctx.fail(f"{unknown} Did you mean {_SYNONYMS.get(close[0], close[0])!r}?")
    if len(args) == 1:
        ctx.fail(f"{unknown} The commands are:\n{', '.join(_COMMANDS)}")


@click.group(
    cls=_Program,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="robustcode COMMAND --help shows all the options of a command, with examples.",
)
@options.version
def main() -> None:
    """Compress text in any language.

    \b
    Examples:
      robustcode notes.txt              writes notes.txt.rhc
      robustcode -dc notes.txt.rhc      prints the text again
      robustcode -r logs                compresses each file in the folder
      robustcode train en.txt fi.txt -o two.rht
      tar -I robustcode -cf texts.tar.rhc texts

    \b
    With no command it works like gzip. No FILE, or -, is standard input.
      -d, --decompress   Restore each FILE.rhc to FILE.
      -t, --test         Check each file, and write nothing.
      -l, --list         List each file's sizes.
      -c, --stdout       Write to standard output.
      -o, --output OUT   Write to this file.
      -f, --force        Replace an output. With -dc, copy plain files.
      -k, --keep         Keep the input files. This is the default.
          --rm           Remove each input when its output is on the disk.
      -r, --recursive    Take the files in each folder and its subfolders.
      -1, --fast         Compress faster. -2 to -8 lie between; -6 is the default.
      -9, --best         Compress best. It decodes as slowly as it encodes.
          --lines        Add an index, so that any line can be read at once.
      -T, --threads N    Use N cores. By default all, within 2 GiB of memory.
      -q, --quiet        Print errors only.
      -v, --verbose      Print each file's sizes.
      -V, --version      Show the version and the backend.
      -h, --help         Show this message.
    The other options of encode and decode work here too.
    """


def cat() -> None:
    """robustcat, for programs such as ripgrep that take a command without arguments."""
    if {"-h", "--help"} & set(sys.argv[1:2]):
        click.echo("Usage: robustcat [FILE]...\n\n  Print each FILE's text, as robustcode -dcf does.")
        return
    main(["-dcf", *sys.argv[1:]])
