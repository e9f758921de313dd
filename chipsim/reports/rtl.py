"""The report of `chipsim export rtl`."""

import shlex

from chipsim.chip import rules
from chipsim.chip.wiring import wired
from chipsim.export.gates.power import Draw, Estimate, GatePower
from chipsim.export.gates.prices import TREE_FANOUT, WIRE_F
from chipsim.export.rtl.folder import RtlExport
from chipsim.export.rtl.hearing import unmodelled
from chipsim.export.rtl.simulation import Difference
from chipsim.numeric.prefixes import with_prefix
from chipsim.reports.files import fields_of
from chipsim.reports.model import COUNT, Report, Table, counted, in_unit
from chipsim.reports.settings import describe
from chipsim.rom.rom import Rom

_CHECKED = ("simulator", "hearing", "passed", "first_mismatch")
_SYNTHESISED = ("area_um2", "flip_flops", "slack_s", "blocks")
_POWER = ("gates", "estimate")
_WATTS, _JOULES = in_unit("W"), in_unit("J")


def failures(result: RtlExport) -> list[str]:
    found = []
    if result.first_mismatch:
        found += [_difference(result.first_mismatch)]
    elif result.passed is False:
        found += ["too little was compared: the chip finds no word in this audio"]
    if result.slack_s is not None and result.slack_s < 0:
        found += [f"the netlist misses the master clock by {-result.slack_s * 1e9:.3g} ns"]
    if result.gates and result.gates.first_mismatch:
        found += [f"the netlist differs from the RTL in {_difference(result.gates.first_mismatch)}"]
    return found


def _difference(wrong: Difference) -> str:
    expected, actual = ("nothing" if value is None else value for value in (wrong.expected, wrong.actual))
    return f"block {wrong.block}, signal {wrong.signal}, cycle {wrong.cycle:,}: expected {expected}, actual {actual}"


def _blocks(result: RtlExport, rom: Rom) -> Table:
    if not result.blocks:
        bits = [
            (block.name, sum(block.registers(rom.spec, len(rom.words)).values()))
            for block in wired(rom.spec)
            if block.rtl
        ]
        return Table("Blocks", {"block": "", "register bits": COUNT}, bits)
    rows = [
        (b.name, b.area_um2, b.flip_flops, b.register_bits, None if b.slack_s is None else b.slack_s * 1e9)
        for b in result.blocks
    ]
    note = (
        "Cells alone, before placement: no wires, clock tree or memories. A block's slack is that of the paths that "
        "end in it, with the assumed delays of synth/chip.sdc at the ports; `chip` is the wiring and the ports."
    )
    columns = {"block": "", "area, µm²": COUNT, "flip-flops": COUNT, "register bits": COUNT, "slack, ns": ".1f"}
    return Table("Synthesis", columns, rows, note)


def rtl_report(result: RtlExport, rom: Rom) -> Report:
    bench = f"{counted(len(result.signals), 'signal')} over {counted(len(result.decisions), 'word')}"
    wrote = f"Wrote {counted(len(result.files), 'file')} to {result.folder}."
    if result.simulator:
        digital_passed = result.passed or result.hearing == "failed"
        verdict = "passed" if digital_passed else "FAILED" if result.first_mismatch else "TOO LITTLE COMPARED"
        summary = [f"Bench under {result.simulator}: {verdict}; {bench}, in {result.cycles:,} cycles."]
        summary += [f"Hearing through the analog models: {result.hearing}.", wrote]
    elif result.gates:  # the bench ran, with the netlist beside it
        summary = [wrote, f"Its bench compares {bench}, in {result.cycles:,} cycles."]
    else:
        summary = [wrote, f"Its bench was not run. It compares {bench}, in {result.cycles:,} cycles:"]
        summary += [f"  make -C {shlex.quote(result.folder)} sim"]
        if reason := unmodelled(rom.spec):
            summary += [f"The folder cannot hear a WAV file, since {reason}."]
        else:
            summary += ["To play a recording to the whole chip:"]
            summary += [f"  make -C {shlex.quote(result.folder)} hear AUDIO=FILE.wav"]
    if result.area_um2 is not None:
        slack = "not measured" if result.slack_s is None else f"{result.slack_s * 1e9:.1f} ns"
        summary += [
            f"Synthesis: {result.area_um2:,.0f} µm² and {result.flip_flops:,} flip-flops, for {result.register_bits:,} "
            f"register bits in the budget. Slack at {rom.spec.clock.master_hz / 1e6:g} MHz: {slack}."
        ]
    tables = [_blocks(result, rom)]
    if result.gates:
        summary += _power_summary(result.gates, result.estimate)
    if result.gates and result.estimate:
        tables += _power_tables(result.gates, result.estimate)
    summary += [f"This chip {broken}." for broken in rules.broken(rom.spec, len(rom.words))]
    unasked = (*_CHECKED * (not result.simulator), *_SYNTHESISED * (not result.blocks), *_POWER * (not result.gates))
    return Report("RTL", summary, tables, fields_of(result, *unasked), describe(rom.spec))


def _power_summary(gates: GatePower, estimate: Estimate | None) -> list[str]:
    verdict = "agree with" if gates.passed else "DIFFER from"
    summary = [f"Gates: {gates.cells:,} cells {verdict} the RTL, in {len(gates.signals)} signals."]
    if estimate:
        summary += [f"Power: {estimate.compared_with(gates)}.", f"Wrote {' and '.join(gates.files)}."]
    return summary


def _power_tables(gates: GatePower, estimate: Estimate) -> list[Table]:
    assert gates.wires and gates.clock_tree
    parts: dict[str, Draw | GatePower] = {
        "cells": gates,
        "the budget's cells": estimate,
        "wires (assumed)": gates.wires,
        "clock tree (assumed)": gates.clock_tree,
        "the budget's clock tree": estimate.clock_tree,
    }
    totals = Table(
        "Power",
        {"part": "", "listening, W": _WATTS, "a word, J": _JOULES},
        [(name, one.listening_w, one.word_j) for name, one in parts.items()],
        "A word is the mean of the bench's, from its first frame to the decision. Glitches are not counted. Wires are "
        f"taken as {with_prefix(WIRE_F, 'F')} for each pin, and the clock tree as a buffer for {TREE_FANOUT} loads.",
    )
    kinds = ("internal", "switching", "leakage", "wires", "clock tree", "cells", "budget")
    rows = [
        (*vars(one).values(), one.internal_w + one.switching_w + one.leakage_w, estimate.state_w.get(one.name))
        for one in gates.states
    ]
    states = Table(
        "Power by state",
        {"state": "", "time, s": in_unit("s")} | {f"{kind}, W": _WATTS for kind in kinds},
        rows,
        "`cells` is the sum of the first three powers, and `budget` is its estimate.",
    )
    blocks = Table(
        "Power by block",
        {"block": ""} | {f"{one.name}, W": _WATTS for one in gates.states} | {"a word, J": _JOULES},
        [(one.name, *one.state_w.values(), one.word_j) for one in gates.blocks],
        "Cells alone. A block pays for the charge of its own input pins, those of the clock included.",
    )
    return [totals, states, blocks]
