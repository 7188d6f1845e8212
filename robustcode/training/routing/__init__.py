"""Which scenarios share a code, and the router that chooses among the codes."""
