"""A network with capacities, costs and demands."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from toolkit.errors import InputError
from toolkit.quantities import LARGEST, SMALLEST, Floats, Ints, Mask, exact, quantity, show

if TYPE_CHECKING:
    import networkx as nx

__all__ = ["Instance", "NodeId"]

NodeId = str | int

_INDEX_FIELDS = ("tails", "heads", "sources", "sinks")
_NUMBER_FIELDS = ("processing", "costs", "capacities", "amounts")


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """An immutable instance. Make one with `Instance.build`, `Instance.from_networkx` or `toolkit.read`.

    Nodes, links and demands are numbered from 0 in the order given, and the arrays follow that order.

    Attributes
    ----------
    nodes
        The node ids.
    processing, costs
        Per node: the processing capacity C(v), which may be infinite, and the cost q(v).
    tails, heads, capacities
        Per link: the indices of its two ends and the capacity B(e), which may be infinite.
    sources, sinks, amounts
        Per demand: the indices of its two ends and the amount R(i).
    endpoint_processing
        Whether a demand may be processed at its own source or sink.
    positions
        Per node, (x, y) for pictures, NaN where unknown; or None.
    notices
        One line for each value that reading filled in or dropped.
    """

    nodes: tuple[NodeId, ...]
    processing: Floats
    costs: Floats
    tails: Ints
    heads: Ints
    capacities: Floats
    sources: Ints
    sinks: Ints
    amounts: Floats
    directed: bool = False
    endpoint_processing: bool = True
    name: str = ""
    positions: Floats | None = None
    notices: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "nodes", tuple(map(_node_id, self.nodes)))
        for name in (*_INDEX_FIELDS, *_NUMBER_FIELDS, "positions"):
            if (values := getattr(self, name)) is not None:
                array = np.array(values, dtype=np.int64 if name in _INDEX_FIELDS else np.float64)
                array.flags.writeable = False
                object.__setattr__(self, name, array)
        self._check_shapes()
        self._check_numbers()

    @classmethod
    def build(
        cls,
        links: Iterable[tuple[NodeId, NodeId, Any]],
        demands: Iterable[tuple[NodeId, NodeId, Any]],
        processing: Mapping[Any, Any],
        costs: Mapping[Any, Any] | None = None,
        *,
        nodes: Iterable[NodeId] | None = None,
        **options: Any,
    ) -> Instance:
        """An instance from (tail, head, capacity) links and (source, sink, amount) demands.

        A node missing from `processing` has none, and one missing from `costs` costs 1. `nodes` fixes the
        nodes and their order; by default they are those of `links`, then of `processing`. `options` are
        `directed`, `endpoint_processing`, `name` and `positions`.

        >>> Instance.build([("s", "t", 10), ("s", "box", 10)], [("s", "t", 8)], {"box": math.inf})
        <Instance: undirected, 3 nodes, 2 links, 1 demand>
        """
        links, demands, costs = _triples(links, "link"), _triples(demands, "demand"), costs or {}
        if nodes is None:
            nodes = dict.fromkeys([*(_node_id(end) for link in links for end in link[:2]), *processing])
        index = _index_of(tuple(map(_node_id, nodes)))
        for place, values in (("processing", processing), ("costs", costs)):
            for node in values:
                _look_up(index, node, place)
        return cls(
            tuple(index),
            np.array(
                [quantity(processing.get(v, 0), f"node {v!r}: processing", unlimited=True) for v in index]
            ),
            np.array([quantity(costs.get(v, 1), f"node {v!r}: cost") for v in index]),
            *_columns(links, index, "link", "capacity"),
            *_columns(demands, index, "demand", "amount"),
            **options,
        )

    @classmethod
    def from_networkx(
        cls, graph: nx.Graph[Any], demands: Iterable[Any] | None = None, **options: Any
    ) -> Instance:
        """An instance from a graph with `capacity` on its edges, and `processing` and `cost` on its nodes.

        `demands` are (source, sink, amount) triples, by default those of `graph.graph["demands"]`.
        `options` are those of `toolkit.read`, and missing values are filled in by the same rules.
        """
        from toolkit.io.graphs import from_networkx

        return from_networkx(graph, demands, **options)

    def to_networkx(self) -> nx.Graph[Any]:
        """The graph that `from_networkx` reads back; a multigraph if there are parallel links."""
        from toolkit.io.graphs import to_networkx

        return to_networkx(self)

    def replace(self, **changes: Any) -> Instance:
        """A copy with some attributes changed: `instance.replace(capacities=instance.capacities / 2)`."""
        return dataclasses.replace(self, **changes)

    @property
    def node_count(self) -> int:
        return len(self.nodes)

    @property
    def link_count(self) -> int:
        return len(self.capacities)

    @property
    def demand_count(self) -> int:
        return len(self.amounts)

    @cached_property
    def total_demand(self) -> float:
        return math.fsum(self.amounts.tolist())

    @cached_property
    def index(self) -> Mapping[NodeId, int]:
        """Each node id's index."""
        return _index_of(self.nodes)

    def links(self) -> Iterator[tuple[NodeId, NodeId, float]]:
        """Each link as (tail, head, capacity)."""
        return self._with_ids(self.tails, self.heads, self.capacities)

    def demands(self) -> Iterator[tuple[NodeId, NodeId, float]]:
        """Each demand as (source, sink, amount)."""
        return self._with_ids(self.sources, self.sinks, self.amounts)

    def mask(self, nodes: Iterable[NodeId]) -> Mask:
        """Per node, whether its id is among `nodes`."""
        if isinstance(nodes, str) or not isinstance(nodes, Iterable):
            raise InputError(f"expected a collection of node ids, such as [{nodes!r}], not {nodes!r}")
        chosen = np.zeros(self.node_count, dtype=bool)
        chosen[[_look_up(self.index, node, "chosen nodes") for node in nodes]] = True
        return chosen

    def ids(self, chosen: Mask) -> tuple[NodeId, ...]:
        """The ids of the nodes in a mask."""
        return tuple(self.nodes[v] for v in np.flatnonzero(chosen))

    def cost_of(self, chosen: Mask) -> Fraction:
        """The exact cost of the nodes in a mask, so that 0.1 and 0.2 fit a budget of 0.3."""
        return sum(map(exact, self.costs[chosen].tolist()), Fraction(0))

    def restricted_to(self, chosen: Mask) -> Instance:
        """The same instance with processing at the nodes in a mask only."""
        return self.replace(processing=np.where(chosen, self.processing, 0.0))

    def __eq__(self, other: object) -> bool:
        """Equal as problems: names, positions and notices do not count."""
        return isinstance(other, Instance) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[Any, ...]:
        # Through the constructor, so that the arrays of an unpickled copy are read-only too.
        return Instance, tuple(getattr(self, field.name) for field in dataclasses.fields(self))

    def __repr__(self) -> str:
        return f"<Instance{f' {self.name!r}' if self.name else ''}: {self._size()}>"

    def __str__(self) -> str:
        head = f"{self.name or 'instance'}: {self._size()}, total demand {show(self.total_demand)}"
        return "\n".join([head, *(f"  note: {notice}" for notice in self.notices)])

    def _size(self) -> str:
        counts = {"node": self.node_count, "link": self.link_count, "demand": self.demand_count}
        parts = [f"{count:,} {noun}{'s' * (count != 1)}" for noun, count in counts.items()]
        return ", ".join(["directed" if self.directed else "undirected", *parts])

    def _key(self) -> tuple[object, ...]:
        arrays = ((getattr(self, name) + 0).tobytes() for name in (*_INDEX_FIELDS, *_NUMBER_FIELDS))
        return (self.nodes, self.directed, self.endpoint_processing, *arrays)

    def _with_ids(self, first: Ints, second: Ints, values: Floats) -> Iterator[tuple[NodeId, NodeId, float]]:
        for a, b, value in zip(first.tolist(), second.tolist(), values.tolist(), strict=True):
            yield self.nodes[a], self.nodes[b], value

    def _check_shapes(self) -> None:
        count = len(self.index)
        lengths = {"processing": count, "costs": count}
        lengths |= dict.fromkeys(("tails", "heads", "capacities"), self.tails.size)
        lengths |= dict.fromkeys(("sources", "sinks", "amounts"), self.sources.size)
        for name, length in lengths.items():
            values = getattr(self, name)
            if values.shape != (length,):
                raise InputError(f"{name} must be a list of {length} values, but has shape {values.shape}")
            if name in _INDEX_FIELDS and length and not 0 <= values.min() <= values.max() < count:
                raise InputError(f"{name} must be node indices from 0 to {count - 1}")
        if self.positions is not None and self.positions.shape != (count, 2):
            raise InputError(f"positions must be {count} pairs, but has shape {self.positions.shape}")
        for name in ("directed", "endpoint_processing"):
            if not isinstance(getattr(self, name), bool):
                raise InputError(f"{name} must be true or false, not {getattr(self, name)!r}")

    def _check_numbers(self) -> None:
        for name in _NUMBER_FIELDS:
            values = getattr(self, name)
            for at in np.flatnonzero((values != 0) & ~((values >= SMALLEST) & (values <= LARGEST))):
                quantity(values[at], f"{name}[{at}]", unlimited=name in ("processing", "capacities"))


