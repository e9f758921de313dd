"""The parts of a report (tables, plots, sounds and prose), apart from how they are shown."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from chipsim.numeric.prefixes import with_prefix as with_prefix
from chipsim.studies.verdicts.quantities import duration as duration
from chipsim.studies.verdicts.quantities import percent as percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from chipsim.numeric.arrays import Floats

PERCENT, COUNT, NUMBER = ".1%", ",.0f", ",.4g"
_PREFIXED = "prefixed "


def in_unit(unit: str) -> str:
    """Return the format of a column that shows 6.797e-05 as 68 µW. Only a CSV file keeps the ", W" of its heading."""
    return _PREFIXED + unit


@dataclass(frozen=True)
class Table:
    """Rows of raw values, so that a CSV file keeps their full precision.

    `columns` maps each heading to the format of its numbers, or to "" for a column of text.
    """

    title: str
    columns: dict[str, str]
    rows: Sequence[Sequence[Any]]
    note: str = ""
    in_terminal: bool = True
    on_page: bool = True
    as_csv: bool = True
    labels: dict[str, str] = field(default_factory=dict)  # what is read in place of a heading of the CSV file

    @property
    def headings(self) -> list[str]:
        plain = [
            heading.replace(f", {style.removeprefix(_PREFIXED)}", "", 1) if style.startswith(_PREFIXED) else heading
            for heading, style in self.columns.items()
        ]
        return [self.labels.get(heading, text) for heading, text in zip(self.columns, plain, strict=True)]

    def in_parts(self, widths: Sequence[int], room: int, gap: int) -> list["Table"]:
        """Split a table that is too wide into tables that fit, each of which repeats the first column."""
        parts = [[0]]
        for place in range(1, len(widths)):
            is_full = sum(widths[one] + gap for one in parts[-1]) + widths[place] > room
            if is_full and len(parts[-1]) > 1 and widths[0] < 3 * room // 4:  # beside a longer path, no part would fit
                parts.append([0])
            parts[-1].append(place)
        columns = list(self.columns.items())
        return [
            replace(
                self,
                columns=dict(columns[place] for place in places),
                rows=[[row[place] for place in places] for row in self.rows],
            )
            for places in parts
        ]

    def texts(self) -> list[list[str]]:
        """Return the rows with each cell in its column's format."""
        return [
            [as_text(cell, style) for cell, style in zip(row, self.columns.values(), strict=True)] for row in self.rows
        ]


@dataclass(frozen=True)
class Plot:
    title: str
    draw: Callable[["Figure"], None]
    height_in: float = 3.4
    note: str = ""


@dataclass(frozen=True)
class Sounds:
    """Samples to play on the page, by label."""

    title: str
    samples: dict[str, "Floats"]
    sample_hz: int
    note: str = ""


@dataclass(frozen=True)
class Prose:
    """A chapter's heading and its answer, on a long page."""

    title: str
    sentences: Sequence[str]


Part = Table | Plot | Sounds | Prose


@dataclass(frozen=True)
class Report:
    """All that a command has to say: its answer, the parts that back it, and its JSON."""

    title: str
    summary: Sequence[str]  # a few sentences: the answer
    parts: Sequence[Part]
    data: dict[str, Any]  # the JSON object
    settings: Sequence[str] = field(default=())  # what was simulated, for a page that travels alone
    failures: Sequence[str] = ()  # the checks and limits that failed
    warnings: Sequence[str] = ()

    @property
    def tables(self) -> list[Table]:
        return [part for part in self.parts if isinstance(part, Table)]


def as_text(cell: Any, style: str = NUMBER) -> str:
    """Format one cell for the eye."""
    if cell is None:
        return "–"
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, str):
        return cell
    if style == in_unit("mm²"):
        return with_prefix(cell * 1e6, "µm²")
    if style.startswith(_PREFIXED):
        return with_prefix(cell, style.removeprefix(_PREFIXED))
    if style in (NUMBER, ""):  # whole numbers and large ones read best in full
        style = COUNT if isinstance(cell, int) or 1000 <= abs(cell) < 1e12 else NUMBER
    text = format(cell, style).replace("%", " %")
    if "e+" in text and abs(cell) < 1e12:
        return format(float(text), COUNT)
    is_zero = not text.strip("-0. %")
    return text.replace("-", "+" if style.startswith("+") else "") if is_zero else text


def counted(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def with_interval(value: float, interval: tuple[float, float] | None, show: Callable[[float], str] = percent) -> str:
    """Write a figure with its interval, if it has one: "90.0 % (95 % interval: 87.0 to 92.4 %)"."""
    return show(value) if interval is None else f"{show(value)} (95 % interval: {span(interval, show)})"


def span(interval: tuple[float, float], show: Callable[[float], str] = percent) -> str:
    """Write an interval's two ends, with their unit only once if they share it."""
    low, high = map(show, interval)
    number, _, unit = low.partition(" ")
    return f"{number} to {high}" if high.endswith(f" {unit}") else f"{low} to {high}"
