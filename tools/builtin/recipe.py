"""A code for each language, for each kind of odd message, and for languages and scripts with no text."""

import math
from collections.abc import Sequence
from pathlib import Path

from robustcode.codec.rht.code import Code
from robustcode.codec.rht.contents import Labels, write_contents
from robustcode.codec.table import Table
from robustcode.training.corpus import PLAIN_FORM, Pieces
from robustcode.training.lengths import Solver, make_code, make_openings
from tools.builtin import scripts
from tools.builtin.extras import longest_runs, shares, typed_anywhere
from tools.builtin.kinds import kind_materials
from tools.builtin.languages import language_materials
from tools.builtin.listed import listed_materials
from tools.builtin.material import Material, count_characters, learn_code
from tools.builtin.router import make_router
from tools.builtin.sources import read_languages

# Shares of all messages: those that suit no code, and those in one script that has no text.
_BASE_SHARE = 2.0**-10
_SCRIPT_SHARE = 2.0**-11
_BASE_CHARACTER_SHARE = 2.0**-16  # rarer characters stay out, since every firmware image has the base code
_DRAWN = {*scripts.characters_in(scripts.UNSEEN["Box drawing"]), *"！？．－＝＊～ｗ"}  # these come in runs
_SPACE_SHARE = 0.14  # words of six letters


def build(data: Path) -> Table:
    languages = read_languages(data)
    materials = [*language_materials(languages), *kind_materials(languages), *listed_materials(languages)]
    materials += [_script(name, ranges) for name, ranges in scripts.without_text(languages).items()]
    codes = [base_code(materials), *map(learn_code, materials)]
    names = [material.name for material in materials]
    labels = Labels("tokens", (tuple(sorted(names)), *((name,) for name in names)))
    forms = [{form: each.share * share for form, share in each.forms.items()} for each in materials]
    openings = make_openings([{PLAIN_FORM: _BASE_SHARE}, *forms])
    return Table.from_bytes(write_contents(codes, openings, labels, make_router(materials)))


def base_code(materials: Sequence[Material]) -> Code:
    """Robust over the languages' characters, as in the paper, with room for emoji and other escapes."""
    extras = shares(scripts.characters_in(scripts.COMMON), 16)
    extras |= shares(scripts.characters_in(scripts.EMOJI), 13)
    rows = []
    for material in materials:
        if material.texts:
            counts = count_characters(material.texts)
            size = math.fsum(counts.values())
            usual = {c.encode(): n / size for c, n in counts.items() if n > size * _BASE_CHARACTER_SHARE}
            rows.append({s: usual.get(s, 0) + extras.get(s, 0) for s in {*usual, *extras}})
    return make_code(rows, Solver(), escapes=2.0**-6, switch=True)[0]


def _script(name: str, ranges: scripts.Ranges) -> Material:
    """All letters are equally likely. Runs of code points pack to almost nothing."""
    letters = scripts.characters_in(ranges)
    extras = typed_anywhere(name, latin=False) | shares("،؟।", 10) | shares(".,", 7) | {b" ": _SPACE_SHARE}
    extras |= dict.fromkeys((letter.encode() for letter in letters), (1 - _SPACE_SHARE) / len(letters))
    extras |= shares(longest_runs(letter for letter in letters if letter in _DRAWN), 11)
    written = [Pieces(["".join([*letters, "\n"]).encode()])]
    return Material(name, _SCRIPT_SHARE, written, extras=extras, foreign=2.0**-7)