def _node_id(node: object) -> NodeId:
    if isinstance(node, str):
        return str(node)
    if isinstance(node, Integral) and not isinstance(node, bool):
        return int(node)
    raise InputError(f"node id {node!r} must be a string or an integer")


def _index_of(nodes: tuple[NodeId, ...]) -> dict[NodeId, int]:
    index: dict[NodeId, int] = {}
    for at, node in enumerate(nodes):
        if index.setdefault(node, at) != at:
            raise InputError(f"node {at}: duplicate id {node!r}")
    return index


def _look_up(index: Mapping[NodeId, int], node: object, place: str) -> int:
    try:
        return index[_node_id(node)]
    except (KeyError, InputError):
        raise InputError(f"{place}: unknown node {node!r}") from None


def _triples(rows: Iterable[Any], kind: str) -> list[tuple[Any, Any, Any]]:
    triples = []
    for at, row in enumerate(rows):
        if not isinstance(row, tuple | list) or len(row) != 3:
            raise InputError(f"{kind} {at} must be two nodes and a number, not {row!r}")
        triples.append((row[0], row[1], row[2]))
    return triples


def _columns(
    rows: list[tuple[Any, Any, Any]], index: Mapping[NodeId, int], kind: str, noun: str
) -> tuple[Ints, Ints, Floats]:
    first = [_look_up(index, row[0], f"{kind} {at}") for at, row in enumerate(rows)]
    second = [_look_up(index, row[1], f"{kind} {at}") for at, row in enumerate(rows)]
    values = [
        quantity(value, f"{kind} {at} ({a} to {b}): {noun}", unlimited=kind == "link")
        for at, (a, b, value) in enumerate(rows)
    ]
    return np.array(first), np.array(second), np.array(values)
