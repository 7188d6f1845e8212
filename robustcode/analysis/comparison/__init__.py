"""`compare`: how well each scenario compresses, what sharing one code costs it, and which belong together.

`measure` makes the plain data of `results`. The views show it as `ranking` and `wording` describe it.
"""
