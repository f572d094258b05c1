"""The strongest ready-made rival for routing: HiGHS on the edge LP with one commodity a source."""

from benchmarks.cases import Case
from toolkit.routing.network import limits_of
from toolkit.routing.packing import solver_scale
from toolkit.routing.two_layers import add_two_layers
from toolkit.solvers import ProgramBuilder
from toolkit.solvers.highs import load, new_highs

__all__ = ["solve_merged_lp"]


def solve_merged_lp(case: Case, algorithm: str) -> float:
    """The optimum only, with no walks. `algorithm` is "choose", HiGHS's default, or "ipx", interior point."""
    builder, scale = ProgramBuilder(), solver_scale(case.instance.total_demand)
    add_two_layers(builder, case.instance, limits_of(case.instance) * scale, revenue=1)
    highs = new_highs(solver=algorithm)
    load(highs, builder.build())
    highs.run()
    return float(-highs.getInfo().objective_function_value / scale)
