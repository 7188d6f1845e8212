"""Tables, messages and frames: everything that `docs/format.md` specifies. Nothing here imports numpy."""
