"""What programs may rely on, against surface.txt. A line leaves it only with an upgrade step."""

import dataclasses
import inspect
import json
import re
from pathlib import Path

import click
from click.testing import CliRunner

import robustcode as rc
from robustcode.cli import main
from robustcode.integrations import arrow, dask, fsspec, sqlite

ROOT = Path(__file__).parents[1]
SAMPLES = ROOT / "corpora" / "samples"
# The keys of these are the user's own names, or depend on what is installed.
OPEN_MAPPINGS = ("levels", "codewords", "under", "bytes")


def parameters(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        where = "keyword" if parameter.kind == parameter.KEYWORD_ONLY else place
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        yield f"{name}({parameter.name}{default}) {where}"


def members(name, kind):
    if issubclass(kind, Exception):
        yield from (f"{name} is {base.__name__}" for base in kind.__bases__)
        return
    if dataclasses.is_dataclass(kind):
        yield from (f"{name}.{field.name}" for field in dataclasses.fields(kind))
    elif kind is not rc.Table:
        yield from parameters(name, kind)
    for member, value in inspect.getmembers(kind):
        if not member.startswith("_"):
            yield f"{name}.{member}"
            if callable(value):
                yield from parameters(f"{name}.{member}", value)


def library():
    yield from parameters("sqlite.register", sqlite.register)
    yield from parameters("fsspec.register", fsspec.register)
    for prefix, module in (("rc", rc), ("trees", rc.trees), ("arrow", arrow), ("dask", dask)):
        for name in module.__all__:
            value, name = getattr(module, name), f"{prefix}.{name}"
            yield name
            if inspect.isfunction(value):
                yield from parameters(name, value)
            elif inspect.isclass(value):
                yield from members(name, value)


def flags():
    context = click.Context(main)
    for name in main.list_commands(context):
        for option in main.get_command(context, name).params:
            if isinstance(option, click.Option) and not option.hidden:
                yield from (f"robustcode {name} {flag}" for flag in option.opts + option.secondary_opts)
                for choice in getattr(option.type, "choices", ()):
                    default = " (default)" * (choice == option.default)
                    yield f"robustcode {name} {option.opts[-1]} {choice}{default}"


def keys(path, value):
    if isinstance(value, list):
        for item in value:
            yield from keys(f"{path}[]", item)
    elif isinstance(value, dict) and not path.endswith(OPEN_MAPPINGS):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from keys(f"{path}.{key}", item)


def json_keys(folder):
    texts, table = [SAMPLES / "en.txt", SAMPLES / "fi.txt"], folder / "t.rht"
    (folder / "a.txt").write_text("a\nb\n")
    (folder / "b.txt").write_text("x\ny\n")
    (folder / "f.rhc").write_bytes(rc.compress(b"text", rc.train({"t": "text"})))
    for words in (
        ["train", *texts, "--method", "rht", "--index", "bst", "-o", table],
        ["train", "-9", *texts, "-o", folder / "primed.rht"],
        ["report", *texts, "--table", table],
        ["compare", *texts],
        ["compare", *texts, "--table", table],
        ["info", table],
        ["info", folder / "f.rhc"],
        ["solve", ROOT / "corpora" / "letters.csv"],
        ["pareto", folder / "a.txt", folder / "b.txt"],
    ):
        done = CliRunner().invoke(main, [*map(str, words), "--json"], catch_exceptions=False)
        yield from keys(f"{words[0]} --json ", json.loads(done.stdout))


def surface(folder):
    return {*library(), *flags(), *json_keys(folder)}


def test_the_surface_is_the_pinned_one(tmp_path):
    pinned, found = set((ROOT / "tests" / "surface.txt").read_text().splitlines()), surface(tmp_path)
    required = {re.sub(r"=.*\)", ")", line) for line in found}  # a parameter may gain a default
    assert not pinned - found - required, "programs rely on these"
    assert not found - pinned, "add these to surface.txt if they are worth keeping for good"


def test_the_manual_names_all_of_it():
    manual = set(re.findall(r"[\w-]+", "".join(page.read_text("utf-8") for page in ROOT.glob("docs/*.md"))))
    manual |= {word.lstrip("-") for word in manual}
    names = re.findall(r"\.(\w+)| (--[\w-]+)", (ROOT / "tests" / "surface.txt").read_text())
    assert not {attribute or flag for attribute, flag in names} - manual
