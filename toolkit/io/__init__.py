"""Instances from files, graphs and named networks, and back."""
