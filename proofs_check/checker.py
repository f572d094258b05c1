"""The certificate checker: `python -I checker.py CERTIFICATE [INSTANCE]`.

It stands alone, computes with whole numbers and fractions only, and trusts nothing in the file.
docs/certificates.md gives the format, and the proof that whatever it accepts is true.
"""

import heapq
import json
import math
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from operator import mul
from pathlib import Path
from typing import Any, NamedTuple

__all__ = ["Network", "Proof", "Rejected", "load", "read_network", "verify"]

MOST_BYTES, MOST_BITS = 1 << 29, 1 << 15
NUMBER = re.compile(r"[0-9]{1,1000}(/[1-9][0-9]{0,999}|(\.[0-9]{1,1000})?([eE][-+]?[0-9]{1,3})?)")


class Rejected(Exception):  # noqa: N818
    """The message names the first step that fails."""


class Network(NamedTuple):
    directed: bool
    endpoint_processing: bool
    nodes: list[str | int]
    processing: list[Any]  # a limit is a fraction, or None for unlimited
    costs: list[Fraction]
    links: list[tuple[int, int, Any]]  # tail, head, limit
    demands: list[tuple[int, int, Any]]  # source, sink, amount


class Proof(NamedTuple):
    problem: str
    instance: Network
    lower: Fraction | None
    upper: Fraction | None
    infeasible: bool
    only: list[str | int] | None
    budget: Fraction | None
    purchased: list[str | int] | None


def require(condition: object, failure: str) -> None:
    if not condition:
        raise Rejected(failure)


def number(text: Any, what: str) -> Any:
    """A non-negative integer, or a string such as "13/3" or "0.25", as a fraction."""
    require(
        type(text) in (int, str) and NUMBER.fullmatch(str(text)), f"{what} is negative, huge or no number"
    )
    return Fraction(text)


def position(value: Any, items: list[Any], what: str) -> int:
    require(type(value) is int and 0 <= value < len(items), f"{what} is out of range")
    return int(value)


def find(index: dict[Any, int], node: Any, what: str) -> int:
    require(type(node) in (str, int) and node in index, f"{what} is not a node of the instance")
    return index[node]


