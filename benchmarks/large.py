"""Routing with ten thousand demands, against HiGHS on the source-merged LP."""

import toolkit
from benchmarks.cases import Case, both_binding
from benchmarks.measure import print_head, print_row, timed
from benchmarks.merged_lp import HIGHS_COLUMNS, against_highs

__all__ = ["main"]


def main(quick: bool) -> None:
    print_head("Large routing", "Network", "Demands", "walks", *HIGHS_COLUMNS, "Same answer")
    for name in ("sndlib:brain", "gabriel:100"):
        for case in (Case(name, toolkit.read(name), "route"), both_binding(name)):
            ours = timed(case.solve)
            rivals, cells = against_highs(case, ours, 6 if quick else 40)
            print_row(
                case.name, f"{case.instance.demand_count:,}", ours, *cells, case.verdict(ours.value, *rivals)
            )
