"""`compress`, `decompress` and their streams: which coding each block gets.

A text passes through these in turn:

    stream.py     gathers it into windows
    encoder.py    makes one frame of them, and asks fitting.py whether a window should get a table of its own
    embedding.py  gives a window the part of the user's table that it needs, which parts.py makes
    long_runs.py  takes the windows that have far repeats, which repeats.py finds
    window.py     shares a window's blocks among threads
    trials.py     finds out cheaply what each coding would make of a block
    choice.py     takes the smallest

A short text that is flushed goes to flushed.py in place of the last three.
"""
