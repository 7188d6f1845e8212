"""What the terminal and the page both say. Names in it are raw: each view escapes them in its own way."""

from robustcode.analysis.comparison.families import FAMILY_BITS
from robustcode.analysis.comparison.results import Comparison, ScenarioComparison, Sizes
from robustcode.analysis.terminal import rounded_down

NEAR_BITS = 2
CLOSEST = f"the other scenario whose code suits it best, if within {NEAR_BITS} bits"
LABELS = {"own": "own", "pooled": "pooled", "rht": "R-HT", "refined": "refined", "table": "table"}
MEANINGS = {
    "pooled": "Huffman on the pooled text",
    "rht": "the robust Huffman tree, as published",
    "refined": "the code that train makes",
    "table": "the given table",
}


def shared_codes(comparison: Comparison) -> list[str]:
    """The last is the one that the comparison is about."""
    return [code for code in comparison.worst if code != "own"]


def worst_served(comparison: Comparison, code: str) -> ScenarioComparison:
    return max(comparison.scenarios, key=lambda row: row.regret[code])


def closest(row: ScenarioComparison) -> str | None:
    """The other scenario whose code suits this one best, if any suits it at all."""
    near = (name for name, regret in row.under.items() if name != row.name and regret <= NEAR_BITS)
    return min(near, key=row.under.__getitem__, default=None)


def bits(value: float, decimals: int = 3) -> str:
    return f"{value:z.{decimals}f}"


def short_bits(value: float) -> str:
    """At most four characters, for a cell of the matrix."""
    return bits(value, 2 if value < 9.995 else 1 if value < 99.95 else 0)


def finding(comparison: Comparison) -> str:
    code, count = shared_codes(comparison)[-1], len(comparison.scenarios)
    worst, row = comparison.worst[code], worst_served(comparison, code)
    subject = "The given table" if code == "table" else "One refined code"
    whom = row.name if count == 1 else "each of the two" if count == 2 else f"each of the {count}"
    whom += " scenarios" * (count > 1)
    amount = f"{bits(abs(worst))} bits a {comparison.unit}"
    own = "its own Huffman code" if comparison.holdout is None else "the best Huffman code for its text"
    if worst < 0:
        claim = f"saves {whom} at least {amount} on {own}"
    else:
        claim = f"costs {whom} at most {amount} more than {own}"
    if count == 1:
        return f"{subject} {claim}."
    pooled = f"up to {bits(comparison.worst['pooled'])} more ({worst_served(comparison, 'pooled').name})"
    return f"{subject} {claim}; Huffman on the pooled text costs {pooled}."


def basis(comparison: Comparison) -> str:
    codes = "the other codes" if "table" in comparison.worst else "the codes"
    if comparison.holdout is None:
        return f"Measured on the training text: {codes} were made from it, and new text usually costs more."
    percent = f"about {100 * comparison.holdout:g}%"
    return f"Measured on held-out text: {percent} of the lines, which {codes} were not made from."


def regret_meaning(comparison: Comparison) -> str:
    meaning = f"Bits a {comparison.unit} beyond the best Huffman code for the measured text."
    if comparison.lower_bound is None or len(comparison.scenarios) == 1:
        return meaning
    bound = rounded_down(comparison.lower_bound, 3)
    return f"{meaning} No single code can keep every scenario below {bound}."


def matrix_meaning(comparison: Comparison) -> str:
    return (
        f"Each row's regret under each column's own code, in bits a {comparison.unit}. "
        f"A {comparison.unit} that a code lacks is escaped and spelled out."
    )


def families_meaning(comparison: Comparison) -> str:
    within = f"{FAMILY_BITS:g} bit a {comparison.unit} under each other's codes"
    if any(len(family) > 1 for family in comparison.families):
        return f"Families, whose members lose at most {within}:"
    return f"There are no families: no two scenarios stay within {within}."


def compressors(comparison: Comparison) -> list[str]:
    """Empty if no scenario has text."""
    return next((list(row.file.bytes) for row in comparison.scenarios if row.file), [])


def is_sampled(sizes: Sizes | None) -> bool:
    return sizes is not None and sizes.sampled


def sizes_meaning(comparison: Comparison, sample_mark: str) -> str:
    if not compressors(comparison):
        return "There are none, since every scenario is given as counts."
    table = "the given table" if "table" in comparison.worst else "the refined code"
    meaning = (
        f"Compressed bytes as a share of the text's. robustcode uses {table}, whose "
        f"{comparison.table_bytes:,} bytes are not counted. Lines are packed one by one, with no container."
    )
    files = [row.file.text_bytes for row in comparison.scenarios if row.file and row.file.sampled]
    if files:
        meaning += (
            f" {sample_mark} marks an even sample (for a file, up to {max(files):,} bytes); "
            "the other compressors do better on longer files."
        )
    elif any(is_sampled(row.lines) for row in comparison.scenarios):
        meaning += f" {sample_mark} marks an even sample of the lines."
    if "refined" in comparison.worst:
        meaning += " A table trained with --alphabet tokens --codes auto is usually far better."
    return meaning
