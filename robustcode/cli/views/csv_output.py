"""CSV that spreadsheets and scripts read alike."""

import csv
import io
from collections.abc import Mapping, Sequence

from robustcode.cli.views.terminal import printable


def write_csv(records: Sequence[Mapping[str, object]]) -> str:
    """A header and one row for each record. All records have the same keys, and None is an empty cell."""
    text = io.StringIO()
    # Quoted, so that a name stays in one cell whichever delimiter a spreadsheet expects.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerow(map(printable, records[0]))
    writer.writerows(map(_cell, record.values()) for record in records)
    return text.getvalue()


def _cell(value: object) -> object:
    """An apostrophe keeps a spreadsheet from running a name as a formula."""
    if not isinstance(value, str):
        return value
    text = printable(value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
