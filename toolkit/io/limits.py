"""How large an input may be. Past these limits a reader refuses at once, before it allocates anything."""

from toolkit.errors import InputError

__all__ = ["MAX_BYTES", "MAX_DEMANDS", "MAX_DEPTH", "MAX_ELEMENTS", "MAX_LINKS", "MAX_NODES", "check_count"]

MAX_BYTES = 256 * 2**20
MAX_NODES = 100_000
MAX_LINKS = 2_000_000
MAX_DEMANDS = 4_000_000
MAX_ELEMENTS = 6_000_000  # of XML or GML
MAX_DEPTH = 100


def check_count(count: int, limit: int, things: str, place: str) -> None:
    """Refuse more than `limit` things, whether counted or only declared by a header."""
    if count > limit:
        raise InputError(f"{place}: {count:,} {things} are more than the limit of {limit:,}")
