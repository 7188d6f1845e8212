"""The npm package beside Node's raw deflate. The work itself is in javascript.mjs."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import robustcode as rc
from benchmarks.speed.case import Case, Trial
from benchmarks.speed.inputs import Inputs
from benchmarks.speed.programs import CHECKOUT, Server, require, require_built
from benchmarks.timing import Side

SCRIPT = Path(__file__).with_suffix(".mjs")
PEER = "Node's raw deflate"


def start(inputs: Inputs, rows: Sequence[bytes], table: rc.Table | None = None) -> partial[Server]:
    require("node")
    require_built("js/dist", "js")
    paths = [inputs.file("rows.txt", b"\n".join(rows))]
    paths += [inputs.file("rows.rht", table.to_bytes())] if table else []
    return partial(Server, "node", SCRIPT, CHECKOUT / "js/src/index.js", *paths)


def trial(inputs: Inputs, verb: str, way: str, rows: Sequence[bytes], table: rc.Table | None = None) -> Trial:
    node = start(inputs, rows, table)()

    def side(way: str) -> Side:
        node.ask(f"prepare {way}")
        return Side(partial(node.ask, f"{verb} {way}"), lambda _: node.ask(f"check {way}") == "true")

    return Trial("rows", side(way), side("deflate"), len(rows))


def starting(inputs: Inputs) -> Iterator[Trial]:
    node = start(inputs, [b"Where is the station?"])

    def side(way: str) -> Side:
        return Side(lambda: node().ask(f"first {way}"), "true".__eq__)

    yield Trial("a sentence", side("await"), side("deflate"))


def cases(inputs: Inputs) -> Iterator[Case]:
    def sentences(verb: str, way: str, kind: str) -> Iterator[Trial]:
        yield trial(inputs, verb, way, inputs.sentences(kind)[::4])

    def primed(verb: str) -> Iterator[Trial]:
        split, table = next(iter(inputs.primed_tables.values()))
        yield trial(inputs, verb, "sync", split.measured, table)

    for verb in "pack", "unpack":
        for work, trials in (
            (f"`await {verb}`: an everyday sentence", partial(sentences, verb, "await", "short")),
            (f"`{verb}Sync`: an everyday sentence", partial(sentences, verb, "sync", "short")),
            (f"`{verb}Many`: a news sentence", partial(sentences, verb, "many", "news")),
            (f"`{verb}Sync`: a primed row", partial(primed, verb)),
        ):
            yield Case(work, "JavaScript", PEER, "row", trials)
    yield Case("import, and a round trip: start-up", "JavaScript", PEER, "run", partial(starting, inputs))
