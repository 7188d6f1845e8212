"""The primer of `train -9`: one budget, shared so that no scenario's regret is larger than it must be.

piles.py     sets some rows of each scenario aside, and deals the others out by shares
trials.py    fills a primer up to the budget
sharing.py   chooses the tree and the shares, and measures the regrets
"""
