"""Fonts for a name in a chart. matplotlib's own font lacks most scripts, and would draw empty boxes."""

import unicodedata

_SHAPES_TEXT_SINCE = (3, 11)  # older versions of matplotlib neither join letters nor write from right to left
_PLACEHOLDER_FONT = "Last Resort"  # it has a box for every character
_REGULAR = (400, "normal")  # weight and style


def fonts_for(text: str) -> list[str] | None:
    """The installed font families that `text` needs beside the default one; None if it cannot be drawn."""
    import matplotlib
    from matplotlib import font_manager

    if matplotlib.__version_info__[:2] < _SHAPES_TEXT_SINCE and any(map(_needs_shaping, text)):
        return None
    missing, needed = set(text), []
    for family in (None, *_families()):
        if not missing:
            break
        try:
            path = font_manager.findfont(font_manager.FontProperties(family=[family] if family else None))
            font = font_manager.get_font(path)
        except (OSError, RuntimeError):  # a font that was removed, or that FreeType cannot scale
            continue
        if found := {character for character in missing if font.get_char_index(ord(character))}:
            missing -= found
            needed += [family] if family else []
    return None if missing else needed


def _families() -> list[str]:
    """Those without serifs first, to match the default font."""
    from matplotlib.font_manager import fontManager

    names = {font.name for font in fontManager.ttflist if (font.weight, font.style) == _REGULAR}
    real = (name for name in names if not name.startswith(_PLACEHOLDER_FONT))
    return sorted(real, key=lambda name: ("Sans" not in name, name))


def _needs_shaping(character: str) -> bool:
    return unicodedata.bidirectional(character) in ("R", "AL") or unicodedata.category(character)[0] == "M"
