"""A picture of an instance."""

import numpy as np
from matplotlib.axes import Axes

from toolkit.instance import Instance
from toolkit.plotting.canvas import brief
from toolkit.plotting.drawing import Drawing
from toolkit.plotting.palette import BLACK, GREY, LIGHT_GREY, SKY
from toolkit.quantities import Floats, Mask

__all__ = ["plot_instance"]

_CLASSES = 4
_CAPTIONED_NODES = 25


def plot_instance(instance: Instance, ax: Axes | None = None) -> Axes:
    """The network at its positions, if it has any: wider links hold more, and filled nodes can process."""
    drawing = Drawing(instance, ax)
    classes = _capacity_classes(instance.capacities)
    for rank, links in enumerate(classes):
        width = 1.5 if len(classes) == 1 else 0.6 + 0.8 * rank
        drawing.links(links, f"capacity {_span(instance.capacities[links])}", GREY, width)
    drawing.links(instance.capacities == 0, "capacity 0", LIGHT_GREY, 1, dashed=True)
    drawing.links(np.isinf(instance.capacities), "unlimited capacity", BLACK, 1.5, dashed=True)
    able = instance.processing > 0
    drawing.nodes(~able, "no processing", "white", "o", 7)
    if able.any():
        name = f"processing {_span(instance.processing[able])}, cost {_span(instance.costs[able])}"
        drawing.nodes(able, name, SKY, "s", 8)
    kinds = {(instance.processing[node], instance.costs[node]) for node in np.flatnonzero(able)}
    if len(kinds) > 1 and able.sum() <= _CAPTIONED_NODES:
        for node in np.flatnonzero(able).tolist():
            drawing.captions[node] = f"{brief(instance.processing[node])}, cost {brief(instance.costs[node])}"
    return drawing.finish(str(instance.replace(notices=())).replace(", total", "\ntotal"))


def _capacity_classes(capacities: Floats) -> list[Mask]:
    """The links of finite, positive capacity in a few classes, narrowest first."""
    values = np.unique(capacities[(capacities > 0) & np.isfinite(capacities)])
    return [np.isin(capacities, part) for part in np.array_split(values, _CLASSES) if part.size]


def _span(values: Floats) -> str:
    return " to ".join(dict.fromkeys([brief(values.min()), brief(values.max())]))
