"""Read a Liberty cell library, and find what it leaves unknown about a cell's area and timing.

Yosys and OpenSTA take a missing area or delay as zero, so they cannot be left to find that. Of the parsers on PyPI,
`liberty-parser` is under the GPL and the others are too young to rely on, and the grammar is only a few lines.
"""

import gzip
import io
import math
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field

from chipsim.errors import ChipsimError
from chipsim.formats.files.paths import PathLike, shown
from chipsim.formats.files.text import read_bytes

SPECIAL_CELLS = "lpflow|probe|dly|spare"  # synthesis is kept off the cells with one of these in their name
_MAX_BYTES = 1_000_000_000
_GZIP_MAGIC = b"\x1f\x8b"
_BLANK = r"(?:[\s\\;]++|/\*.*?\*/|//[^\n]*+)*+"
_STRING = r'"(?:[^"\\]++|\\.)*+"'
_STATEMENT = re.compile(
    rf"""{_BLANK}(?P<statement>
        (?P<close>}})
      | (?P<name>[\w.]++)\s*+(?:
            :[ \t]*+(?:\\?\r?\n\s*+)?(?P<value>(?:{_STRING}|(?!/[*/])[^;"\n{{}}:])++)     # name : value
          | \((?P<arguments>(?:{_STRING}|[^()"]++)*+)\)(?P<open>{_BLANK}{{)?              # name (arguments), or a group
        )[ \t]*+;?
      | (?P<end>\Z)
      | (?P<unknown>.)
    )""",
    re.VERBOSE | re.DOTALL,
)
_EXPRESSIONS = {"function", "three_state", "next_state", "clocked_on", "clear", "preset", "enable", "data_in", "when"}
_TIME_UNIT = re.compile(r"10{0,2} ?[munpf]?s", re.IGNORECASE)
_DELAY_TABLES = ("cell_rise", "cell_fall", "rise_transition", "fall_transition")
_SETUP_TABLES = ("rise_constraint", "fall_constraint")


@dataclass
class Group:
    """A Liberty group, such as `cell (NAND2X1) { ... }`. Names and values are text, without their quotes."""

    kind: str
    name: str
    attributes: dict[str, str] = field(default_factory=dict)
    groups: list["Group"] = field(default_factory=list)

    def of_kind(self, kind: str) -> list["Group"]:
        return [group for group in self.groups if group.kind == kind]

    def pins(self, direction: str) -> dict[str, "Group"]:
        """Return a cell's "input" or "output" pins by name. One group may describe several pins."""
        pins = (pin for pin in self.of_kind("pin") if pin.attributes.get("direction") == direction)
        return {name: pin for pin in pins for name in re.findall(r"[^\s,]+", pin.name)}


@dataclass(frozen=True)
class Liberty:
    name: str  # of the file, for messages
    text: str  # for Yosys and OpenSTA, with every line where it was in the file
    library: Group
    cells: dict[str, Group]

    @property
    def usable(self) -> dict[str, Group]:
        """The cells that synthesis may choose from."""
        return {
            name: cell
            for name, cell in self.cells.items()
            if "true" not in (cell.attributes.get("dont_use"), cell.attributes.get("pad_cell"))
            and not re.search(SPECIAL_CELLS, name)
        }

    def unknowns(self, cell: Group) -> Iterator[str]:
        """Yield what the library lacks to give this cell's area and timing, each as a phrase such as "no area"."""
        if not 0 < _number(cell.attributes.get("area")) < math.inf:
            yield f"an area of {cell.attributes['area']}" if "area" in cell.attributes else "no area"
        flip_flop = next((group.attributes for group in cell.of_kind("ff")), {})
        inputs = cell.pins("input")

        def inputs_in(expression: str) -> list[str]:
            return [name for name in inputs if name in re.findall(r"[\w\[\]]+", expression)]

        for name, pin in inputs.items():
            if not _number(self.capacitance(pin)) > 0:
                yield f"no capacitance for the pin {name}"
        clocks = inputs_in(flip_flop.get("clocked_on", ""))
        for name, pin in cell.pins("output").items():
            for source in clocks or inputs_in(pin.attributes.get("function", "")):
                timing_type = "_edge" if clocks else "combinational"
                if table := self._missing_table(pin, source, timing_type, _DELAY_TABLES):
                    yield f"no timing from {source} to {name} (a whole {table} table)"
        for name in inputs_in(flip_flop.get("next_state", "")):
            for clock in clocks:
                if table := self._missing_table(inputs[name], clock, "setup_", _SETUP_TABLES):
                    yield f"no setup timing from {name} to {clock} (a whole {table} table)"

    def capacitance(self, pin: Group) -> str | None:
        """Return an input pin's capacitance as the file gives it, or else the library's default."""
        own = pin.attributes.get("capacitance", pin.attributes.get("rise_capacitance"))
        return own or self.library.attributes.get("default_input_pin_cap")

    def _missing_table(self, pin: Group, source: str, timing_type: str, needed: tuple[str, ...]) -> str | None:
        """Return the first needed table that no timing arc from `source` to `pin` has."""
        found = {
            table.kind
            for arc in pin.of_kind("timing")
            if source in arc.attributes.get("related_pin", "").split()
            and timing_type in arc.attributes.get("timing_type", "combinational")
            for table in arc.groups
            if self._is_whole(table)
        }
        return next((kind for kind in needed if kind not in found), None)

    def _is_whole(self, table: Group) -> bool:
        """Whether a table has a known template, and a number for every point of its axes."""
        templates = {group.name: group.attributes for group in self.library.of_kind("lu_table_template")}
        if table.name not in (*templates, "scalar"):
            return False
        attributes = templates.get(table.name, {}) | table.attributes
        points = math.prod(len(numbers(axis)) for name, axis in attributes.items() if name.startswith("index_"))
        values = numbers(attributes.get("values", ""))
        return len(values) == points and all(map(math.isfinite, values))