def whole(values: list[Fraction]) -> tuple[list[int], int]:
    """The values as whole multiples of 1 / denominator, and that denominator."""
    denominator = 1
    for other in {value.denominator for value in values}:
        denominator = math.lcm(denominator, other)
        require(denominator.bit_length() < MOST_BITS, "a common denominator is too large")
    return [value.numerator * (denominator // value.denominator) for value in values], denominator


def knapsack(offers: list[tuple[Any, int]], room: int) -> Any:
    """The most that (value per unit, size) offers are worth in so much room, if one may be taken in part."""
    worth = 0
    for rate, size in sorted(offers, reverse=True):
        if size >= room:
            return worth + rate * room
        worth, room = worth + rate * size, room - size
    return worth


def load(path: str | Path) -> Any:
    """Strict JSON, with decimals kept as text."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(members := dict(pairs)) == len(pairs), "a key occurs twice in one object")
        return members

    with Path(path).open("rb") as file:
        require(len(data := file.read(MOST_BYTES + 1)) <= MOST_BYTES, "the file is too large")
    try:  # Python itself refuses an integer of more than 4300 digits
        return json.loads(data, parse_float=str, parse_constant=str, object_pairs_hook=unique)
    except (RecursionError, ValueError) as error:
        raise Rejected(f"the file is not JSON of a sane size and depth: {error}") from None


def read_network(document: Any) -> Network:
    nodes, graph = document["nodes"], document["graph"]
    flags = document["directed"], graph.get("endpoint_processing", True)
    require(all(type(flag) is bool for flag in flags), "a flag of the instance is not true or false")
    index = {node["id"]: at for at, node in enumerate(nodes) if type(node["id"]) in (str, int)}
    require(len(index) == len(nodes), "the node ids are not distinct strings or integers")

    def limit(text: Any) -> Any:
        return None if text == "inf" else number(text, "a capacity")

    def ends(entry: Any) -> tuple[int, int]:
        return find(index, entry["source"], "a source"), find(index, entry["target"], "a target")

    processing = [limit(node.get("processing", 0)) for node in nodes]
    costs = [number(node.get("cost", 1), "a cost") for node in nodes]
    links = [(*ends(link), limit(link["capacity"])) for link in document["edges"]]
    demands = [(*ends(demand), number(demand["amount"], "a demand")) for demand in graph["demands"]]
    for values in (costs, processing, [link[2] for link in links], [demand[2] for demand in demands]):
        whole([value for value in values if value is not None])  # refuses numbers too unwieldy to add up
    return Network(*flags, list(index), processing, costs, links, demands)


def check_walks(network: Network, walks: Any, chosen: dict[Any, int]) -> Fraction:
    """The total of the walks, which must be a feasible flow that is processed at chosen nodes."""
    amounts, unit = whole([number(walk["amount"], "the amount of a walk") for walk in walks])
    loads = Counter[tuple[str, int]]()
    for at, (walk, amount) in enumerate(zip(walks, amounts, strict=True)):
        source, sink, _ = network.demands[position(walk["demand"], network.demands, f"walk {at}'s demand")]
        way = [source]
        for link in walk["links"]:
            tail, head, _ = network.links[position(link, network.links, f"a link of walk {at}")]
            require(way[-1] == tail or (way[-1] == head and not network.directed), f"walk {at} is broken")
            way.append(head if way[-1] == tail else tail)
            loads["link", link] += amount
        node = chosen.get(walk["processed_at"], -1)
        require(way[-1] == sink, f"walk {at} does not end at its sink")
        require(node in way, f"walk {at} is not processed at a chosen node on its way")
        require(
            network.endpoint_processing or node not in (source, sink), f"walk {at} is processed at an end"
        )
        loads["node", node] += amount
        loads["demand", walk["demand"]] += amount
    for (kind, at), load in loads.items():
        limit = network.processing[at] if kind == "node" else getattr(network, kind + "s")[at][2]
        require(limit is None or load <= limit * unit, f"the walks overload {kind} {at}")
    return Fraction(sum(amounts), unit)


def distances(arcs: dict[int, list[tuple[int, int]]], root: int, count: int, one: int) -> list[int]:
    """Dijkstra's algorithm. A distance of 1 or more leaves no margin, so it is given as 1."""
    distance, queue = [one] * count, [(0, root)]
    distance[root] = 0
    while queue:
        reached, node = heapq.heappop(queue)
        for neighbour, length in arcs[node] if reached == distance[node] else ():
            if reached + length < distance[neighbour]:
                distance[neighbour] = reached + length
                heapq.heappush(queue, (reached + length, neighbour))
    return distance


def price_bound(network: Network, vector: Any, capacities: dict[int, Fraction]) -> list[Fraction]:
    """The constant of a price vector's bound, then the gain g(v) of each node in `capacities`."""
    one, link_prices, demand_prices = (
        vector["denominator"],
        [0] * len(network.links),
        [0] * len(network.demands),
    )
    require(type(one) is int and one > 0 and one.bit_length() < MOST_BITS, "a denominator is out of range")
    for prices, listed in ((link_prices, vector["links"]), (demand_prices, vector["demands"])):
        for at, price in listed:
            require(type(price) is int and 0 <= price <= one, "a price is not between 0 and 1")
            prices[position(at, prices, "the place of a price")] = price
    amounts, unit = whole([amount for _, _, amount in network.demands])
    worth = Fraction(sum(map(mul, amounts, demand_prices)), unit)
    leaving, entering = defaultdict[int, Any](list), defaultdict[int, Any](list)
    for (tail, head, limit), price in zip(network.links, link_prices, strict=True):
        require(limit is not None or price == 0, "an unlimited link has a price")
        worth += limit * price if price else 0
        if limit != 0:
            leaving[tail].append((head, price))
            (entering if network.directed else leaving)[head].append((tail, price))

    outward = cache(lambda root: distances(leaving, root, len(network.nodes), one))
    onward = cache(lambda root: distances(entering, root, len(network.nodes), one))
    rows = [
        (one - price, outward(s), (onward if network.directed else outward)(t), amount, s, t)
        for (s, t, _), price, amount in zip(network.demands, demand_prices, amounts, strict=True)
        if price < one
    ]
    bound, anywhere = [worth / one], network.endpoint_processing
    for v, capacity in capacities.items():
        room, parts = capacity.as_integer_ratio()
        offers = [
            (margin, amount * parts)
            for revenue, from_source, to_sink, amount, s, t in rows
            if (margin := revenue - from_source[v] - to_sink[v]) > 0 and (anywhere or v not in (s, t))
        ]
        bound.append(Fraction(knapsack(offers, room * unit), parts * unit * one))
    return bound


def leaves(tree: Any, nodes: dict[int, int]) -> Iterator[tuple[Any, dict[int, bool]]]:
    """Each leaf of a tree in preorder, "buy" before "do not buy", with the decisions that lead to it."""
    decided, complete = dict[int, bool](), False
    for step in tree:
        require(not complete, "the tree goes on after its last leaf")
        if "branch" in step:
            node = step["branch"]
            require(
                type(node) is int and node in nodes and node not in decided, "the tree has a wrong branch"
            )
            decided[node] = True
            continue
        yield step["mix"], decided
        while decided and not decided[next(reversed(decided))]:
            decided.popitem()
        if not (complete := not decided):
            decided[next(reversed(decided))] = False
    require(complete, "the tree does not cover every set")


def leaf_caps(network: Network, proof: Any, costs: dict[int, int], allowance: int) -> Iterator[Fraction]:
    """For each leaf with sets that cost at most `allowance`, a cap on the flow of all of those."""
    total, pool = sum((amount for _, _, amount in network.demands), Fraction(0)), proof["prices"]
    capacities = {v: total if network.processing[v] is None else network.processing[v] for v in costs}
    require(len(dict(proof["caps"])) == len(proof["caps"]), "a node is capped twice")
    for node, at in proof["caps"]:  # in no set does a node process more than it could alone
        require(type(node) is int and node in costs, "a cap is for a node that cannot be chosen")
        alone = price_bound(network, pool[position(at, pool, "a price vector")], {node: capacities[node]})
        capacities[node] = min(capacities[node], alone[0] + alone[1])

    @cache
    def cut(at: int) -> tuple[list[int], int]:
        constant, *gains = price_bound(network, pool[at], capacities)
        return whole([constant, *(min(gain, max(total - constant, Fraction(0))) for gain in gains)])

    for mix, decided in leaves(proof["tree"], costs):
        if (left := allowance - sum(costs[v] for v, bought in decided.items() if bought)) < 0:
            continue
        weights, _ = whole([number(weight, "a weight") for _, weight in mix])
        require(sum(weights) > 0, "an affordable leaf names no price bound")
        rows, denominators = zip(*(cut(position(at, pool, "a price vector")) for at, _ in mix), strict=True)
        factors, scale = whole(list(map(Fraction, weights, denominators)))
        cap, *gains = (sum(map(mul, factors, column)) for column in zip(*rows, strict=True))
        offers = []
        for (node, cost), gain in zip(costs.items(), gains, strict=True):
            if decided.get(node, cost == 0):
                cap += gain
            elif node not in decided and cost <= left and gain:
                offers.append((Fraction(gain, cost), cost))
        yield min(Fraction(cap + knapsack(offers, left), scale * sum(weights)), total)


def check_claim(network: Network, claim: Any, proof: Any) -> Proof:
    problem, only, purchased = claim["problem"], claim["only"], claim["purchased"]
    routing, least, infeasible = problem == "max-flow", problem == "min-purchase", claim["infeasible"]
    lower, upper, budget = (
        None if claim[k] is None else number(claim[k], k) for k in ("lower", "upper", "budget")
    )
    require(routing or least or problem == "budgeted-purchase", "the problem is unknown")
    require((budget is None) == (routing or least), "the budget is missing or out of place")
    require((purchased if routing else only) is None, "a set of nodes is out of place")
    require(infeasible is (lower is None) and (least or not infeasible), "the claim is not well formed")
    index = {node: at for at, node in enumerate(network.nodes)}
    named = next(
        (nodes for nodes in (only, purchased) if nodes is not None), network.nodes if routing else []
    )
    require(type(named) is list, "a set of nodes is not a list")
    chosen = {node: find(index, node, "a chosen node") for node in named}
    flow, spent = check_walks(network, proof["walks"], chosen), sum(network.costs[v] for v in chosen.values())

    nodes = [v for v in (chosen if routing else index).values() if network.processing[v] != 0]
    multiples, denominator = whole([network.costs[v] * (not routing) for v in nodes])
    divisor = math.gcd(*multiples) or 1
    unit = Fraction(divisor, denominator)  # every set costs a whole number of these
    costs = {v: multiple // divisor for v, multiple in zip(nodes, multiples, strict=True)}
    if least:
        total = sum(amount for _, _, amount in network.demands)
        require((upper is None) == (purchased is None), "the upper bound and the purchase must come together")
        require(upper is None or flow == total, "the walks do not serve every demand")
        require(upper is None or spent <= upper, "the purchase costs more than the upper bound")
        allowance = sum(costs.values()) if lower is None else math.ceil(lower / unit) - 1
        for cap in leaf_caps(network, proof, costs, allowance):
            require(cap < total, "a leaf does not rule out that one of its sets serves every demand")
    else:
        require(budget is None or spent <= budget, "the purchase is over the budget")
        require(lower is not None and flow >= lower, "the walks carry less than the lower bound")
        for cap in leaf_caps(network, proof, costs, (budget or 0) // unit):
            require(upper is not None and cap <= upper, "a leaf allows more flow than the upper bound")
    return Proof(problem, network, lower, upper, infeasible, only, budget, purchased)


def verify(document: Any) -> Proof:
    """What a parsed certificate proves, or `Rejected`."""
    try:
        require(document["format"] == "procflow-certificate", "this is not a procflow certificate")
        require(document["format_version"] == 1, "this checker reads format version 1 only")
        return check_claim(read_network(document["instance"]), document["claim"], document["proof"])
    except KeyError as error:
        raise Rejected(f"the certificate lacks the field {error}") from None
    except (AttributeError, TypeError, ValueError, RecursionError):
        raise Rejected("a field of the certificate has the wrong type or size") from None


def main(certificate: str, instance: str | None = None) -> int:
    try:
        proof = verify(load(certificate))
        require(instance is None or read_network(load(instance)) == proof.instance, "it is another instance")
    except (Rejected, OSError, KeyError, TypeError, AttributeError) as error:
        print(f"rejected: {error}")
        return 1
    claim = {key: value for key, value in proof._asdict().items() if key != "instance" and value is not None}
    print("proved:", ", ".join(f"{key} {value}" for key, value in claim.items()))
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) in (2, 3) else __doc__)
