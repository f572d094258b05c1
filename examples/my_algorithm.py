"""An algorithm with a ratio. Try: procflow hunt examples/my_algorithm.py:best_alone"""

from proofs_check import algorithm


@algorithm(ratio=1 / 4, max_nodes=4, unit_costs=True)
def best_alone(instance, F, budget):
    """Buying the nodes that process the most on their own gives a quarter of the optimum on four nodes."""
    ranked = sorted(instance.nodes, key=lambda node: -float(F({node})))
    return ranked[: int(budget)]
