"""A comparison as CSV: one row for each scenario."""

from robustcode.analysis.comparison.results import Comparison, ScenarioComparison
from robustcode.cli.views.csv_output import write_csv

_TEXT_KEYS = ("language", "bytes_per_char", "characters", "text_bytes", "builtin_bytes", "builtin_share")
_MODEL_KEYS = ("model_bits", "model_share", "model_bytes", "model_ratio")
_MARGINS = ("model_bits", "model_share", "model_ratio", "own", "shared", "regret")
_LEVELS = ("robustcode_default", "robustcode_9")


def to_csv(comparison: Comparison) -> str:
    return write_csv([_record(comparison, row) for row in comparison.scenarios])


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
    compressors = next((list(other.file.bytes) for other in comparison.scenarios if other.file), [])
    if names := [name for name in compressors if name not in _LEVELS]:
        for kind, sizes in (("lines", row.lines), ("file", row.file)):
            record[f"{kind}_text_bytes"] = sizes and sizes.text_bytes
            record |= {f"{kind}_{name}": sizes and sizes.bytes[name] for name in names}
            record[f"{kind}_sampled"] = sizes and int(sizes.sampled)
    record |= {f"under_{name}": regret for name, regret in row.under.items()}
    # New columns go last, since a script may read the others by position.
    record |= {key: getattr(row, key) for key in _TEXT_KEYS}
    if names:
        record["lines_builtin"] = row.lines and row.lines.builtin
        record["file_builtin"] = row.file and row.file.builtin
    record |= {"rank": row.rank, "last_rank": row.last_rank, "tied_with": "; ".join(row.tied_with)}
    record |= {key: getattr(row, key) for key in _MODEL_KEYS}
    record |= {f"margin_{key}": row.margin.get(key) for key in _MARGINS}
    record["builtin_knows"] = None if row.builtin_knows is None else int(row.builtin_knows)
    if names:
        record |= {f"file_{level}": row.file and row.file.bytes[level] for level in _LEVELS}
    return record
