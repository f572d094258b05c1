"""Vertex Cover to directed min purchase. Try: procflow check examples/my_reduction.py"""

from reductions import Reduction, VertexCover
from toolkit import Instance


def target(problem):
    """Each edge demands a unit from s, which can reach it only through one of its two ends."""
    vertices, edges = problem.graph.vertices, problem.graph.edges
    links = [("s", v, len(edges)) for v in vertices] + [(v, str(edge), 1) for edge in edges for v in edge]
    demands = [("s", str(edge), 1) for edge in edges]
    costs = dict(zip(vertices, problem.graph.weights, strict=True))
    return Instance.build(links, demands, dict.fromkeys(vertices, len(edges)), costs, directed=True)


directed_cover = Reduction(
    "directed-cover",
    VertexCover,
    target,
    forward=lambda problem, cover: cover,
    backward=lambda problem, purchase: purchase.intersection(problem.items),
)
