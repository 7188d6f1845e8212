"""robustcode with no command. It takes gzip's flags, and passes the work to encode, decode, test or info."""

from typing import Any

import click
from click.core import ParameterSource

from robustcode.cli import options
from robustcode.cli.commands.decode import decode, test
from robustcode.cli.commands.encode import encode
from robustcode.cli.commands.info import info
from robustcode.cli.files import may_exist

# Of several such flags the first one here counts, as in gzip.
_MODES = {"as_list": (info, "-l"), "testing": (test, "-t"), "decompress": (decode, "-d")}
# Flags that change nothing in that mode, and that gzip's users pass anyway. tar, for one, unpacks with the
# flags that it packs with.
_ONLY_FOR_ENCODING = {"level", "fit", "embed", "lines", "lookup", "corpus", "encoding"}
_ONLY_FOR_WRITING = {"stdout", "force", "keep"}
_IGNORED = {
    encode: set(),
    decode: _ONLY_FOR_ENCODING,
    test: _ONLY_FOR_ENCODING | _ONLY_FOR_WRITING,
    info: _ONLY_FOR_ENCODING | _ONLY_FOR_WRITING | {"threads", "table_names"},
}


def _all_parameters() -> list[click.Parameter]:
    by_flag = {each.opts[-1]: each for command in (info, decode, encode) for each in command.params}
    return [each for each in by_flag.values() if each.name != "help"]


def _show_main_help(context: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted and not context.resilient_parsing:
        click.echo(context.find_root().get_help())
        context.exit()


@click.command(params=_all_parameters(), add_help_option=False)
@click.option("-t", "--test", "testing", is_flag=True)
@click.option("--to-stdout", "stdout", is_flag=True)
@options.version
@click.help_option("-h", "--help", callback=_show_main_help)
@click.pass_context
def gzip_style(context: click.Context, /, **values: Any) -> None:
    program, first = context.find_root().command, next(iter(values["files"]), "")
    if isinstance(program, click.Group) and first in program.list_commands(context) and not may_exist(first):
        raise click.UsageError(f"The command comes before its options: robustcode {first} [OPTIONS] ...")
    given = {
        each.name
        for each in context.command.params
        if context.get_parameter_source(each.name or "") == ParameterSource.COMMANDLINE
    }
    if {"as_list", "testing"} <= given:
        raise click.UsageError("-t does not go with -l, which reads only headers")
    command, flag = next((_MODES[name] for name in _MODES if name in given), (encode, ""))
    taken = {each.name for each in command.params}
    # Without a corpus, --encoding would seem to convert the text that is decoded.
    ignored = _IGNORED[command] if "corpus" in given else _IGNORED[command] - {"encoding"}
    for each in context.command.params:
        if each.name in given - taken - _MODES.keys() - ignored:
            reason = f"does not go with {flag}" if flag else "is not an option for compressing"
            raise click.UsageError(f"{each.opts[0]} {reason}")
    assert command.callback
    command.callback(**{name: value for name, value in values.items() if name in taken})
