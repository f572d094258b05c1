"""Readers for set systems, graphs and purchases, in the layouts in which they are published."""

from reductions.readers.graphs import GRAPH_LAYOUTS, read_graph, read_graph6
from reductions.readers.problems import read_problem
from reductions.readers.purchase import read_purchase
from reductions.readers.sets import SET_LAYOUTS, read_sets

__all__ = [
    "GRAPH_LAYOUTS",
    "SET_LAYOUTS",
    "read_graph",
    "read_graph6",
    "read_problem",
    "read_purchase",
    "read_sets",
]
