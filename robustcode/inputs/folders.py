"""The files of each scenario. Links are followed, but each file counts once, where it belongs."""

import os
import stat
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
    names = sorted(name for name in os.listdir(folder) if not name.startswith((".", "~$")))
    return [folder / name for name in names if name.lower() not in _CLUTTER]


@dataclass(frozen=True)
class Entry:
    path: Path
    real: Path  # without links
    links: tuple[Path, ...] = ()  # the real folder of each link on the way from the root


def walk(root: Path, notes: Notes | None = None) -> Iterator[Entry]:
    """The file itself, or the visible files in and below a folder, in sorted order."""
    stack = [Entry(root, _real(root))]  # folders can nest deeper than Python's calls
    while stack:
        entry = stack.pop()
        if not entry.path.is_dir():
            yield entry
        elif not any(folder.is_relative_to(entry.real) for folder in entry.links):
            stack += [_child(entry, path) for path in reversed(entries(entry.path))]
        elif notes is not None:
            notes[f"the link {entry.path} leads to a folder above it and was skipped"] = None


def find_files(roots: Mapping[str, Path]) -> dict[str, Files]:
    """The files behind each scenario's path.

    A file belongs to the scenarios whose paths hold it. A file outside all of them belongs to the first
    scenario, by name, that links to it.
    """
    found = {name: Files() for name in roots}
    walked = {name: list(walk(roots[name], found[name].notes)) for name in sorted(roots)}
    owners = {entry.real: name for name, each in walked.items() for entry in each if not entry.links}
    for name, each in walked.items():
        files, counted = found[name], {entry.real for entry in each if not entry.links}
        links: dict[str, list[Path]] = {}  # by what happened to them
        for entry in each:
            path, target = entry.path, entry.real
            if not entry.links:
                files.paths.append(path)
            elif target in counted:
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


def _child(folder: Entry, path: Path) -> Entry:
    real, status = folder.real / path.name, path.lstat()
    may_link = stat.S_ISLNK(status.st_mode) or getattr(status, "st_reparse_tag", False)  # as a junction has
    if may_link and (target := _real(path)) != real:
        return Entry(path, target, (*folder.links, folder.real))
    return Entry(path, real, folder.links)


def _real(path: Path) -> Path:
    """A link that leads nowhere stands for itself, and fails when it is opened."""
    return Path(os.path.realpath(path)) if os.path.exists(path) else path.absolute()
