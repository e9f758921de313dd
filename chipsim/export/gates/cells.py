"""What a Liberty library says of its cells: each one's logic, and the energy that a toggle of each pin takes."""

import re
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from statistics import fmean

import numpy as np

from chipsim.errors import ChipsimError
from chipsim.export.rtl.liberty import Group, Liberty, numbers
from chipsim.numeric.arrays import Bools, Floats

_PREFIXES = {"": 1, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15}
_NAME = r"[A-Za-z_][\w\[\]]*"
_POWER_TABLES = ("rise_power", "fall_power", "power")
_TRANSITION_TABLES = ("rise_transition", "fall_transition")


@dataclass(frozen=True)
class Function:
    """A Boolean function. Input k is bit k of the index into `truth`."""

    inputs: tuple[str, ...]
    truth: tuple[bool, ...]

    @property
    def copies(self) -> bool:
        return self.truth == (False, True)


@cache
def function_of(expression: str) -> Function:
    """Work out the truth table of a Liberty expression. NOT binds tightest, and then come XOR, AND and OR."""
    inputs = tuple(dict.fromkeys(re.findall(_NAME, expression)))
    rows = np.arange(2 ** len(inputs))
    columns = {name: (rows >> bit & 1) == 1 for bit, name in enumerate(inputs)} | {"0": rows < 0, "1": rows >= 0}
    tokens = ["", *reversed(re.findall(rf"{_NAME}|[^\s\\]", expression))]

    def takes(*symbols: str) -> bool:
        return tokens[-1] in symbols and bool(tokens.pop())

    def operand() -> Bools:
        if takes("!"):
            return ~operand()
        if tokens[-1] in columns:
            value = columns[tokens.pop()]
        elif not (takes("(") and (value := either()).size and takes(")")):
            raise ChipsimError(f"the Liberty file has a function that cannot be read: {expression}")
        while takes("'"):
            value = ~value
        return value

    def differing() -> Bools:
        value = operand()
        return value ^ differing() if takes("^") else value

    def both() -> Bools:
        value = differing()
        return value & both() if takes("&", "*") or tokens[-1] not in ("", ")", "|", "+") else value

    def either() -> Bools:
        value = both()
        return value | either() if takes("|", "+") else value

    return Function(inputs, tuple(either().tolist()))


@dataclass(frozen=True)
class Table:
    """A quantity against an input's transition time and an output's load. Past an edge, the edge's value holds."""

    transitions_s: list[float]
    loads_f: list[float]
    values: Floats

    def at(self, transition_s: float, load_f: float) -> float:
        return sum(
            self.values.item(row, column) * row_weight * column_weight
            for row, row_weight in _neighbours(self.transitions_s, transition_s)
            for column, column_weight in _neighbours(self.loads_f, load_f)
        )


def _neighbours(axis: list[float], value: float) -> list[tuple[int, float]]:
    """Return the points of an axis on either side of a value, each with its weight."""
    above = bisect(axis, value)
    if above in (0, len(axis)):
        return [(max(0, above - 1), 1.0)]
    share = (value - axis[above - 1]) / (axis[above] - axis[above - 1])
    return [(above - 1, 1 - share), (above, share)]


@dataclass(frozen=True)
class Arc:
    """A pin's Liberty tables for one cause of its toggles. They are averaged over rises, falls and all conditions."""

    energies: Sequence[Table]
    transitions: Sequence[Table]

    def energy_j(self, transition_s: float, load_f: float = 0) -> float:
        return fmean([table.at(transition_s, load_f) for table in self.energies] or [0])

    def transition_s(self, transition_s: float, load_f: float) -> float:
        return fmean([table.at(transition_s, load_f) for table in self.transitions] or [transition_s])


class Cells:
    """A library's figures of power, in SI units."""

    def __init__(self, liberty: Liberty) -> None:
        self.liberty, self.arc = liberty, cache(self._arc)
        volt, self._second = self._unit("voltage_unit", "V"), self._unit("time_unit", "s")
        self._farad, self._watt = self._unit("capacitive_load_unit", "F"), self._unit("leakage_power_unit", "W")
        self._joule = self._farad * volt**2
        self.supply_v = volt * self._figure(liberty.library.attributes.get("nom_voltage"), "nom_voltage")
        self._templates = {one.name: one.attributes for one in liberty.library.groups if one.kind.endswith("_template")}

    def pins(self, cell: str, direction: str) -> dict[str, Group]:
        return self.liberty.cells[cell].pins(direction)

    def capacitance_f(self, pin: Group) -> float:
        return self._farad * self._figure(self.liberty.capacitance(pin), f"capacitance for a pin {pin.name}")

    def leakage_w(self, cell: str) -> float:
        given = self.liberty.cells[cell].attributes.get("cell_leakage_power")
        return self._watt * self._figure(given, f"cell_leakage_power for the cell {cell}")

    def _arc(self, cell: str, pin: str, cause: str | None = None) -> Arc:
        """Return the tables of an output when the input `cause` makes it toggle, or those of an input by itself."""
        groups = [
            group
            for group in self.pins(cell, "output" if cause else "input")[pin].groups
            if not cause or cause in group.attributes.get("related_pin", cause).split()
        ]
        tables = [table for group in groups for table in group.groups]
        energies = [self._table(cell, table, self._joule) for table in tables if table.kind in _POWER_TABLES]
        if cause and not energies:
            raise self._lacks(f"internal_power from {cause} to {pin} of the cell {cell}")
        return Arc(energies, [self._table(cell, one, self._second) for one in tables if one.kind in _TRANSITION_TABLES])

    def _table(self, cell: str, table: Group, unit: float) -> Table:
        attributes = self._templates.get(table.name, {}) | table.attributes
        axes = {
            "load" if "capacitance" in attributes[f"variable_{k}"] else "transition": np.array(numbers(index))
            for k in (1, 2)
            if f"variable_{k}" in attributes and (index := attributes.get(f"index_{k}"))
        }
        transitions, loads = (axes.get(name, np.zeros(1)) for name in ("transition", "load"))
        values = np.array(numbers(attributes.get("values", ""))) * unit
        if values.size != transitions.size * loads.size or not np.isfinite([*values, *transitions, *loads]).all():
            raise self._lacks(f"whole {table.kind} table in the cell {cell}")
        values = values.reshape(transitions.size, -1, order="F" if list(axes)[:1] == ["load"] else "C")
        return Table((transitions * self._second).tolist(), (loads * self._farad).tolist(), values)

    def _unit(self, name: str, symbol: str) -> float:
        text = self.liberty.library.attributes.get(name, "")
        if found := re.fullmatch(rf"(\d+\.?\d*)[\s,]*([munpf]?){symbol}", text, re.IGNORECASE):
            return float(found[1]) * _PREFIXES[found[2].lower()]
        raise self._lacks(f"valid {name}")

    def _figure(self, text: str | None, what: str) -> float:
        (value, *_) = numbers(text or "nan")
        if not 0 <= value < np.inf:
            raise self._lacks(what)
        return value

    def _lacks(self, what: str) -> ChipsimError:
        return ChipsimError(f"{self.liberty.name} has no {what}, so the power is unknown")
