"""Covering rows for min purchase: each demand needs a bought node that is not too far out of its way."""

import numpy as np

from toolkit.purchase.search import Search
from toolkit.quantities import Floats, Mask
from toolkit.routing.network import terminal_trees

__all__ = ["needed_groups"]


def needed_groups(search: Search) -> Mask:
    """Rows over the nodes for sale; a set that serves every demand holds a node of each.

    All demands together must fit into the total capacity of the limited links. If even their shortest
    walks leave only so much of it spare, no demand can afford a detour that takes more. A price bound adds
    up over the demands and hides this, which matters where links are tight, as in the hardness reductions.
    """
    instance, limited = search.instance, np.isfinite(search.instance.capacities)
    trees, nodes = (
        terminal_trees(search.lp.network, limited.astype(np.float64)),
        np.flatnonzero(search.candidates),
    )

    def detours(demand: int) -> Floats:
        source, sink = instance.sources[demand], instance.sinks[demand]
        hops = trees.distance[trees.of_source[source], nodes] + trees.distance[trees.of_sink[sink], nodes]
        barred = ((nodes == source) | (nodes == sink)) & (not instance.endpoint_processing)
        return np.where(barred, np.inf, hops * instance.amounts[demand])

    demands = np.flatnonzero(instance.amounts).tolist()
    spare = instance.capacities[limited].sum() * (1 + 1e-6) - sum(detours(demand).min() for demand in demands)
    groups = {(used <= used.min() + spare).tobytes() for used in map(detours, demands)}
    rows = np.frombuffer(b"".join(sorted(groups)), dtype=bool).reshape(len(groups), len(nodes))
    telling = ~rows[:, search.costs.free[nodes]].any(axis=1)
    return rows[telling][:, search.costs.for_sale[nodes]]
