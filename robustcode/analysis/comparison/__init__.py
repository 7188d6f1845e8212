"""`compare`: what sharing one code costs each scenario, and which scenarios belong together.

`measure` makes the plain data of `results`. The three views render it, in the words of `wording`.
"""
