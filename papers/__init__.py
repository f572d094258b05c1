"""Regenerates the results of the paper: `python -m papers --help`."""
