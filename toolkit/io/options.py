"""The options that supply or override what a source states."""

from collections.abc import Iterable
from typing import Any, TypedDict

from toolkit.io.files import PathLike

__all__ = ["ReadOptions"]


class ReadOptions(TypedDict, total=False):
    """The keywords of `toolkit.read`. None means the same as leaving one out.

    Attributes
    ----------
    link_capacity, processing
        One number for all links or all nodes, or "auto" to fill them all by rule.
    nodes
        A table with the columns node, processing and cost. Its values win over `processing`.
    demands
        A file of demands, "gravity", or (source, sink, amount) triples.
    row
        Which matrix to take, from 0, of a demands file with one flattened matrix a row.
    scale_demands
        A factor for all demands: a number, a fraction such as "8/3000", or "auto" to fit the links.
    directed, endpoint_processing
        These override the source.
    encoding
        The code page of files that are not Unicode.
    decimal
        "." or ",": the decimal mark of tables in which a number such as 1,500 could be read either way.
    """

    link_capacity: float | str | None
    processing: float | str | None
    nodes: PathLike | None
    demands: PathLike | Iterable[Any] | None
    row: int | None
    scale_demands: float | str | None
    directed: bool | None
    endpoint_processing: bool | None
    encoding: str | None
    decimal: str | None
