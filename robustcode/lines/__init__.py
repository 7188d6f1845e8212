"""Any line of a corpus at once.

    sequence.py   `Lines`: numbers and slices in, decoded text out
    reader.py     which blocks hold a line, what to fetch ahead, and joining the pieces
    cache.py      what is kept from call to call, and the table that a block needs
    block.py      the lines of one block
    shards.py     opening each file, and knowing it again in another process
    finding.py    making a file's index, from its footers or else from its blocks
    index.py      the index, which lists the blocks
    text.py       the parts of a file that were written without an index
    source.py     a file's bytes, from any position: on disk, or behind a file object
    remote.py     the same on a server, where reads are joined and overlapped

Threads and forked processes share all of these. Nothing relies on the position of a descriptor, and whatever
is cached is complete before it can be found. So only text.py and a file object need a lock.
"""
