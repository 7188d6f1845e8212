"""`compare`: how well each scenario compresses, what sharing one code costs it, and which belong together."""
