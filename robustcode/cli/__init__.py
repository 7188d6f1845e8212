"""The command line. A command's module is imported only when it runs, so that small jobs start quickly."""

import io
import os
import re
import signal
import sys
from importlib import import_module
from typing import Any

import click

from robustcode import __version__
from robustcode.cli.messages import FAULTS, complain
from robustcode.codec.backend import backend_name

# Each command, in the order of --help, and the module that defines it.
_MODULES = {
    "encode": "encode",
    "decode": "decode",
    "test": "decode",
    "info": "info",
    "train": "train",
    "report": "report",
    "compare": "compare",
    "solve": "solve",
    "pareto": "pareto",
}
_SYNONYMS = {"compress": "encode", "decompress": "decode"}
_OWN_OPTIONS = ("-h", "--help", "--version")
_DECODE_FLAG = re.compile("-[cfv]*d")  # alone or in a bundle, such as -dc


class _Program(click.Group):
    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        """Run as a process of its own."""
        # Ctrl-C ends it at once, quietly, and by the signal, so that a shell's loop stops too.
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, signal.SIG_DFL)
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            return self.main(*args, **{"prog_name": "robustcode", **kwargs})
        except FAULTS as fault:  # from --help or --version, which run before `invoke`
            complain(fault)
            sys.exit(1)
        finally:
            _drop_unwritable_output()

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULES:
            return None
        command: click.Command = getattr(import_module(f"{__name__}.{_MODULES[cmd_name]}"), cmd_name)
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not ctx.resilient_parsing and _is_filter(args):
            args = ["decode" if any(map(_DECODE_FLAG.match, args)) else "encode", *args]
        return super().parse_args(ctx, args)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in _MODULES and not ctx.resilient_parsing:
            ctx.fail(f"No such command {args[0]!r}. {_suggestion(args[0])}")
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        # Here, because click would report a truncated file, an EOFError, as "Aborted!".
        try:
            return super().invoke(ctx)
        except click.UsageError:
            raise
        except FAULTS as fault:
            complain(fault)
            ctx.exit(1)


def _is_filter(args: list[str]) -> bool:
    """Whether this is how tar calls a compressor: with no command, and perhaps some options."""
    if not args:
        return not os.isatty(0)  # someone at a keyboard wants the help
    return args[0].startswith("-") and args[0] not in _OWN_OPTIONS and _MODULES.keys().isdisjoint(args)


def _suggestion(word: str) -> str:
    """What to type instead. Users of gzip name a file and no command."""
    from difflib import get_close_matches
    from shlex import quote

    if os.path.isfile(word):
        command = "decode" if word.lower().endswith(".rhc") else "encode"
        return f"Did you mean: robustcode {command} {quote(click.format_filename(word))}"
    if close := get_close_matches(word, [*_MODULES, *_SYNONYMS], n=1, cutoff=0.75):
        return f"Did you mean {_SYNONYMS.get(close[0], close[0])!r}?"
    return f"The commands are:\n{', '.join(_MODULES)}"


def _drop_unwritable_output() -> None:
    """A failed write has been reported by now. Python would try it again at exit, and report it again."""
    try:
        if sys.stdout:
            sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _show_version(ctx: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted and not ctx.resilient_parsing:
        click.echo(f"robustcode {__version__} ({backend_name()} backend)")
        ctx.exit()


@click.group(cls=_Program, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_version,
    help="Show the version and the backend, and exit.",
)
def main() -> None:
    """Compress text whose language is not known in advance.

    With no command it is a filter, as tar -I expects: it encodes standard input, or with -d decodes it.

    \b
    Examples:
      robustcode encode notes.txt
      robustcode decode notes.txt.rhc -o copy.txt
      robustcode train en.txt fi.txt ru.txt -o three.rht
      tar -I robustcode -cf texts.tar.rhc texts
    """
