"""The files of each scenario. Links are followed, but each file counts once, where it belongs."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from robustcode.inputs.text import Notes
from robustcode.inputs.walk import walk

_CLUTTER = ("thumbs.db", "desktop.ini", "__macosx")  # hidden on the systems that create them


@dataclass(frozen=True)
class Files:
    paths: list[Path] = field(default_factory=list)
    notes: Notes = field(default_factory=dict)


@dataclass(frozen=True)
class Entry:
    path: Path
    real: Path  # without links
    linked: bool  # whether a link in the folder led to it


def is_visible(name: str) -> bool:
    return not name.startswith((".", "~$")) and name.lower() not in _CLUTTER


def is_compressed_copy(path: Path) -> bool:
    """`robustcode FILE` leaves FILE.rhc beside FILE. To read both would count the text twice."""
    return path.suffix == ".rhc" and path.is_file() and path.with_suffix("").is_file()


def is_special(path: Path) -> bool:
    """Whether it is a pipe or a device. These may never end, so they are read only if they are named."""
    return path.exists() and not path.is_file() and not path.is_dir()


def entries(root: Path, notes: Notes, link_folders: tuple[Path, ...] = ()) -> Iterator[Entry]:
    """The file itself, or the visible files in and below a folder, in sorted order.

    `link_folders` has the real folder of each link that led to `root`.
    """
    # A link that leads nowhere stands for itself, and fails when it is opened.
    real_root = root.resolve() if os.path.exists(root) else root.absolute()
    linked = bool(link_folders)
    if not root.is_dir():
        yield Entry(root, real_root, linked)
        return
    if any(folder.is_relative_to(real_root) for folder in link_folders):
        notes[f"the link {root} leads to a folder above it and was skipped"] = None
        return
    for name, kind in walk(str(root), is_visible):
        path = Path(name)
        real = real_root / path.relative_to(root)
        if is_compressed_copy(path):
            notes["a .rhc beside its original was skipped"] = None
        elif kind == "file":
            yield Entry(path, real, linked)
        elif is_special(path):
            notes[f"{path} is not a regular file and was skipped"] = None
        else:
            yield from entries(path, notes, (*link_folders, real.parent))


def find_files(roots: Mapping[str, Path]) -> dict[str, Files]:
    """The files behind each scenario's path.

    A file belongs to the scenarios whose paths hold it. A file outside all of them belongs to the first
    scenario, by name, that links to it.
    """
    found = {name: Files() for name in roots}
    walked = {name: list(entries(roots[name], found[name].notes)) for name in sorted(roots)}
    owners = {entry.real: name for name, each in walked.items() for entry in each if not entry.linked}
    for name, each in walked.items():
        files = found[name]
        counted = {entry.real for entry in each if not entry.linked}
        links: dict[str, list[Path]] = {}  # by what happened to them
        for entry in each:
            if not entry.linked:
                files.paths.append(entry.path)
                continue
            owner = owners.setdefault(entry.real, name)
            if entry.real in counted:
                outcome = "skipped: it leads to a file that is already counted"
            elif owner != name:
                outcome = f"skipped: it leads to a file of scenario {owner!r}"
            else:
                outcome = "followed, though it leads out of the scenario's files"
                files.paths.append(entry.path)
                counted.add(entry.real)
            links.setdefault(outcome, []).append(entry.path)
        for outcome, (first, *others) in links.items():
            more = f" (and {len(others)} more)" if others else ""
            files.notes[f"the link {first}{more} was {outcome}"] = None
    return found
