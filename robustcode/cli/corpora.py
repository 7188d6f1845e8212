"""SCENARIO arguments: finding them, and reading them with a progress bar and notes."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from robustcode.cli.messages import note
from robustcode.cli.progress import Bar
from robustcode.training.scenarios import Scenario
from robustcode.training.sources import Column, Source, find_scenarios, walk
from robustcode.training.text import is_csv


@dataclass(frozen=True)
class Corpora:
    sources: Mapping[str, Source]
    encoding: str | None
    files: list[Path]  # every file behind the sources, which no output may replace

    def read(self, reader: Callable[..., dict[str, Scenario]]) -> dict[str, Scenario]:
        """Call `reader(sources, encoding=, progress=)`, and say what it converted."""
        size = sum(path.stat().st_size for path in self.files if not is_csv(path))
        with Bar("reading", size or None) as bar:
            scenarios = reader(self.sources, encoding=self.encoding, progress=bar.advance)
        # The columns of one file, or a folder of like files, all have the same notes.
        names_by_note: dict[str, list[str]] = {}
        for name, scenario in scenarios.items():
            for text in scenario.notes:
                names_by_note.setdefault(text, []).append(name)
        for text, names in names_by_note.items():
            note(f"{', '.join(names)}: {text}")
        return scenarios


def find_corpora(arguments: Sequence[str], encoding: str | None) -> Corpora:
    sources = find_scenarios(arguments, encoding=encoding)
    roots = (source.path if isinstance(source, Column) else source for source in sources.values())
    files = [path for root in roots if isinstance(root, os.PathLike) for path in walk(Path(root))]
    return Corpora(sources, encoding, files)
