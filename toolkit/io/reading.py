"""Reading an instance from any supported source."""

import os
from typing import Unpack

from toolkit.instance import Instance
from toolkit.io.completion import complete
from toolkit.io.files import PathLike
from toolkit.io.named import is_name, load_named
from toolkit.io.node_link import load_json, parse_node_link
from toolkit.io.options import ReadOptions
from toolkit.io.text import read_text

__all__ = ["read"]


def read(source: PathLike, **options: Unpack[ReadOptions]) -> Instance:
    """The instance in a file, or a named network such as "sndlib:abilene"."""
    place = os.fspath(source)
    if is_name(place):
        return complete(load_named(place), **options)
    text = read_text(source, options.get("encoding"))
    return complete(parse_node_link(load_json(text, place), place), **options)
