"""Every small instance of a family, up to renaming the nodes, the smallest first."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import networkx as nx

from proofs_check.family import Family
from proofs_check.strategies import node_name
from toolkit import Instance

__all__ = ["Grid"]

AMPLE = 100

# Links and demands are sets of (end, end, number); a node's processing is (node, node, number).
Marks = frozenset[tuple[int, int, float]]
Renaming = tuple[int, ...]


@dataclass(frozen=True)
class Grid:
    """The members of a family that are connected simple graphs at unit costs, with numbers from `values`."""

    family: Family
    values: tuple[float, ...]

    def sizes(self) -> Iterator[tuple[int, int]]:
        """Each (nodes, links), in increasing order."""
        for nodes in range(self.family.min_nodes, self.family.max_nodes + 1):
            most = nodes * (nodes - 1) // (2 if self.family.directed is False else 1)
            yield from ((nodes, links) for links in range(nodes - 1, most + 1))

    def instances(self, nodes: int, links: int) -> Iterator[Instance]:
        names = [node_name(node) for node in range(nodes)]
        for directed in _choices(self.family.directed):
            for graph, demands, processing in self._shapes(nodes, links, directed):
                for at_endpoints in _choices(self.family.endpoint_processing):
                    instance = Instance.build(
                        [(names[u], names[v], capacity) for u, v, capacity in sorted(graph)],
                        [(names[s], names[t], amount) for s, t, amount in sorted(demands)],
                        {names[v]: capacity for v, _, capacity in processing},
                        nodes=names,
                        directed=directed,
                        endpoint_processing=at_endpoints,
                    )
                    if instance in self.family:
                        yield instance

    def __str__(self) -> str:
        numbers = ", ".join(f"{value:g}" for value in self.values)
        kinds = "capacities" if self.family.ample_demands else "capacities and amounts"
        return (
            f"connected simple graphs with unit costs, distinct demands, {kinds} in {{{numbers}}} "
            f"and processing in {{0, {numbers}}}"
        )

    def _shapes(self, nodes: int, links: int, directed: bool) -> Iterator[tuple[Marks, Marks, Marks]]:
        """Each stage is thinned out by the renamings that keep the earlier stages as they are."""
        ordered = list(itertools.permutations(range(nodes), 2))
        pairs = ordered if directed else list(itertools.combinations(range(nodes), 2))
        graphs = filter(lambda marks: _connected(marks, nodes), _markings(pairs, [links], self.values))
        amounts = (AMPLE,) if self.family.ample_demands else self.values
        demand_sets = [
            marks
            for marks in _markings(ordered, range(1, self.family.most_demands + 1), amounts)
            if not self.family.one_source or len({source for source, _, _ in marks}) == 1
        ]
        processings = list(_markings([(v, v) for v in range(nodes)], range(nodes + 1), self.values))
        for graph, kept in _distinct(graphs, list(itertools.permutations(range(nodes))), directed):
            for demands, still_kept in _distinct(demand_sets, kept, True):
                yield from ((graph, demands, marks) for marks, _ in _distinct(processings, still_kept, True))


def _choices(fixed: bool | None) -> list[bool]:
    return [True, False] if fixed is None else [fixed]


def _markings(
    pairs: Sequence[tuple[int, int]], counts: Iterable[int], values: Sequence[float]
) -> Iterator[Marks]:
    for count in counts:
        for chosen in itertools.combinations(pairs, count):
            for numbers in itertools.product(values, repeat=count):
                yield frozenset((*pair, number) for pair, number in zip(chosen, numbers, strict=True))


def _connected(marks: Marks, nodes: int) -> bool:
    graph: nx.Graph[int] = nx.empty_graph(nodes)
    graph.add_edges_from((u, v) for u, v, _ in marks)
    return nx.is_connected(graph)


def _distinct(
    candidates: Iterable[Marks], renamings: list[Renaming], ordered: bool
) -> Iterator[tuple[Marks, list[Renaming]]]:
    """One candidate of each class, with the renamings that keep it as it is."""
    seen: set[Marks] = set()
    for marks in candidates:
        if marks not in seen:
            images = [_renamed(marks, renaming, ordered) for renaming in renamings]
            seen.update(images)
            yield (
                marks,
                [renaming for renaming, image in zip(renamings, images, strict=True) if image == marks],
            )


def _renamed(marks: Marks, new: Renaming, ordered: bool) -> Marks:
    return frozenset(
        (new[u], new[v], number) if ordered or new[u] < new[v] else (new[v], new[u], number)
        for u, v, number in marks
    )
