"""Writing an instance to a file."""

from toolkit.instance import Instance
from toolkit.io.files import PathLike, write_text
from toolkit.io.node_link import format_node_link

__all__ = ["write"]


def write(instance: Instance, path: PathLike) -> None:
    """Write node-link JSON. `read` gives back an equal instance."""
    write_text(path, format_node_link(instance))
