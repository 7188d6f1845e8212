"""The last step of training: the table's id."""

from robustcode.codec.limits import MAX_ID
from robustcode.codec.rht.contents import Contents
from robustcode.codec.rht.sections import Kind


def with_id(contents: Contents, table_id: int | None) -> Contents:
    """By default the id comes from the hash of all the rest. So the same training gives the same id."""
    if table_id is None:
        table_id = int(contents.with_section(Kind.ID, None).hash, 16) % (MAX_ID + 1)
    return contents.with_section(Kind.ID, bytes([table_id]))
