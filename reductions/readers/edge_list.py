"""Plain edge lists: two vertices a line, with or without a first line that counts vertices and edges."""

import re
from collections.abc import Sequence

from reductions.labels import Label
from reductions.readers.rows import Row, is_number, is_whole, label_of, refuse_possible_title, split_fields
from reductions.sources import Graph
from toolkit.io.limits import MAX_NODES, check_count

__all__ = ["parse_edge_list"]

Fields = Sequence[Sequence[str]]

_COLUMN_NAMES = {
    ("source", "target"),
    ("source", "destination"),
    ("from", "to"),
    ("src", "dst"),
    ("tail", "head"),
    ("node1", "node2"),
    ("vertex1", "vertex2"),
}
_ATTRIBUTES = re.compile(r"\s+\{.*\}$")  # as networkx.write_edgelist appends them


def parse_edge_list(rows: Sequence[Row], layout: str | None) -> Graph:
    """The graph in the `edges` or `counted` layout. Without a layout, a file that fits both is refused."""
    has_weights = any("'weight'" in row.text for row in rows)
    rows = [row._replace(text=_ATTRIBUTES.sub("", row.text)) for row in rows]
    rows = rows[_data_start(rows) :]
    fields = split_fields(rows)
    if layout is None and rows:
        refuse_possible_title(rows, fields, "edges")
        if _counted_vertices(fields) is not None:
            raise rows[0].error(
                "this may be an edge, or the counts of vertices and edges: "
                "choose with --format edges or --format counted"
            )
    vertices: Sequence[Label] = ()
    if layout == "counted" and rows:
        if (numbered := _counted_vertices(fields)) is None:
            raise rows[0].unexpected("the counts of the vertices and of the edges below")
        check_count(numbered.stop - numbered.start, MAX_NODES, "vertices", rows[0].place)
        vertices, rows, fields = numbered, rows[1:], fields[1:]
    graph = _graph(rows, fields, vertices)
    if has_weights or any(len(row) == 3 and row[2] not in ("1", "1.0") for row in fields):
        return graph.noting("edge weights are ignored: every edge counts 1")
    return graph


def _data_start(rows: Sequence[Row]) -> int:
    """The first row below the column names, which a title may precede; 0 if there are none."""
    for at, row in enumerate(rows[:5]):
        names = [re.sub(r"[\s_]", "", field).lower() for field in split_fields([row])[0]]
        if tuple(names[:2]) in _COLUMN_NAMES:
            return at + 1
    return 0


def _counted_vertices(fields: Fields) -> range | None:
    """The vertices, numbered from 0 or from 1, if the first row can be read as the two counts."""
    ends = [field for row in fields[1:] for field in row[:2]]
    if len(fields[0]) != 2 or not all(map(is_whole, [*fields[0], *ends])):
        return None
    (vertex_count, edge_count), used = map(int, fields[0]), set(map(int, ends))
    first = 0 if 0 in used else 1
    fits = vertex_count > 0 and edge_count == len(fields) - 1 and max(used, default=0) < first + vertex_count
    return range(first, first + vertex_count) if fits else None


def _graph(rows: Sequence[Row], fields: Fields, vertices: Sequence[Label]) -> Graph:
    edges, isolated = [], []
    for row, cells in zip(rows, fields, strict=True):
        if len(cells) == 1:
            isolated.append(label_of(cells[0]))
        elif len(cells) == 2 or (len(cells) == 3 and is_number(cells[2])):
            edges.append((label_of(cells[0]), label_of(cells[1])))
        else:
            raise row.unexpected("two vertices")
    ends = (end for edge in edges for end in edge)
    graph = Graph.of(edges, vertices=[*vertices, *ends, *isolated])
    return graph.noting(f"lines with a lone vertex add no edge ({len(isolated):,})") if isolated else graph
