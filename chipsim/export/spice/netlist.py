"""Write the subcircuits: a block's switches and capacitors, and the op-amp that a designer may replace."""

import math

from chipsim.contract.schematic import Schematic
from chipsim.devices.network import Capacitor, OpAmp


def number(value: float) -> str:
    return f"{value:.12g}"


def opamp(name: str, model: OpAmp) -> str:
    lines = [
        f"* The op-amp of {name}: one pole and a stiff output. To use your own, rewrite this file and keep the pins.",
        "* A bench of a band whose op-amps get another current sets `bias` to its multiple of this one.",
        ".param bias=1",
        f".subckt {name}_opamp plus minus out vdd vss",
        f".param gain={number(model.gain)} gbw={{{number(model.gbw_hz)}*bias}}",
        f"Cpole pole 0 {{1/({number(2 * math.pi)}*gbw)}}",
    ]
    if model.linear:
        lines += ["Gin 0 pole plus minus 1", "Rgain pole 0 {gain}"]
    else:
        most, least = "v(plus,minus)-v(pole)/gain", []
        if model.slew_v_per_s < math.inf:
            lines += [
                f".param slew={{{number(model.slew_v_per_s)}*bias}}",
                f".param most={{slew/({number(2 * math.pi)}*gbw)}}",
            ]
            most, least = f"min({most},most)", ["-most"]
        if model.swing_v < math.inf:
            lines += [f".param swing={number(model.swing_v)}"]
            most, least = f"min({most},100*(swing-v(pole)))", [*least, "-100*(swing+v(pole))"]
        for floor in least:
            most = f"max({most},{floor})"
        lines += [f"Bin 0 pole I={most}", "Rpath pole 0 1e15"]
    return "\n".join([*lines, "Eout out 0 pole 0 1", ".ends"])


def switches_of(one: Capacitor, source: str) -> list[tuple[str, str, str]]:
    """Return a switched capacitor's four switches, each as its two nodes and the phase that closes it."""
    bottom, top = f"{one.name.lower()}_bottom", f"{one.name.lower()}_top"
    driven, grounded = ("transfer", "sample") if one.kind == "inverting" else ("sample", "transfer")
    return [
        (source, bottom, driven),
        (bottom, "0", grounded),
        (top, f"sum{one.opamp}", "transfer"),
        (top, "0", "sample"),
    ]


def _capacitor(one: Capacitor, source: str, unit_f: float) -> list[str]:
    size, name = f"{{{number(one.size / unit_f)}*unit}}", one.name
    if one.kind == "fixed":
        return [f"C{name} {source} sum{one.opamp} {size}"]
    switches = zip("abcd", switches_of(one, source), strict=True)
    return [
        f"C{name} {name.lower()}_bottom {name.lower()}_top {size}",
        f"Cstray_{name} {name.lower()}_bottom 0 {{0.01*unit}}",
        *(f"S{name}{letter} {a} {b} {phase} 0 switch" for letter, (a, b, phase) in switches),
    ]


def _inverter(name: str, label: str, source: str, out: str) -> list[str]:
    return [
        f"R{label}_in {source} {label}_sum 100k",
        f"R{label}_back {out} {label}_sum 100k",
        f"X{label} 0 {label}_sum {out} vdd vss {name}_opamp",
    ]


def subcircuit(name: str, schematic: Schematic) -> str:
    network = schematic.network
    inverts = network.opamps // 2 % 2  # each biquad has two op-amps, and inverts the signal
    outputs = ["rectified" if schematic.rectifies else "in", *(f"v{k}" for k in range(1, network.opamps + 1))]
    if not inverts:
        outputs[-1] = "out"
    lines = [
        f"* {schematic.about}",
        "* Node 0 is the middle of the supply, and a switch is closed while its clock is above it.",
        "* The input is held for a tick: `transfer` is high, then `sample`. Read the output as `sample` falls.",
        "* The strays move no signal; without them an open capacitor would float, and the matrix turn singular.",
        f".subckt {name} in out transfer sample reset vdd vss",
        f".param unit={number(schematic.unit_f)}",
        f".model switch sw vt=0 ron={number(network.switch_ohms)} roff=1e13",
        f".model tight sw vt=0 ron={number(network.switch_ohms)} roff=1e18",
    ]
    if schematic.rectifies:
        lines += ["", "* The rectifier: the input's sign picks the input or its inverse."]
        lines += _inverter(name, "rectifier", "in", "inverse")
        lines += ["Spositive in rectified in 0 switch", "Snegative inverse rectified 0 in switch"]
    for k in range(1, network.opamps + 1):
        lines += ["", f"* Biquad {(k + 1) // 2}, {'first' if k % 2 else 'second'} integrator"]
        lines += [f"X{k} 0 sum{k} {outputs[k]} vdd vss {name}_opamp", f"Sreset{k} sum{k} {outputs[k]} reset 0 tight"]
        for one in (one for one in network.capacitors if one.opamp == k):
            lines += _capacitor(one, outputs[one.source], schematic.unit_f)
    if inverts:
        lines += [
            "",
            "* Each biquad inverts, and this restores the sign.",
            *_inverter(name, "sign", outputs[-1], "out"),
        ]
    return "\n".join([*lines, ".ends"])
