"""The limits of the format. `kernel/kernel.h` repeats those that size its arrays."""

# The newest version. Every earlier one is read too. That of the frame follows from its block codings.
TABLE_VERSION = 3
EMBEDDED_TABLE_VERSION = 3  # only a frame may hold such a table

MAX_SYMBOL_BYTES = 16
MAX_CODEWORD_BITS = 24
MAX_CODE_SYMBOLS = 1 << 18
MAX_TREE_SYMBOLS = 32_758  # of a code that the adaptive model walks: a leaf has 15 bits
MAX_CODES = 255
MAX_OPENINGS = 4096
MAX_ENDING_BYTES = 4
MAX_ID = 255

MAX_TABLE_SYMBOLS = 1 << 21
MAX_TABLE_BYTES = 16 << 20
MAX_UNPACKED_TABLE_BYTES = 64 << 20
# Names become many small objects, which take far more memory than their bytes.
MAX_LABELS_BYTES = 1 << 20
# The kernel pads each row to 32 bytes or more, however few the codes.
MAX_ROUTER_ROWS = 1 << 19
# A section unpacks to at most this many times its size, so reading a table costs what its size warrants.
MAX_EXPANSION = 32
# A primed message has at least one byte for so many of its text.
MAX_ROW_EXPANSION = 1024

MAX_BLOCK_BYTES = 1 << 20
# A run is zstd blocks that share their history. These bound what a seek decodes, and what damage takes.
MAX_RUN_BYTES = 1 << 20
MAX_RUN_BLOCKS = 4096
# A long run is for a text with far repeats. Its decoder keeps only the window.
MAX_LONG_RUN_BYTES = 64 << 20
LONG_WINDOW_BYTES = 16 << 20
