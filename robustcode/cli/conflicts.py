"""Command lines that click would accept, but read against their meaning."""

import re
from collections.abc import Iterator, Mapping, Sequence

import click

# The output is the same for any value, and an alias may well have set one.
_LAST_COUNTS = {"threads"}


def refuse_conflicts(context: click.Context, words: Sequence[str]) -> None:
    """`-19` is not -1 and then -9, and of two tables or encodings neither may be dropped."""
    parameters = [each for each in context.command.params if isinstance(each, click.Option)]
    with_value = {flag: each for each in parameters if not each.is_flag for flag in each.opts}
    has_levels = any(each.name == "level" for each in parameters)
    values: dict[click.Option, str] = {}
    for flag, value in _flags(words, with_value):
        if has_levels and re.fullmatch("-[0-9]{2,}", flag):
            context.fail(f"{flag} is not a level. The levels go from -1, the fastest, to -9, the smallest")
        option = with_value.get(flag)
        if option is None or value is None or option.multiple or option.name in _LAST_COUNTS:
            continue
        if (first := values.setdefault(option, value)) != value:
            context.fail(f"{flag} is given twice, as {first!r} and as {value!r}; it takes one value")


def _flags(words: Sequence[str], with_value: Mapping[str, click.Option]) -> Iterator[tuple[str, str | None]]:
    """Each flag with its value, if it has one. Digits in a row are one flag: -c19 is -c and -19."""
    rest = iter(words)
    for word in rest:
        if word == "--":
            return
        if word.startswith("--"):
            flag, equals, value = word.partition("=")
            yield flag, next(rest, None) if flag in with_value and not equals else value
        elif word.startswith("-"):
            for letter in re.finditer("[0-9]+|.", word[1:]):
                flag = f"-{letter[0]}"
                if flag in with_value:
                    yield flag, word[1 + letter.end() :] or next(rest, None)
                    break
                yield flag, None
