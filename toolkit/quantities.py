"""Capacities, costs and amounts: checking them, their exact value, and showing them."""

import math
from decimal import Decimal
from fractions import Fraction
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from toolkit.errors import InputError

__all__ = ["Floats", "Ints", "Mask", "exact", "quantity", "show", "show_exactly"]

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

# Products and quotients of two such numbers stay far inside the range of a double.
SMALLEST, LARGEST = 1e-100, 1e100


def quantity(value: object, place: str, *, unlimited: bool = False) -> float:
    """`value` as a non-negative float, or an `InputError` that names `place`."""
    if isinstance(value, bool) or not isinstance(value, str | Real | Decimal):
        raise InputError(f"{place} must be a number, not {value!r}")
    try:
        number = float(value)
    except ValueError:
        raise InputError(f"{place} must be a number, not {value!r}") from None
    except OverflowError:
        raise InputError(f"{place} is too large: the limit is {LARGEST:g}") from None
    if math.isnan(number):
        raise InputError(f"{place} must be a number, not NaN")
    if number < 0:
        raise InputError(f"{place} must not be negative, but is {show(number)}")
    if number == math.inf and not unlimited:
        raise InputError(f"{place} must be finite")
    if number not in (0, math.inf) and not SMALLEST <= number <= LARGEST:
        raise InputError(f"{place} must be 0 or between {SMALLEST:g} and {LARGEST:g}, but is {number:g}")
    return number + 0.0  # turns -0.0 into 0.0


def exact(number: float) -> Fraction:
    """The decimal that was typed: `exact(0.1)` is 1/10, not the double nearest to it."""
    number = float(number)
    if number.is_integer() and abs(number) < 2**53:
        return Fraction(int(number))
    return Fraction(Decimal(repr(number)))


def show(number: float) -> str:
    """A number for a person, to nine significant digits."""
    return f"{number:,.0f}" if 1e9 <= abs(number) < 1e15 else f"{number:,.9g}"


def show_exactly(number: float) -> int | float | str:
    """A number for strict JSON that reads back unchanged: 3 for 3.0, and "inf" for no limit."""
    number = float(number)
    if number == math.inf:
        return "inf"
    return int(number) if number.is_integer() and abs(number) < 2**53 else number
