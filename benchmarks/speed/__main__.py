"""Times each feature through each interface beside its peer, and prints the worst gap first.

A ratio is the peer's time over ours. The two sides run in turn, and the least time of each counts. Where a
row has several inputs, it gives their geometric mean. The first result of each side is checked.
"""

import json
import re
import sys
import tempfile
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from subprocess import CalledProcessError

import robustcode as rc
from benchmarks import fsst
from benchmarks.data import data_parser, print_table
from benchmarks.speed import arrow, command, files, javascript, lines, messages, sqlite, streams
from benchmarks.speed.case import Case, MissingError, Per, Result, measure
from benchmarks.speed.inputs import Inputs
from benchmarks.timing import WrongResultError

FAMILIES = messages, files, streams, lines, arrow, sqlite, javascript, command
SECONDS = 0.5
HEADS = "work", "interface", "peer", "ratio", "ours", "the peer's"


def label(case: Case) -> str:
    return f"{case.work} | {case.interface} | {case.peer}"


def measure_all(cases: Iterable[Case], seconds: float) -> tuple[list[Result], list[Case]]:
    """The results, worst first, and the cases that failed. Progress and notes go to standard error."""
    note, results, failed = partial(print, file=sys.stderr, flush=True), [], []
    for case in cases:
        note(f"{label(case)}: ", end="")
        try:
            results.append(measure(case, seconds))
        except MissingError as error:
            note(f"skipped: {error}")
        except (WrongResultError, CalledProcessError, rc.Error) as error:
            note(f"FAILED: {error}")
            failed.append(case)
        else:
            trials = results[-1].trials.items()
            note(", ".join(f"{figure(theirs / ours)} ({name})" for name, (ours, theirs) in trials))
    return sorted(results, key=lambda result: result.ratio), failed


def figure(number: float) -> str:
    """With at least two digits that count."""
    return f"{number:,.0f}" if number >= 10 else f"{number:.2f}" if number >= 0.1 else f"{number:.2g}"


def speed(seconds: float, per: Per) -> str:
    if per == "byte":
        return f"{figure(1e-6 / seconds)} MB/s"
    unit, size = next(
        item for item in (("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 1e-9)) if seconds >= item[1]
    )
    return f"{figure(seconds / size)} {unit}"


def row(result: Result) -> list[str]:
    case = result.case
    times = speed(result.ours, case.per), speed(result.theirs, case.per)
    return [case.work, case.interface, case.peer, figure(result.ratio), *times]


def record(result: Result) -> dict[str, object]:
    case = result.case
    names = {"work": case.work, "interface": case.interface, "peer": case.peer, "per": case.per}
    return {
        **names,
        "ratio": result.ratio,
        "ours": result.ours,
        "theirs": result.theirs,
        "inputs": result.trials,
    }


def main() -> None:
    parser = data_parser(__doc__)
    parser.add_argument("--fsst", type=Path, metavar="LIBRARY", help=fsst.HELP)
    parser.add_argument(
        "--only", default="", metavar="PATTERN", help="a regular expression for `work | interface | peer`"
    )
    parser.add_argument(
        "--json", type=Path, metavar="FILE", help="also write the seconds, for each input too"
    )
    parser.add_argument(
        "--seconds", type=float, help=f"how long to repeat each case (default: {SECONDS}; 0 without --data)"
    )
    options = parser.parse_args()
    if options.data is None:
        print("No --data: the texts are tiny, so this only shows that each case works.")
    elif lacking := [
        name for name in ("prose", "columns", "logs", "test") if not (options.data / name).is_dir()
    ]:
        parser.error(f"{options.data} has no folder {lacking[0]}")
    if options.fsst and not options.fsst.is_file():
        parser.error(f"{options.fsst} is not a file")
    seconds = options.seconds if options.seconds is not None else SECONDS if options.data else 0

    with tempfile.TemporaryDirectory() as folder:
        inputs = Inputs(options.data, Path(folder), options.fsst)
        cases = [
            case
            for family in FAMILIES
            for case in family.cases(inputs)
            if re.search(options.only, label(case))
        ]
        if not cases:
            parser.error(f"no case matches {options.only}")
        results, failed = measure_all(cases, seconds)
    print_table(
        "The peer's time over ours. A time is for one row, line or small file, if there are many.",
        HEADS,
        map(row, results),
    )
    if options.json:
        options.json.write_text(json.dumps(list(map(record, results)), indent=1), "utf-8")
    if failed:
        sys.exit("These cases failed:\n" + "\n".join(map(label, failed)))


if __name__ == "__main__":
    main()
