"""Numbers as they are written with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable

_SPELLINGS = str.maketrans({"−": "-", "\u066b": ".", "\u00a0": " ", "\u202f": " ", "\u2019": "'"})
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}([{group} '])\d{{3}}(?:\1\d{{3}})*)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
_UNGROUPED = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that it allows. 1,234 has two values; text has none."""
    cell = cell if cell.isascii() else cell.translate(_SPELLINGS)
    return {mark: float(cell.translate(_UNGROUPED[mark])) for mark, form in _NUMBER.items() if form.fullmatch(cell)}


def is_number(cell: str) -> bool:
    return not cell.endswith(",") and bool(readings(cell))


def evident_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks of those cells that can be read in only one way."""
    return {mark for values in map(readings, cells) if len(values) == 1 for mark in values}
