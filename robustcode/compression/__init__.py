"""`compress`, `decompress` and their streams, in memory: which coding each block gets, on which thread."""
