"""Hooks that tell PyInstaller what it cannot see in the imports. It finds them through an entry point."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[2]


def hook_dirs() -> list[str]:
    return [str(Path(__file__).parent)]


def modules(*folders: str) -> list[str]:
    """Every module in and below these folders of the package."""
    paths = (path for folder in folders for path in (_PACKAGE / folder).rglob("*.py"))
    return [".".join(_inside(path).with_suffix("").parts).removesuffix(".__init__") for path in paths]


def data(*patterns: str) -> list[tuple[str, str]]:
    """Each file that matches, and its folder in the bundle."""
    return [
        (str(path), str(_inside(path).parent)) for pattern in patterns for path in _PACKAGE.rglob(pattern)
    ]


def _inside(path: Path) -> Path:
    return path.relative_to(_PACKAGE.parent)
