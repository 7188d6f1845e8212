"""The files of each scenario. Links are followed, but each file counts once, where it belongs."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from robustcode.inputs.text import Notes

_CLUTTER = ("thumbs.db", "desktop.ini", "__macosx")  # hidden on the systems that create them


@dataclass(frozen=True)
class Files:
    paths: list[Path] = field(default_factory=list)
    notes: Notes = field(default_factory=dict)


def entries(folder: Path) -> list[Path]:
    """The visible entries of a folder, in sorted order."""
    visible = (
        entry
        for entry in folder.iterdir()
        if not entry.name.startswith((".", "~$")) and entry.name.lower() not in _CLUTTER
    )
    return sorted(visible, key=lambda entry: entry.name)


def walk(path: Path, notes: Notes | None = None, above: tuple[Path, ...] = ()) -> Iterator[Path]:
    """The file itself, or the visible files in and below a folder, in sorted order."""
    if not path.is_dir():
        yield path
        return
    folder = path.resolve()
    if not any(each.is_relative_to(folder) for each in above):
        for entry in entries(path):
            yield from walk(entry, notes, (*above, folder))
    elif notes is not None:
        notes[f"the link {path} leads to a folder above it and was skipped"] = None


def find_files(roots: Mapping[str, Path]) -> dict[str, Files]:
    """The files behind each scenario's path.

    A file belongs to the scenarios whose paths hold it. A file outside all of them belongs to the first
    scenario, by name, that links to it.
    """
    found = {name: Files() for name in roots}
    walked = {name: list(walk(roots[name], found[name].notes)) for name in sorted(roots)}
    linked = {
        name: {path for path in paths if _is_linked(path, roots[name])} for name, paths in walked.items()
    }
    owners = {_real(path): name for name, paths in walked.items() for path in set(paths) - linked[name]}
    for name, paths in walked.items():
        files, counted = found[name], {_real(path) for path in set(paths) - linked[name]}
        links: dict[str, list[Path]] = {}  # by what happened to them
        for path in paths:
            if path not in linked[name]:
                files.paths.append(path)
            elif (target := _real(path)) in counted:
                links.setdefault("skipped: it leads to a file that is already counted", []).append(path)
            elif (owner := owners.setdefault(target, name)) != name:
                links.setdefault(f"skipped: it leads to a file of scenario {owner!r}", []).append(path)
            else:
                links.setdefault("followed, though it leads out of the scenario's files", []).append(path)
                files.paths.append(path)
                counted.add(target)
        for outcome, (first, *more) in links.items():
            files.notes[f"the link {first}{f' (and {len(more)} more)' if more else ''} was {outcome}"] = None
    return found


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))  # unlike Path.resolve, this accepts a loop of links


def _is_linked(path: Path, root: Path) -> bool:
    """Whether the way from the root to a file passes a link. The root itself may be one."""
    return _real(path) != _real(root) / path.relative_to(root)
