"""A network on a pair of axes, to which links, nodes and labels are added layer by layer."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D

from toolkit.instance import Instance
from toolkit.plotting.canvas import add_legend, axes_or_new, literal
from toolkit.plotting.labels import Label, place_labels
from toolkit.plotting.layout import curve, link_bends, node_points
from toolkit.plotting.palette import BLACK
from toolkit.quantities import Floats, Mask

__all__ = ["Drawing"]

_LONGEST_NAME = 28


class Drawing:
    """Each layer that is not empty gets an entry in the legend. `finish` writes the text.

    `captions` has a line to write below the name of some nodes, by index; those are always labelled first.
    """

    def __init__(self, instance: Instance, ax: Axes | None) -> None:
        self.instance = instance
        self.points = node_points(instance)
        self.bends = link_bends(instance)
        self.captions: dict[int, str] = {}
        self._fineness = float(np.clip(np.sqrt(40 / max(instance.node_count, 1)), 0.4, 1))
        self._radii = np.zeros(instance.node_count)
        self._lines: list[Floats] = []
        self._legend: list[Line2D] = []
        self.ax = self._frame(ax)

    def links(self, chosen: Mask, name: str, colour: str, width: float, dashed: bool = False) -> None:
        """Draw the links in a mask. Self-loops carry nothing and are not drawn."""
        drawn = np.flatnonzero(chosen & (self.instance.tails != self.instance.heads))
        curves = [self.link_curve(link) for link in drawn.tolist()]
        self.curves(curves, name, colour, [width] * len(curves), dashed=dashed, arrows=self.instance.directed)

    def link_curve(self, link: int, backwards: bool = False, extra_bend: float = 0) -> Floats:
        tail, head = self.points[self.instance.tails[link]], self.points[self.instance.heads[link]]
        if backwards:
            return curve(head, tail, extra_bend - self.bends[link])
        return curve(tail, head, extra_bend + self.bends[link])

    def curves(
        self,
        curves: list[Floats],
        name: str,
        colour: str,
        widths: Sequence[float],
        *,
        dashed: bool,
        arrows: bool,
    ) -> None:
        if not curves:
            return
        style = (0, (2.5, 1.2) if dashed else ())
        drawn = np.array(widths) * np.sqrt(self._fineness)
        layer = 1 + len(self._legend) / 100
        lines = LineCollection(
            curves, colors=colour, linewidths=drawn, linestyles=[style], zorder=layer, label=name
        )
        self.ax.add_collection(lines, autolim=False)
        if arrows:
            heads = [self._arrowhead(line, width) for line, width in zip(curves, drawn, strict=True)]
            self.ax.add_collection(
                PolyCollection(heads, color=colour, linewidths=0, zorder=layer), autolim=False
            )
        self._lines += curves
        self._legend.append(Line2D([], [], color=colour, linewidth=max(widths), linestyle=style, label=name))

    def nodes(
        self, chosen: Mask, name: str, colour: str, marker: str, size: float, prominent: bool = False
    ) -> None:
        """Draw the nodes in a mask. In a large network the markers shrink, unless they are `prominent`."""
        if not chosen.any():
            return
        size *= max(self._fineness, 0.85) if prominent else self._fineness
        (dots,) = self.ax.plot(
            *self.points[chosen].T, marker, color=colour, markersize=size, label=name, zorder=3
        )
        dots.set(markeredgecolor=BLACK, markeredgewidth=0.8 * self._fineness)
        self._radii[chosen] = np.maximum(self._radii[chosen], size / 2)
        self._legend.append(dots)

    def finish(self, title: str, link_labels: Sequence[Label] = ()) -> Axes:
        labels = [self._label(node) for node in range(self.instance.node_count)]
        size = max(6, 9 * np.sqrt(self._fineness))
        left_out = place_labels(self.ax, [*labels, *link_labels], size=size, lines=self._lines)
        if left_out:
            self._legend.append(Line2D([], [], linestyle="", label=f"labels without room: {left_out:,}"))
        self.ax.set_title(literal(title), fontsize=11)
        if self._legend:
            add_legend(self.ax, self._legend, columns=4 if self.ax.bbox.width > 6 * self.ax.figure.dpi else 2)
        return self.ax

    def _frame(self, ax: Axes | None) -> Axes:
        corners = self.points if len(self.points) else np.zeros((1, 2))
        middle, spans = (corners.max(axis=0) + corners.min(axis=0)) / 2, np.ptp(corners, axis=0)
        longest = spans.max() or 1.0
        spans = np.maximum(spans, 0.15 * longest) + 0.16 * longest * self._fineness
        area = 3 + 13 * np.sqrt(len(corners))  # in square inches
        ax = axes_or_new(ax, tuple(spans * min(np.sqrt(area / spans.prod()), 22 / spans.max())))
        (left, bottom), (right, top) = middle - spans / 2, middle + spans / 2
        ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
        ax.set_axis_off()
        ax.apply_aspect()
        self._point = spans[0] / (ax.bbox.width * 72 / ax.figure.dpi)  # in data units
        return ax

    def _arrowhead(self, line: Floats, width: float) -> Floats:
        at = 2 * len(line) // 3
        along = line[at + 1] - line[at - 1]
        along *= (3 * self._fineness + 0.9 * width) * self._point / np.linalg.norm(along)
        across = 0.7 * np.array([along[1], -along[0]])
        return np.asarray(line[at] + np.array([along, across - along, -across - along]))

    def _label(self, node: int) -> Label:
        name = str(self.instance.nodes[node])
        name = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 8]}…{name[-7:]}"
        text = "\n".join(filter(None, [name, self.captions.get(node)]))
        return Label(tuple(self.points[node]), text, self._radii[node], important=node in self.captions)
