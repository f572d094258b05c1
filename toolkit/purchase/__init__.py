"""Choosing the nodes to buy."""
