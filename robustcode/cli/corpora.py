"""SCENARIO arguments: finding them, and reading them with a progress bar and notes."""

import warnings
from collections.abc import Callable, Sequence

from robustcode.cli.progress import ProgressBar
from robustcode.cli.stderr import note
from robustcode.inputs.scenarios import Scenario
from robustcode.inputs.sources import NO_LIMITS, Column, Limits, files_behind, find_scenarios
from robustcode.inputs.text import is_csv


class Corpora:
    def __init__(self, arguments: Sequence[str], encoding: str | None, limits: Limits = NO_LIMITS) -> None:
        self.sources = find_scenarios(arguments, encoding=encoding, limits=limits)
        self.encoding = encoding
        self.files = files_behind(self.sources)  # no output may replace these

    def read(self, reader: Callable[..., dict[str, Scenario]]) -> dict[str, Scenario]:
        """Call `reader(sources, encoding=, progress=)`, and say what it converted."""
        size = sum(path.stat().st_size for path in self.files if not is_csv(path))
        # Each warning is among the notes too.
        with ProgressBar("reading", size or None) as bar, warnings.catch_warnings(action="ignore"):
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
