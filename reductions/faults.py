"""Testing a reduction's two promises on one small source problem, for every solution and every purchase."""

from collections.abc import Iterator
from typing import Any

from reductions.reduced import Reduced, reduce
from reductions.reduction import Reduction
from reductions.sources import SourceProblem, subsets
from toolkit import InfeasibleResultError, InputError
from toolkit.quantities import show

__all__ = ["find_fault"]

MOST_CHOICES = 16


def find_fault(reduction: Reduction[Any] | str, problem: SourceProblem) -> str | None:
    """The first way in which the reduction fails on `problem`, or None if there is none.

    Every source solution is mapped forward, and every feasible set of nodes that can process is mapped
    backward. If none fails, the value map takes the source's optimum to the target's, and the one is
    infeasible only if the other is. This solves a flow problem for each affordable set.
    """
    reduced = reduce(problem, reduction)
    count = max(len(problem.items), int((reduced.instance.processing > 0).sum()))
    if count > MOST_CHOICES:
        raise InputError(
            f"trying every subset takes up to {MOST_CHOICES} items or buyable nodes, not {count:,}"
        )
    return next(_forward_faults(reduced), None) or next(_backward_faults(reduced), None)


def _forward_faults(reduced: Reduced) -> Iterator[str]:
    for solution in reduced.problem.solutions():
        place = f"forward from {reduced.problem.listed(solution)}"
        try:
            value = reduced.forward(solution).value
        except (InfeasibleResultError, InputError) as error:
            yield f"{place}: {error}"
        else:
            promised = reduced.mapped_value(solution)
            if value is not None and reduced.is_worse(value, promised):
                yield f"{place}: the purchase has value {show(value)}, not the promised {show(promised)}"


def _backward_faults(reduced: Reduced) -> Iterator[str]:
    instance = reduced.instance
    for purchase in subsets(instance.ids(instance.processing > 0)):
        try:
            result = reduced.evaluate(purchase)
        except InfeasibleResultError:
            continue
        try:
            reduced.answer(result)
        except (InfeasibleResultError, InputError) as error:
            yield f"backward from {result.purchased}: {error}"
