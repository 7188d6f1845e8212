"""Files as people save them, in; counts, samples and keys, out. Nothing is trained here."""
