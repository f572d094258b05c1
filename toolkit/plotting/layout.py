"""Where nodes and links go in a picture."""

from collections import defaultdict

import networkx as nx
import numpy as np
from scipy.spatial import KDTree

from toolkit.instance import Instance
from toolkit.quantities import Floats, Mask

__all__ = ["curve", "link_bends", "node_points"]

_KAMADA_KAWAI_NODES = 300  # it draws better than springs, but takes quadratic time a step
_STEPS = np.linspace(0, 1, 21)[:, None]


def node_points(instance: Instance) -> Floats:
    """The instance's positions, completed where they are missing and eased apart where they overlap."""
    count = instance.node_count
    points = np.full((count, 2), np.nan) if instance.positions is None else instance.positions.copy()
    known = np.isfinite(points.sum(axis=1))
    if count <= 1:
        return np.zeros((count, 2))
    if len(np.unique(points[known], axis=0)) < 2:
        points = _computed(instance)
    elif not known.all():
        points = _between_neighbours(instance, points, known)
    return _eased_apart(points)


def link_bends(instance: Instance) -> Floats:
    """Per link, how far it bows to its right, so that parallel and opposite links lie side by side."""
    bundles = defaultdict(list)
    for link, ends in enumerate(zip(instance.tails.tolist(), instance.heads.tolist(), strict=True)):
        bundles[frozenset(ends)].append(link)
    bends = np.zeros(instance.link_count)
    for links in bundles.values():
        bends[links] = (np.arange(len(links)) - (len(links) - 1) / 2) * min(0.16, 0.6 / len(links))
    return np.where(instance.tails < instance.heads, bends, -bends)


def curve(start: Floats, end: Floats, bend: float) -> Floats:
    """Points along a parabola from `start` to `end`, whose middle lies `bend` / 2 lengths to the right."""
    along = end - start
    right = np.array([along[1], -along[0]])
    return np.asarray(start + _STEPS * along + 2 * bend * _STEPS * (1 - _STEPS) * right)


def _computed(instance: Instance) -> Floats:
    graph: nx.Graph[int] = nx.empty_graph(instance.node_count)
    graph.add_edges_from(zip(instance.tails.tolist(), instance.heads.tolist(), strict=True))
    # Unseen links keep the components near each other.
    nx.add_path(graph, [min(component) for component in nx.connected_components(graph)])
    small = len(graph) <= _KAMADA_KAWAI_NODES
    placed = nx.kamada_kawai_layout(graph) if small else nx.spring_layout(graph, seed=0)
    points = np.array([placed[node] for node in graph])
    points -= points.mean(axis=0)
    return np.asarray(points @ np.linalg.svd(points, full_matrices=False)[2].T)  # the long way across


def _between_neighbours(instance: Instance, points: Floats, known: Mask) -> Floats:
    points[~known] = points[known].mean(axis=0)
    ends, others = np.r_[instance.tails, instance.heads], np.r_[instance.heads, instance.tails]
    degrees = np.bincount(ends, minlength=len(points))
    moving = ~known & (degrees > 0)
    for _ in range(100):
        sums = points.copy()
        np.add.at(sums, ends, points[others])
        points[moving] = sums[moving] / (degrees[moving, None] + 1)
    return points


def _eased_apart(points: Floats) -> Floats:
    room = np.ptp(points, axis=0).max() * min(0.025, 0.16 / np.sqrt(len(points)))
    jitter = np.random.default_rng(0).normal(size=points.shape) * room / 100
    for _ in range(60):
        first, second = KDTree(points).query_pairs(0.95 * room, output_type="ndarray").T
        if not len(first):
            break
        apart = (points + jitter)[first] - (points + jitter)[second]
        distance = np.linalg.norm(apart, axis=1, keepdims=True)
        push = apart / distance * (room - distance) / 3
        np.add.at(points, first, push)
        np.add.at(points, second, -push)
    return points
