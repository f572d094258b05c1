"""What a certificate costs, beside the solve that it proves."""

import tempfile
from functools import partial
from pathlib import Path

import toolkit
from benchmarks.cases import both_binding, network_case, purchase_cases
from benchmarks.measure import Timing, print_head, print_row, ratio, timed
from proofs_check import checker

__all__ = ["main"]


def main(quick: bool) -> None:
    print_head(
        "Certificates", "Case", "Proves", "Solve", "Build", "Verify", "Both over solve", "Leaves", "Size"
    )
    cases = [network_case("ta2-route"), *purchase_cases(("abilene", "france", "india35"))]
    if not quick:
        cases += [*purchase_cases(("germany50",)), both_binding("sndlib:brain"), both_binding("gabriel:100")]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "certificate.json"
        for case in cases:
            solve = timed(case.solve)
            build = timed(partial(toolkit.certify, solve.value))
            build.value.write(path)
            verify = timed(lambda: checker.verify(checker.load(path)))
            claim = build.value.lower if build.value.exact else "an interval"
            leaves = sum("mix" in step for step in build.value.proof["tree"])
            both = ratio(Timing(build.seconds + verify.seconds), solve)
            print_row(
                case.name, claim, solve, build, verify, both, leaves, f"{path.stat().st_size / 1e3:,.0f} kB"
            )
