"""Text to bits and back: `reference.py` on bitarray, and `kernel/`, which does the same in C."""
