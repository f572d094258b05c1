"""Certificates: an answer together with its proof in rational numbers."""
