"""Reading a purchase that another solver found."""

import json
import re
from collections.abc import Iterator

from toolkit.errors import InputError
from toolkit.instance import Instance, NodeId
from toolkit.io.files import PathLike
from toolkit.io.syntax.decoding import read_text

__all__ = ["read_purchase"]


def read_purchase(path: PathLike, instance: Instance, *, encoding: str | None = None) -> list[NodeId]:
    """The nodes of `instance` that a file names.

    Parameters
    ----------
    path
        A JSON list of ids, a JSON object with such a list as `purchased`, or text: one id a line, or
        several with spaces or commas between them.
    instance
        The target of a reduction.
    encoding
        The code page of a file that is not Unicode.

    Examples
    --------
    >>> from pathlib import Path
    >>> from reductions import VertexCover, reduce
    >>> _ = Path("bought.txt").write_text("v:a, v:b")
    >>> read_purchase("bought.txt", reduce(VertexCover([("a", "b")])).instance)
    ['v:a', 'v:b']
    """
    text = read_text(path, encoding).strip()
    ids = {str(written): node for node, written in instance.written_ids.items()}
    names = _from_json(text, path) if text.startswith(("[", "{")) else list(_from_lines(text, ids))
    for name in names:
        if name not in ids:
            examples = instance.ids(instance.processing > 0)[:1]
            hint = "".join(f"; the ids are like {example!r}" for example in examples)
            raise InputError(f"{path}: the target has no node {name!r}{hint}")
    return [ids[name] for name in names]


def _from_json(text: str, path: PathLike) -> list[str]:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None
    names = document.get("purchased") if isinstance(document, dict) else document
    if not isinstance(names, list) or not all(isinstance(name, str | int) for name in names):
        raise InputError(f'{path}: expected a list of node ids, by itself or as "purchased"')
    return list(map(str, names))


def _from_lines(text: str, ids: dict[str, NodeId]) -> Iterator[str]:
    for line in map(str.strip, text.split("\n")):
        if line.strip('"') in ids:
            yield line.strip('"')
        elif not line.startswith("#"):
            yield from re.findall(r'[^\s,;"]+', line)
