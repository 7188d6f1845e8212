"""Any line of a file at once: the index, `Lines`, and where their bytes come from."""
