"""What the terminal and the page both say. Names in it are raw: each view escapes them in its own way."""

from robustcode.analysis.comparison.families import FAMILY_BITS
from robustcode.analysis.comparison.results import (
    NOT_PARALLEL,
    NOT_RANKED,
    Comparison,
    ScenarioComparison,
    Sizes,
)
from robustcode.cli.views.terminal import figure, rounded_down
from robustcode.codec.tables import NEWEST_BUILTIN

NEAR_BITS = 2
LABELS = {"own": "own", "pooled": "pooled", "rht": "R-HT", "refined": "refined", "table": "table"}
_SIZE_LABELS = {"shared_code": "shared", "robustcode_default": "default", "robustcode_9": "-9"}
MEANINGS = {
    "pooled": "one Huffman code for all the text together",
    "rht": "the paper's robust Huffman tree",
    "refined": "the shared code that train --alphabet chars makes",
    "table": "the given table",
}


def bits_per(comparison: Comparison) -> str:
    return f"bits per {comparison.unit}"


def full_name(row: ScenarioComparison) -> str:
    return row.language or row.name


def shared_codes(comparison: Comparison) -> list[str]:
    """The last is the one that the comparison is about."""
    return [code for code in comparison.worst if code != "own"]


def worst_served(comparison: Comparison, code: str) -> ScenarioComparison:
    return max(comparison.scenarios, key=lambda row: row.regret[code])


def closest(row: ScenarioComparison) -> str | None:
    """The other scenario whose code suits this one best, if any suits it at all."""
    near = (name for name, regret in row.under.items() if name != row.name and regret <= NEAR_BITS)
    return min(near, key=row.under.__getitem__, default=None)


def short_bits(value: float) -> str:
    """At most four characters, for a cell of the matrix."""
    return figure(value, 2 if value < 9.995 else 1 if value < 99.95 else 0)


def cost_of_sharing(comparison: Comparison) -> str:
    """Empty for a lone scenario, which shares with nobody."""
    code = shared_codes(comparison)[-1]
    worst, name = comparison.worst[code], full_name(worst_served(comparison, code))
    amount = f"{figure(abs(worst))} {bits_per(comparison)}"
    baseline = "its own Huffman code" if comparison.holdout is None else "its best Huffman code"
    if code != "table" and len(comparison.scenarios) == 1:
        return ""
    subject = "the given table" if code == "table" else "one shared code"
    if worst < 0:
        return f"With {subject}, {name} gains least: {amount} less than with {baseline}."
    return f"With {subject}, {name} loses most: {amount} more than with {baseline}.{_bound(comparison)}"


def _bound(comparison: Comparison) -> str:
    """Empty, or a sentence with a space before it."""
    if comparison.lower_bound is None or len(comparison.scenarios) == 1:
        return ""
    bound = rounded_down(comparison.lower_bound, 3)
    return f" It is proven that no single code keeps every regret below {bound}."


def warnings(comparison: Comparison) -> list[str]:
    """The notes that put the ranking itself in doubt."""
    return [note for note in comparison.notes if note.startswith((NOT_PARALLEL, NOT_RANKED))]


def bits_meaning(comparison: Comparison) -> str:
    codes = "The own codes are" if "table" in comparison.worst else "The own and shared codes are"
    held_out = "" if comparison.holdout is None else ", and measured on held-out text"
    return f"{codes} made from your texts{held_out}."


def basis(comparison: Comparison) -> str:
    codes = "The codes made from your texts were measured on"
    if comparison.holdout is None:
        return f"{codes} those same texts. New text usually costs more."
    return f"{codes} held-out text: about {100 * comparison.holdout:g}% of the lines."


def widest_margins(comparison: Comparison) -> str:
    """For a table that has no room for them. Empty if there are none."""
    margins = [row.margin for row in comparison.scenarios if "own" in row.margin]
    if not margins:
        return ""
    own, shared = (figure(max(margin[key] for margin in margins)) for key in ("own", "shared"))
    return f"The 95% intervals are at most ±{own} for own, and ±{shared} for {shared_codes(comparison)[-1]}."


def costs_meanings(comparison: Comparison) -> list[str]:
    """One for each column."""
    held_out = comparison.holdout is not None  # without that, its own code is the best
    return [
        f"entropy: the limit for any code of single {comparison.unit}s",
        *["best: a Huffman code made from the held-out text itself"] * held_out,
        "own: its own Huffman code",
        *(f"{LABELS[code]}: {MEANINGS[code]}" for code in shared_codes(comparison)),
        f"closest: the scenario whose code suits it best, with a regret up to {NEAR_BITS}",
    ]


def regret_meaning(comparison: Comparison) -> str:
    bits = bits_per(comparison)
    meaning = f"Regret is the extra {bits}, compared with the best Huffman code for that text."
    return meaning + _bound(comparison)


def matrix_meaning(comparison: Comparison) -> str:
    return (
        f"Each row's regret under each column's own code, in {bits_per(comparison)}. "
        f"A {comparison.unit} that a code lacks is written in full, after an escape."
    )


def families_meaning(comparison: Comparison) -> str:
    within = f"at most {FAMILY_BITS:g} bit per {comparison.unit} under each other's codes"
    if any(len(family) > 1 for family in comparison.families):
        return f"Families, whose members lose {within}:"
    return f"There are no families. The members of a family would lose {within}."


def size_columns(sizes: Sizes) -> dict[str, int]:
    """The bytes under each heading of the real sizes."""
    named = {_SIZE_LABELS.get(name, name): size for name, size in sizes.bytes.items()}
    return {NEWEST_BUILTIN: sizes.builtin} | named


def size_tables(comparison: Comparison) -> dict[str, dict[str, Sizes | None]]:
    """The tables of real sizes that have any figures, by title and then by scenario."""
    tables = {
        "Line by line": {row.name: row.lines for row in comparison.scenarios},
        "As one file": {row.name: row.file for row in comparison.scenarios},
    }
    return {title: table for title, table in tables.items() if any(table.values())}


def sizes_meaning(comparison: Comparison, sample_mark: str) -> str:
    if not size_tables(comparison):
        return "There are none, since every scenario is given as counts."
    table = "the given table" if "table" in comparison.worst else "the refined code"
    meaning = (
        "Compressed size as a percentage of the text's size. Default and -9 are what robustcode writes "
        f"for a file. {comparison.builtin} is its built-in table alone. Shared is {table} alone, whose "
        f"{comparison.table_bytes:,} bytes are not counted. A line is compressed by itself, with no header."
    )
    files = [row.file.text_bytes for row in comparison.scenarios if row.file and row.file.sampled]
    if files:
        meaning += (
            f" {sample_mark} marks an even sample (for a file, up to {max(files):,} bytes). "
            "Most compressors do better on longer files."
        )
    elif any(row.lines and row.lines.sampled for row in comparison.scenarios):
        meaning += f" {sample_mark} marks an even sample of the lines."
    return meaning
