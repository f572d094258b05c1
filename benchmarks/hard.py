"""The largest purchase cases, against the compact MIP in both solvers."""

from benchmarks.cases import Case, network_case
from benchmarks.measure import Timing, print_head, print_row, timed
from toolkit.quantities import show

__all__ = ["main"]


def main(quick: bool) -> None:
    limit = 3 if quick else 600
    print_head(
        f"Hard cases, {limit} s allowed", "Case", "Optimum", "Default", "Compact, CBC", "Compact, HiGHS"
    )
    for case in map(network_case, ("india35-min", "india35-budgeted", "germany50-budgeted")):
        ours = timed(case.solve)
        rivals = [_compact(case, solver, limit) for solver in ("cbc", "highs")]
        print_row(case.name, f"{show(ours.value.value)} ({ours.value.status})", ours, *rivals)


def _compact(case: Case, solver: str, limit: float) -> str:
    result = case.solve("mip", solver=solver, time_limit=limit)
    if result.status == "optimal":
        return f"{Timing(result.seconds)}, optimum {show(result.value or 0)}"
    return f"{Timing(limit, stopped=True)}, best {result.value:.6g}, bound {result.bound:.6g}"
