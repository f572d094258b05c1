"""Runs the benchmarks and prints Markdown tables. docs/performance.md gives the method."""

import argparse
import sys
from importlib import import_module

from toolkit import InputError

SUITES = (
    "routing",
    "purchase",
    "hard",
    "small",
    "large",
    "approximations",
    "certificates",
    "growth",
    "campaigns",
)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument(
        "suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(SUITES)}; by default all"
    )
    parser.add_argument("--quick", action="store_true", help="fewer cases and short time limits")
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"unknown suite {unknown.pop()!r}: choose from {', '.join(SUITES)}")
    try:
        for suite in arguments.suites or SUITES:
            import_module(f"benchmarks.{suite}").main(arguments.quick)
    except InputError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
