"""A comparison in the terminal, as a page and as CSV. `ranking` and `wording` say what they share."""
