"""Units of bandwidth, and scaling in exact decimals."""

import re
from fractions import Fraction

import numpy as np

from toolkit.quantities import Floats, exact

__all__ = ["parse_unit", "scaled", "unit_name"]

_PREFIXES = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12}
_UNIT = re.compile(r"([kmgt]?)(b|bits?|bytes?)(?:ps|/s|/sec|persec)", re.IGNORECASE)


def parse_unit(text: str) -> int | None:
    """A unit such as "kbps", "Mbit/s" or "MBITPERSEC" in bit/s; None if it is no unit of bandwidth."""
    text = text.strip()
    if not (match := _UNIT.fullmatch(text)):
        return None
    in_bytes = match[2].lower().startswith("byte") or (match[2] == "B" and not text.isupper())
    return _PREFIXES[match[1].lower()] * (8 if in_bytes else 1)


def unit_name(unit: int) -> str:
    for prefix, size in zip(("", "k", "M", "G", "T"), _PREFIXES.values(), strict=True):
        if unit in (size, 8 * size):
            return f"{prefix}{'bit' if unit == size else 'byte'}/s"
    raise ValueError(f"no unit is {unit} bit/s")


def scaled(values: Floats, factor: Fraction) -> tuple[Floats, int]:
    """Each decimal times `factor`, so that 0.1 times 3 is 0.3, and how many products had to be rounded."""
    distinct, which, uses = np.unique(values, return_inverse=True, return_counts=True)
    products, rounded = distinct.copy(), 0
    for at in np.flatnonzero(np.isfinite(distinct)):
        product = exact(distinct[at]) * factor
        products[at] = float(product)
        rounded += int(uses[at]) * (exact(products[at]) != product)
    return products[which], rounded
