"""A netlist of library cells, as gates and flip-flops on numbered nets."""

from collections.abc import Mapping
from dataclasses import dataclass
from graphlib import TopologicalSorter
from typing import Any

from chipsim.errors import ChipsimError
from chipsim.export.gates.cells import Cells, Function, function_of
from chipsim.export.rtl.liberty import Group

LOW, HIGH = 0, 1  # the nets of the two constants; Yosys numbers the others from 2
_AT_ONCE = ("clear", "preset")  # what changes a flip-flop without its clock


@dataclass(frozen=True)
class Instance:
    """One cell of the netlist."""

    path: tuple[str, ...]  # the instances above it, and its own name
    cell: str
    nets: Mapping[str, int]  # by pin


@dataclass(frozen=True)
class Gate:
    """One function of some nets. If it is a cell's output, `pin` names that, and `causes` the pin behind each input."""

    inputs: tuple[int, ...]
    truth: tuple[bool, ...]
    output: int
    cell: str = ""
    pin: str = ""
    causes: tuple[str, ...] = ()
    owner: int = -1  # the index of its instance


@dataclass(frozen=True)
class FlipFlop:
    """It stores `next_state` in that gate's output whenever the net `clock` rises."""

    next_state: Gate
    clock: int


class Netlist:
    """A flattened module from Yosys's `write_json`. Its gates are sorted so that each follows those that drive it."""

    def __init__(self, module: Mapping[str, Any], cells: Cells) -> None:
        self.wires = {_path(name, wire): _nets(wire["bits"]) for name, wire in module["netnames"].items()}
        self.directions = {name: port["direction"] for name, port in module["ports"].items()}
        self.instances = [
            Instance(
                _path(name, cell), cell["type"], {pin: _nets(on)[0] for pin, on in cell["connections"].items() if on}
            )
            for name, cell in module["cells"].items()
            if cell["type"] != "$scopeinfo"  # a newer Yosys leaves these where it has flattened
        ]
        self.nets = 1 + max(HIGH, *(net for nets in self.wires.values() for net in nets))
        self.flip_flops: list[FlipFlop] = []
        self._drivers: dict[int, Gate] = {}
        for owner, instance in enumerate(self.instances):
            self._add(owner, instance, cells)
        order = TopologicalSorter({net: gate.inputs for net, gate in self._drivers.items()}).static_order()
        self.gates = [self._drivers[net] for net in order if net in self._drivers]

    def _add(self, owner: int, instance: Instance, cells: Cells) -> None:
        nets, causes = dict(instance.nets), {pin: pin for pin in instance.nets}

        def gate(function: Function, output: int, *of_a_pin: Any) -> Gate:
            if not nets.keys() >= set(function.inputs):
                raise ChipsimError(f"the cell {instance.cell} cannot be simulated: it is no gate and no flip-flop")
            return Gate(tuple(nets[name] for name in function.inputs), function.truth, output, *of_a_pin)

        def net_of(expression: str) -> int:
            function = function_of(expression)
            if function.copies:
                return nets[function.inputs[0]]
            net = self._new_net()
            self._drivers[net] = gate(function, net)
            return net

        for stored in cells.liberty.cells[instance.cell].of_kind("ff"):
            if any(set(function_of(stored.attributes.get(name, "0")).inputs) - _tied(nets) for name in _AT_ONCE):
                raise ChipsimError(f"{'.'.join(instance.path)} is set or cleared without a clock, and is not simulated")
            state, inverse = (name.strip() for name in stored.name.split(","))
            nets[state] = self._new_net()
            if any(inverse in _output(pin).inputs for pin in cells.pins(instance.cell, "output").values()):
                nets[inverse] = net_of(f"!{state}")
            clock = stored.attributes["clocked_on"]
            causes |= dict.fromkeys((state, inverse), function_of(clock).inputs[0])
            next_state = gate(function_of(stored.attributes["next_state"]), nets[state])
            self.flip_flops.append(FlipFlop(next_state, net_of(clock)))
        for name, pin in cells.pins(instance.cell, "output").items():
            if name in instance.nets:
                behind = tuple(causes.get(one, one) for one in _output(pin).inputs)
                self._drivers[nets[name]] = gate(_output(pin), nets[name], instance.cell, name, behind, owner)

    def _new_net(self) -> int:
        self.nets += 1
        return self.nets - 1


def _output(pin: Group) -> Function:
    return function_of(pin.attributes.get("function", ""))


def _tied(nets: Mapping[str, int]) -> set[str]:
    return {pin for pin, net in nets.items() if net in (LOW, HIGH)}


def _path(name: str, item: Mapping[str, Any]) -> tuple[str, ...]:
    return tuple(item.get("attributes", {}).get("hdlname", name).split())


def _nets(bits: list[int | str]) -> list[int]:
    return [bit if isinstance(bit, int) else HIGH if bit == "1" else LOW for bit in bits]
