"""Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.

No picture relies on colour alone: shapes, widths or dashes say the same.
"""

__all__ = [
    "BLACK",
    "BLUE",
    "GREEN",
    "GREY",
    "LIGHT_GREY",
    "MARKERS",
    "ORANGE",
    "PURPLE",
    "SERIES",
    "SKY",
    "VERMILLION",
    "YELLOW",
]

BLACK = "#000000"
BLUE = "#0072b2"
GREEN = "#009e73"
ORANGE = "#e69f00"
PURPLE = "#cc79a7"
SKY = "#56b4e9"
VERMILLION = "#d55e00"
YELLOW = "#f0e442"
GREY = "#777777"
LIGHT_GREY = "#c4c4c4"

SERIES = (BLUE, VERMILLION, GREEN, PURPLE, ORANGE, SKY, BLACK)
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
