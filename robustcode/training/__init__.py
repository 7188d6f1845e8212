"""Corpora in, `Table` out. The same corpora give the same table on every machine."""
