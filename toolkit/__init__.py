"""Multi-commodity flow with in-network processing: read an instance, solve it, print the result."""

from toolkit.errors import InfeasibleResultError, InputError, ProcflowError, SolverError
from toolkit.feasibility import check_result, check_walks
from toolkit.instance import Instance
from toolkit.io.reading import read
from toolkit.io.writing import write
from toolkit.result import Guarantee, Result, Walk
from toolkit.watch import Progress

__all__ = [
    "Guarantee",
    "InfeasibleResultError",
    "InputError",
    "Instance",
    "ProcflowError",
    "Progress",
    "Result",
    "SolverError",
    "Walk",
    "check_result",
    "check_walks",
    "read",
    "write",
]
