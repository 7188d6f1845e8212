"""Huffman trees and binary search trees that are good for several frequency distributions at once.

After Angelopoulos, Dürr, Elenter and Melidi, "Scenario-Based Robust Optimization of Tree Structures"
(AAAI 2025). A tree is its level vector: for each key, a codeword length or a number of comparisons.
"""

from robustcode.trees.bst import balanced_levels, bst_levels
from robustcode.trees.fairness import Front, FrontPoint, pareto_front
from robustcode.trees.huffman import huffman_levels
from robustcode.trees.problem import Metric, Tree
from robustcode.trees.room import make_room
from robustcode.trees.search_tree import SearchTree
from robustcode.trees.solver import Method, Solution, lower_bound, solve

__all__ = [
    "Front",
    "FrontPoint",
    "Method",
    "Metric",
    "SearchTree",
    "Solution",
    "Tree",
    "balanced_levels",
    "bst_levels",
    "huffman_levels",
    "lower_bound",
    "make_room",
    "pareto_front",
    "solve",
]
