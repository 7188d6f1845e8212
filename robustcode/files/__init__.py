"""`open`, and recovery of damaged files.

    writing    opening.py, writer.py, sink.py, destination.py; appending.py checks a file that is not empty
    reading    opening.py, reader.py, cursor.py; seeking.py finds the place of a byte
    recovery/  reads what is left after damage

indexed.py and lines.py only keep old pickles of `Lines` working.
"""
