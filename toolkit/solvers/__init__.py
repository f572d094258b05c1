"""The only package that talks to CBC and HiGHS."""

from toolkit.solvers.program import Program, ProgramBuilder, Solution
from toolkit.solvers.run import solve

__all__ = ["Program", "ProgramBuilder", "Solution", "solve"]
