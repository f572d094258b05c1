"""Running Hypothesis outside a test: seeded, silent, and with no database."""

import contextlib
from collections.abc import Callable

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis import strategies as st
from hypothesis.errors import Flaky, Unsatisfiable

from proofs_check.claim import Example
from toolkit import InputError

__all__ = ["StopSampling", "draw_examples", "sample"]


class StopSampling(BaseException):
    """Raise this in `sample` to end it. Hypothesis would take an ordinary exception for a failure."""


class _FoundError(Exception):
    pass


def sample(
    examples: st.SearchStrategy[Example], fails: Callable[[Example], bool], count: int, seed: int
) -> None:
    """Show `fails` up to `count` examples. Once it says True, show it smaller ones in place of new ones."""

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=count,
        phases=[Phase.generate, Phase.target, Phase.shrink],
        database=None,
        deadline=None,
        derandomize=False,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    @hypothesis.given(examples)
    def attack(example: Example) -> None:
        if fails(example):
            raise _FoundError

    # A violation stands on its witness even if unseeded code does not repeat it.
    with contextlib.suppress(_FoundError, StopSampling, Flaky, Unsatisfiable):
        attack()


def draw_examples(examples: st.SearchStrategy[Example], count: int, seed: int) -> list[Example]:
    """Exactly `count` examples. A strategy that has fewer repeats itself."""
    drawn: list[Example] = []

    def keep(example: Example) -> bool:
        drawn.append(example)
        return False

    sample(examples, keep, count + 1, seed)
    if not drawn:
        raise InputError("the strategy draws no examples: its filters are too strict")
    # Every run opens with the same simplest example.
    fresh = drawn[1:] or drawn
    return [fresh[at % len(fresh)] for at in range(count)]
