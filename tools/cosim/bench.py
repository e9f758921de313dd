"""The cocotb bench: each output of the RTL, and its cycle, against the vectors in the current folder.

It runs inside the simulator, and reads nothing but the exported text.
"""

from collections.abc import Iterator
from functools import reduce
from itertools import zip_longest
from pathlib import Path
from typing import Any

import cocotb

Event = tuple[int, int | str]  # a master cycle and a value, which is text if it has unknown bits

# For each of the harness's toggles, the signals that are then valid, from upstream to downstream.
PROBES = {
    "on_frame": ("endpoint.state",),
    "on_close": ("endpoint.length", "endpoint.written"),
    "on_write": ("downsampler.index", "downsampler.remainder", "vq_memory.address"),
    "on_minimum": ("vq.minimum",),
    "on_search": ("vq.overflow",),
    "on_score": ("vq.score",),
    "on_decision": ("decision.word", "decision.rejected"),
}
PORTS = {"vq_memory.address": "write_address"}  # every other signal is a port of its name


def recorded(signal: str) -> list[Event]:
    cycles, values = (Path(f"{signal}{kind}.hex").read_text().split() for kind in (".cycles", ""))
    return [(int(cycle, 16), int(value, 16)) for cycle, value in zip(cycles, values, strict=True)]


async def watch(harness: Any, toggle: str, seen: dict[str, list[Event]]) -> None:
    ports = {signal: reduce(getattr, PORTS.get(signal, signal).split("."), harness) for signal in PROBES[toggle]}
    while True:
        await getattr(harness, toggle).value_change
        cycle = int(harness.cycle.value)
        for signal, port in ports.items():
            bits = str(port.value)
            seen[signal].append((cycle, int(bits, 2) if bits.isdigit() else bits))


def first_mismatches(seen: dict[str, list[Event]]) -> Iterator[tuple[int, str]]:
    for signal, events in seen.items():
        for expected, actual in zip_longest(recorded(signal), events):
            if expected != actual:
                model, rtl = (f"{e[1]} at cycle {e[0]:,}" if e else "nothing more" for e in (expected, actual))
                yield min(e[0] for e in (expected, actual) if e), f"{signal}: the model has {model}, the RTL {rtl}"
                break


@cocotb.test()
async def rtl_equals_model(harness: Any) -> None:
    seen: dict[str, list[Event]] = {signal: [] for signals in PROBES.values() for signal in signals}
    await harness.reset.falling_edge
    for toggle in PROBES:
        cocotb.start_soon(watch(harness, toggle, seen))
    await harness.finished.rising_edge
    # The earliest is the cause, since the blocks are chained.
    if mismatch := min(first_mismatches(seen), key=lambda found: found[0], default=None):
        raise AssertionError(mismatch[1])
