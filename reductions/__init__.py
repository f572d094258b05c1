"""The hardness reductions: from a classic problem to node purchase, and any answer back."""

from reductions.answer import Answer
from reductions.faults import find_fault
from reductions.labels import node_ids
from reductions.readers import read_graph, read_graph6, read_problem, read_purchase, read_sets
from reductions.reduced import Reduced, reduce
from reductions.reduction import Hardness, Reduction, Route
from reductions.sources import (
    Graph,
    MaxBisection,
    MaxCover,
    MaxCut,
    SetCover,
    SetSystem,
    SourceProblem,
    SourceResult,
    VertexCover,
    solve_source,
)
from reductions.table import REDUCTIONS

__all__ = [
    "REDUCTIONS",
    "Answer",
    "Graph",
    "Hardness",
    "MaxBisection",
    "MaxCover",
    "MaxCut",
    "Reduced",
    "Reduction",
    "Route",
    "SetCover",
    "SetSystem",
    "SourceProblem",
    "SourceResult",
    "VertexCover",
    "find_fault",
    "node_ids",
    "read_graph",
    "read_graph6",
    "read_problem",
    "read_purchase",
    "read_sets",
    "reduce",
    "solve_source",
]
