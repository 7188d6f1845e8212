"""Any line of a file at once.

    sequence.py   `Lines`: numbers and slices in, decoded text out
    indexed.py    which blocks hold a line, and the cache of them
    block.py      the lines of one block
    index.py      the index of a file, which lists its blocks
    source.py     the file's bytes, from any position

Threads and forked processes share all of these with no lock. Nothing relies on the position of a file, and
whatever is cached is complete before it can be found.
"""
