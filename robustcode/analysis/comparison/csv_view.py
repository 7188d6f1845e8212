"""A comparison as CSV: one row a scenario, with its row of the matrix at the end."""

import csv
import io

from robustcode.analysis.comparison.results import Comparison, ScenarioComparison
from robustcode.analysis.comparison.wording import compressors
from robustcode.analysis.terminal import printable


def to_csv(comparison: Comparison) -> str:
    records = [_record(comparison, row) for row in comparison.scenarios]
    text = io.StringIO()
    # Quoted, so that a name stays in one cell whichever delimiter a spreadsheet expects.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerow(map(printable, records[0]))
    writer.writerows(record.values() for record in records)
    return text.getvalue()


def _record(comparison: Comparison, row: ScenarioComparison) -> dict[str, object]:
    record: dict[str, object] = {
        "name": _inert(row.name),
        "family": next(at for at, family in enumerate(comparison.families, 1) if row.name in family),
        "measured_on": comparison.measured_on,
        "unit": comparison.unit,
        "symbols": row.symbols,
        "entropy": row.entropy,
        "optimal": row.optimal,
    }
    record |= {f"cost_{code}": cost for code, cost in row.cost.items()}
    record |= {f"regret_{code}": regret for code, regret in row.regret.items()}
    if packers := compressors(comparison):
        for kind, sizes in (("lines", row.lines), ("file", row.file)):
            record[f"{kind}_text_bytes"] = sizes and sizes.text_bytes
            record |= {f"{kind}_{name}": sizes and sizes.bytes[name] for name in packers}
            record[f"{kind}_sampled"] = sizes and int(sizes.sampled)
    return record | {f"under_{name}": regret for name, regret in row.under.items()}


def _inert(name: str) -> str:
    """An apostrophe keeps a spreadsheet from running a name as a formula."""
    text = printable(name)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
