"""Tables as they are stored (`.rht`): sections, codes, openings and the router."""
