"""Routing with ten thousand demands, against HiGHS on the source-merged LP."""

from functools import partial

import toolkit
from benchmarks.cases import Case, both_binding
from benchmarks.measure import isolated, print_head, print_row, ratio, timed
from benchmarks.merged_lp import solve_merged_lp

__all__ = ["main"]


def main(quick: bool) -> None:
    columns = "walks", "HiGHS", "Ratio", "HiGHS, interior point", "Ratio", "Same answer"
    print_head("Large routing", "Network", "Demands", *columns)
    for name in ("sndlib:brain", "gabriel:100"):
        for case in (Case(name, toolkit.read(name), "route"), both_binding(name)):
            ours = timed(case.solve)
            rivals = [
                isolated(partial(solve_merged_lp, case, way), 6 if quick else 40) for way in ("choose", "ipx")
            ]
            cells = [cell for rival in rivals for cell in (rival, ratio(rival, ours))]
            print_row(
                case.name, f"{case.instance.demand_count:,}", ours, *cells, case.verdict(ours.value, *rivals)
            )
