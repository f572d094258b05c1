"""CBC through python-mip."""

from collections.abc import Callable

import mip
import mip.cbc
import numpy as np

from toolkit.errors import SolverError
from toolkit.solvers.program import Program, Solution

__all__ = ["solve_with_cbc"]

# Look this symbol up now: a model collected in the middle of a later look-up would deadlock on cffi's lock.
_ = mip.cbc.cbclib.Cbc_deleteModel

_NO_BOUND = 1e30  # stopped before the root LP ends, CBC reports 1.8e308, and on the wrong side


def solve_with_cbc(
    program: Program, seconds: float, plain: bool, report: Callable[[Solution], None] | None = None
) -> Solution:
    """One run, on a new model because a time limit sticks to an old one. `plain` is bare branch and bound."""
    model = mip.Model(solver_name=mip.CBC)  # unnamed, python-mip would prefer Gurobi
    model.verbose = 0
    model.preprocess = 0  # preprocessing returns wrong optima on tiny models
    model.max_mip_gap, model.max_mip_gap_abs = 0.0, 1e-7
    model.integer_tol = 1e-9
    if plain:
        model.cuts = model.clique = 0
        mip.cbc.cbc_set_parameter(model.solver, "heur", "off")
    variables = [
        model.add_var(ub=upper, obj=cost, var_type=mip.INTEGER if integer else mip.CONTINUOUS)
        for cost, upper, integer in zip(
            program.objective.tolist(), program.upper.tolist(), program.integer.tolist(), strict=True
        )
    ]
    _add_rows(model, variables, program)
    status = model.optimize(max_seconds=min(seconds, 1e9))

    if status in (mip.OptimizationStatus.INFEASIBLE, mip.OptimizationStatus.INT_INFEASIBLE):
        return Solution("infeasible", bound=np.inf)
    # Copied out at once: the values live in the solver's memory.
    point = np.array([variable.x for variable in variables]) if model.num_solutions else None
    if status == mip.OptimizationStatus.OPTIMAL:
        return Solution("optimal", point, model.objective_value)
    if status in (mip.OptimizationStatus.FEASIBLE, mip.OptimizationStatus.NO_SOLUTION_FOUND):
        bound = model.objective_bound
        return Solution("stopped", point, bound if bound is not None and abs(bound) < _NO_BOUND else -np.inf)
    raise SolverError(f"CBC ended with status {status.name}")


def _add_rows(model: mip.Model, variables: list[mip.Var], program: Program) -> None:
    matrix = program.matrix
    starts, entries = matrix.indptr.tolist(), matrix.data.tolist()
    members = [variables[column] for column in matrix.indices.tolist()]
    for start, end, lower, upper in zip(
        starts, starts[1:], program.row_lower.tolist(), program.row_upper.tolist(), strict=False
    ):
        sides = [("=", upper)] if lower == upper else [(">", lower), ("<", upper)]
        for sense, limit in sides:
            if end > start and abs(limit) < np.inf:  # empty rows can kill the interpreter
                model.add_constr(mip.LinExpr(members[start:end], entries[start:end], -limit, sense))
