"""Two conjectures. Try: procflow check examples/my_idea.py"""

from proofs_check import conjecture, flow


@conjecture
def subadditive(F, a, b):
    """Two sets together process no more than they do apart."""
    return F(a | b) <= F(a) + F(b)


@conjecture(directed=False, expected="refuted")
def doubling(instance):
    """Twice the processing everywhere adds at most a half to the flow."""
    return flow(instance.replace(processing=2 * instance.processing)) <= 1.5 * flow(instance)
