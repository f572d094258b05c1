"""A text file as numbered rows of fields, which all the readers here share."""

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

from toolkit.errors import InputError
from toolkit.io.files import PathLike
from toolkit.io.text import read_text_with_notices

__all__ = [
    "Row",
    "check_layout",
    "is_number",
    "is_whole",
    "label_of",
    "read_rows",
    "refuse_possible_title",
    "split_fields",
]

_NUMBER = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_QUOTED_OR_BARE = re.compile(r'"([^"]*)"|(\S+)')


class Row(NamedTuple):
    """A line that holds something. `place` names the file and the line."""

    place: str
    text: str

    @property
    def words(self) -> list[str]:
        return self.text.split()

    def error(self, message: str) -> InputError:
        return InputError(f"{self.place}: {message}")

    def unexpected(self, expected: str) -> InputError:
        shown = self.text if len(self.text) <= 40 else self.text[:40] + "..."
        return self.error(f"expected {expected}, but found {shown!r}")


def read_rows(path: PathLike, encoding: str | None) -> tuple[list[Row], list[str]]:
    """The rows of a file without empty ones and comments (# or %), and the notices from decoding it."""
    text, notices = read_text_with_notices(path, encoding)
    lines = (line.replace("\xa0", " ").strip() for line in text.split("\n"))
    rows = [
        Row(f"{path}, line {number}", line)
        for number, line in enumerate(lines, start=1)
        if line.strip(',;" \t') and not line.startswith(("#", "%", "sep="))
    ]
    if not rows:
        raise InputError(f"{path}: the file is empty")
    if re.match(r'<|\[\s*(\[|$)|\{\s*("[^"]*"\s*:|$)|graph\s*\[', rows[0].text):
        raise InputError(f"{path}: this looks like JSON, XML or GML, which the reductions do not read")
    return rows, notices


def split_fields(rows: Sequence[Row]) -> list[list[str]]:
    """Each row's fields, split at tabs, semicolons or commas if the file has them, else at spaces."""
    unquoted = [re.sub(r'"[^"]*"', "", row.text) for row in rows]
    delimiter = next((mark for mark in "\t;," if any(mark in text for text in unquoted)), None)
    if delimiter is None:
        return [[quoted or bare for quoted, bare in _QUOTED_OR_BARE.findall(row.text)] for row in rows]
    return [[field for cell in _cells(row, delimiter) for field in _numbers_apart(cell)] for row in rows]


def _cells(row: Row, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([row.text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise row.error(str(error)) from None


def _numbers_apart(cell: str) -> list[str]:
    """A cell such as `New York` is one field, but `1 2` is two, and an empty one is none."""
    words = cell.split()
    return words if all(map(is_number, words)) else [cell.strip()]


def is_number(field: str) -> bool:
    return _NUMBER.fullmatch(field) is not None


def is_whole(field: str) -> bool:
    return field.isascii() and field.isdigit() and len(field) <= 100


def label_of(field: str) -> int | str:
    """An integer where that loses nothing: `7` is 7, but `007` stays text."""
    return int(field) if _INTEGER.fullmatch(field) else field


def check_layout(layout: str | None, layouts: Sequence[str]) -> None:
    if layout is not None and layout not in layouts:
        raise InputError(f"unknown format {layout!r}: choose from {', '.join(layouts)}")


def refuse_possible_title(rows: Sequence[Row], fields: Sequence[Sequence[str]], layout: str) -> None:
    """A line of words above nothing but numbers may be a title or data, and the answers differ."""
    below = [field for row in fields[1:] for field in row]
    if below and all(map(is_number, below)) and not any(map(is_number, fields[0])):
        raise rows[0].error(
            f"words above rows of numbers: start the line with # if it is a title, "
            f"or pass --format {layout} if it is data"
        )
