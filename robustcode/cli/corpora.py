"""SCENARIO arguments: finding them, reading them and training on them, with progress bars and notes."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import click

from robustcode.analysis.regret import Report, read_for_report, report_training
from robustcode.analysis.solutions import frequencies_of
from robustcode.cli.input import STDIO, file_ids
from robustcode.cli.monitor import monitoring
from robustcode.cli.output import Target, check_target
from robustcode.cli.progress import ProgressBar
from robustcode.cli.stderr import note
from robustcode.codec.table import Table
from robustcode.errors import Error
from robustcode.inputs.csv.frequencies import Frequencies, looks_like_counts, read_frequencies
from robustcode.inputs.scenarios import Scenario
from robustcode.inputs.sources import (
    NO_LIMITS,
    Column,
    Limits,
    files_behind,
    find_scenarios,
    reading_as_counts,
)
from robustcode.inputs.text import STDIN, Document, argument_path, is_csv, plain_name
from robustcode.training.options import Alphabet, TrainingOptions
from robustcode.training.trainer import Training, read_for_training, train_table
from robustcode.trees import Tree
from robustcode.trees import limits as bounds


class Corpora:
    def __init__(self, arguments: Sequence[str], encoding: str | None, limits: Limits = NO_LIMITS) -> None:
        self.sources = find_scenarios(arguments, encoding=encoding)
        self.encoding, self.limits = encoding, limits
        self.files = files_behind(self.sources)  # no output may replace these

    def check_output(self, path: str, *other_inputs: str, force: bool) -> Target:
        """In `-o *.txt`, the shell makes the first corpus the output. Even -f must not replace that."""
        output = Path(path)
        is_alike = output.suffix and any(file.suffix == output.suffix for file in self.files)
        if is_alike and output not in self.files and output.is_file():
            raise OSError(f"{path}: looks like one more corpus, so it is kept; name a new file to write")
        return check_target(path, file_ids([*self.files, *other_inputs]), force=force)

    def read_for(self, table: Table | None) -> dict[str, Scenario]:
        return self._read(partial(read_for_report, table, limits=self.limits))

    def train(self, options: TrainingOptions) -> tuple[Training, dict[str, Scenario]]:
        reader = partial(read_for_training, options=options)
        try:
            scenarios = self._read(reader)
            with ProgressBar("training") as bar, monitoring(bar) as monitor:
                return train_table(scenarios, options, progress=bar.update, monitor=monitor), scenarios
        except Error:  # an InputError is a ValueError too, but not a usage error
            raise
        except ValueError as misuse:
            raise click.UsageError(str(misuse)) from None

    def _read(self, reader: Callable[..., dict[str, Scenario]]) -> dict[str, Scenario]:
        """Call `reader(sources, encoding=, progress=)`, and say what it converted."""
        size = sum(path.stat().st_size for path in self.files if not is_csv(path))
        with ProgressBar("reading", size or None) as bar:
            scenarios = reader(self.sources, encoding=self.encoding, progress=bar.advance)
        # The columns of one file, or a folder of similar files, all have the same notes.
        places: dict[str, dict[str, None]] = {}
        for name, scenario in scenarios.items():
            source = self.sources[name]
            for text in scenario.notes:
                places.setdefault(text, {})[str(source.path) if isinstance(source, Column) else name] = None
        for text, names in places.items():
            note(f"{', '.join(names)}: {text}")
        return scenarios


def measure_training(training: Training, scenarios: dict[str, Scenario]) -> Report:
    with ProgressBar("measuring"):
        return report_training(training, scenarios)


def train_for_encode(corpora: Corpora, alphabet: Alphabet | None, indexed: bool, verbose: bool) -> Table:
    # It serves only a frame, whose blocks have no id.
    options = TrainingOptions(
        alphabet=alphabet, index="bst" if indexed else None, bare=True, for_messages=False
    )
    training, scenarios = corpora.train(options)
    if verbose:
        from robustcode.cli.views import report as report_view
        from robustcode.cli.views.terminal import make_console

        report_view.show(measure_training(training, scenarios), make_console(stderr=True))
    return training.table


def read_for_tree(arguments: tuple[str, ...], encoding: str | None, tree: Tree) -> Frequencies:
    """A lone frequency file may have any name, and its keys stay as they are: long, or with a count of 0."""
    limits = Limits(bounds.MAX_SCENARIOS, bounds.MAX_BST_KEYS if tree == "bst" else bounds.MAX_HUFFMAN_KEYS)
    first = arguments[0]
    if len(arguments) == 1 and (first == STDIO or (os.path.exists(first) and not os.path.isdir(first))):
        path = argument_path(first)
        if _holds_counts(path, encoding):
            with reading_as_counts(path):
                frequencies = read_frequencies(path, encoding=encoding)
                limits.check_keys(path, len(frequencies.keys))
            return frequencies
        note(f"{first} is not a list of keys and counts, so its characters were counted")
    return frequencies_of(Corpora(arguments, encoding, limits).read_for(None))


def _holds_counts(path: Path, encoding: str | None) -> bool:
    """This is settled before the file is read, so that a sheet with an error cannot pass for text."""
    if path == STDIN or not path.is_file() or plain_name(path).suffix.lower() in (".csv", ".tsv"):
        return True  # a pipe cannot be read twice
    return looks_like_counts(next(Document(str(path), path, encoding).text({}), ""))
