"""Solvers are lent from one pool, and a result must not show what its solver did before."""

import pytest

import toolkit
from tests.networks import grid
from toolkit.solvers import warm


def walks(instance):
    return toolkit.max_flow(instance).walks


def test_a_result_is_the_same_from_a_new_and_from_a_used_solver(monkeypatch):
    instances, fresh = [grid(side, capacity=capacity) for side in (3, 4) for capacity in (2, 5, 11)], []
    for instance in instances:
        monkeypatch.setattr(warm, "_idle", [])
        fresh.append(walks(instance))
        assert len(warm._idle) == 1
    assert [walks(instance) for instance in instances[::-1] * 2] == fresh[::-1] * 2


def test_a_solver_is_lent_to_one_at_a_time_and_not_again_after_an_error(monkeypatch):
    monkeypatch.setattr(warm, "_idle", [])
    with warm.borrowed_lp() as outer, pytest.raises(KeyboardInterrupt), warm.borrowed_lp() as inner:
        raise KeyboardInterrupt
    assert inner is not outer and warm._idle == [outer]
