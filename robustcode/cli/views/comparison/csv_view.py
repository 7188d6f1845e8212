"""A comparison as CSV: one row for each scenario."""

from robustcode.analysis.comparison.results import Comparison, ScenarioComparison
from robustcode.cli.views.comparison.wording import compressors
from robustcode.cli.views.csv_output import write_csv

_RANKING_KEYS = ("language", "bytes_per_char", "characters", "text_bytes", "builtin_bytes", "builtin_share")


def to_csv(comparison: Comparison) -> str:
    ranks = {row.name: rank for rank, row in enumerate(comparison.ranked(), 1)}
    return write_csv([_record(comparison, row) | {"rank": ranks[row.name]} for row in comparison.scenarios])


def _record(comparison: Comparison, row: ScenarioComparison) -> dict[str, object]:
    record: dict[str, object] = {
        "name": row.name,
        "family": next(at for at, family in enumerate(comparison.families, 1) if row.name in family),
        "measured_on": comparison.measured_on,
        "unit": comparison.unit,
        "symbols": row.symbols,
        "entropy": row.entropy,
        "optimal": row.optimal,
    }
    record |= {f"cost_{code}": cost for code, cost in row.cost.items()}
    record |= {f"regret_{code}": regret for code, regret in row.regret.items()}
    if names := compressors(comparison):
        for kind, sizes in (("lines", row.lines), ("file", row.file)):
            record[f"{kind}_text_bytes"] = sizes and sizes.text_bytes
            record |= {f"{kind}_{name}": sizes and sizes.bytes[name] for name in names}
            record[f"{kind}_sampled"] = sizes and int(sizes.sampled)
    record |= {f"under_{name}": regret for name, regret in row.under.items()}
    # New columns go last, since a script may read the others by position.
    record |= {key: getattr(row, key) for key in _RANKING_KEYS}
    if names:
        record["lines_builtin"] = row.lines and row.lines.builtin
        record["file_builtin"] = row.file and row.file.builtin
    return record