def numbers(text: str) -> list[float]:
    """Return the numbers of a table's axis or values, with NaN for anything that is not a number."""
    return [_number(word) for word in re.findall(r"[^\s,\\]+", text)]


def _number(text: str | None) -> float:
    try:
        return float(text or "")
    except ValueError:
        return math.nan


def read_liberty(path: PathLike) -> Liberty:
    """Read one library from a file, which may be compressed with gzip."""
    name = f"the Liberty file {shown(path)}"
    data = read_bytes(path, "the Liberty file", _MAX_BYTES)
    if data.startswith(_GZIP_MAGIC):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(_MAX_BYTES)
        except (OSError, EOFError, zlib.error) as error:
            raise ChipsimError(f"{name} is a damaged gzip file: {error}") from None
    text = data.decode("utf-8-sig", "replace")  # all that matters in it is ASCII
    if not re.search(r"\blibrary\s*\(", text):
        raise ChipsimError(f"{shown(path)} is not a Liberty file: it has no library (...) group")
    root, text = _parse(text, name)
    libraries = root.of_kind("library")
    if len(libraries) != 1:
        names = ", ".join(shown(library.name) for library in libraries)
        raise ChipsimError(f"{name} holds {len(libraries)} libraries ({names}); give one at a time, the slowest first")
    library, cells = libraries[0], dict[str, Group]()
    for cell in library.of_kind("cell"):
        if cells.setdefault(cell.name, cell) is not cell:
            raise ChipsimError(f"{name} defines the cell {shown(cell.name)} twice; keep one definition")
    if not cells:
        raise ChipsimError(f"{name} has no cells")
    if not _TIME_UNIT.fullmatch(library.attributes.get("time_unit", "")):
        raise ChipsimError(
            f'{name} has no valid time_unit, so its delays are unknown; add one, as in time_unit : "1ns"'
        )
    if library.attributes.get("delay_model") != "table_lookup":
        raise ChipsimError(f"{name} does not say delay_model : table_lookup, and only such delays can be timed")
    return Liberty(name, text, library, cells)


def _parse(text: str, file_name: str) -> tuple[Group, str]:
    """Return the file's tree of groups, and its text without the two spellings that the tools misread."""
    open_groups = [Group("file", "")]

    def take(found: re.Match[str]) -> str:
        name, before = found["name"], text[found.start() : found.start("statement")]
        if found["open"]:
            group = Group(name, _unquoted(found["arguments"]))
            open_groups[-1].groups.append(group)
            open_groups.append(group)
        elif name and name != "include_file":
            value = _unquoted(found["value"] or found["arguments"])
            open_groups[-1].attributes[name] = value
            if name == "dont_use" and value.lower() == "false":  # ABC takes any dont_use as true
                return before
            if name in _EXPRESSIONS and '"' not in found["statement"]:  # Yosys wants an expression in quotes
                return f'{before}{name} : "{value}";'
        elif found["close"] and len(open_groups) > 1:
            open_groups.pop()
        elif found["end"] is None:
            line = text.count("\n", 0, found.start("statement")) + 1
            words = text[found.start("statement") :][:60].partition("\n")[0].strip()
            raise ChipsimError(f"{file_name} cannot be read at line {line:,}: {shown(words)}")
        return found[0]

    mended = _STATEMENT.sub(take, text)
    if len(open_groups) > 1:
        inner = open_groups[-1]
        raise ChipsimError(f"{file_name} is cut short: it ends inside {inner.kind} ({shown(inner.name)})")
    return open_groups[0], mended


def _unquoted(text: str) -> str:
    return text.replace('"', "").strip()
