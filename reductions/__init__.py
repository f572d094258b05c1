"""The hardness reductions."""
