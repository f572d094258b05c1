"""A file as the source problem of a reduction."""

from typing import Any

from reductions.readers.graphs import read_graph
from reductions.readers.sets import read_sets
from reductions.reduction import Reduction
from reductions.sources import MaxBisection, MaxCover, MaxCut, SetCover, SourceProblem, VertexCover
from reductions.table import reduction_named
from toolkit.errors import InputError
from toolkit.io.files import PathLike

__all__ = ["read_problem"]


def read_problem(
    reduction: Reduction[Any] | str,
    path: PathLike,
    layout: str | None = None,
    *,
    k: int | None = None,
    index: int | None = None,
    complement: bool = False,
    encoding: str | None = None,
) -> SourceProblem:
    """The problem that `reduction` starts from. The options are those of `read_sets` and `read_graph`."""
    if isinstance(reduction, str):
        reduction = reduction_named(reduction)
    source = reduction.source
    if k is not None and source is not MaxCover:
        raise InputError(f"-k is the number of sets for max-cover, and does not apply to {reduction.name}")
    if issubclass(source, VertexCover | MaxBisection | MaxCut):
        return source(read_graph(path, layout, index=index, complement=complement, encoding=encoding))
    if index is not None or complement:
        raise InputError(f"--index and --complement are for graphs, and do not apply to {reduction.name}")
    if source is SetCover:
        return SetCover(read_sets(path, layout, encoding=encoding))
    if source is not MaxCover:
        raise InputError(f"there is no reader for {source.__name__}")
    if k is None:
        raise InputError(f"{reduction.name} needs -k, the number of sets to choose")
    return MaxCover(read_sets(path, layout, encoding=encoding), k)
