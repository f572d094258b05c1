"""Routing processed flow through a given network."""
