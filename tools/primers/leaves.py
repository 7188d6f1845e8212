"""A primer as leaves of the adaptive model, so that a decoder can learn it with no encoder."""

import struct
from array import array

from robustcode.codec import _kernel
from robustcode.codec.table import Table, coder_of
from robustcode.codec.tables import V2_STAND_INS

_SWITCH = 4  # the mark that the number of a code follows
_SIZE_BITS = 10  # the smallest model, since its size does not change the leaves


def as_leaves(text: bytes) -> bytes:
    """The leaves that the encoder chooses for the text, each as a little-endian `u16`."""
    model = _kernel.Model(coder_of(Table.builtin("v2")), _SIZE_BITS, False, V2_STAND_INS)
    chosen = array("H", model.leaves(text))
    if not chosen:
        return b""
    # A new model waits for the number of a code, as it does after a switch. So the first switch is not
    # stored. One is added at the end, and then a primed model starts as a new one does.
    leaves = [*chosen[1:], _SWITCH]
    return struct.pack(f"<{len(leaves)}H", *leaves)
