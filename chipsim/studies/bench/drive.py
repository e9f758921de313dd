"""Drive one block alone from audio or from a table."""

import re
from pathlib import Path

import numpy as np

from chipsim.blocks import boost
from chipsim.blocks.agc import Agc
from chipsim.blocks.compressor import Compressor
from chipsim.blocks.downsampler import Downsampler
from chipsim.blocks.envelope import Envelope, at_frames
from chipsim.blocks.input import Input
from chipsim.blocks.scf import Scf
from chipsim.blocks.store import Cells
from chipsim.blocks.trim import Trim
from chipsim.blocks.vq_memory import VqMemory
from chipsim.blocks.wbf import Wbf
from chipsim.chip.endpoints import endpoint_logic
from chipsim.data.die import Die
from chipsim.data.levels import to_levels
from chipsim.errors import ChipsimError
from chipsim.formats.audio import AudioOptions
from chipsim.formats.table import Table, read_table
from chipsim.numeric.arrays import Array, Floats
from chipsim.spec.model import Spec
from chipsim.studies.bench.result import Bench, Curve
from chipsim.studies.clips import MAX_WHOLE_S, Clip

HEADINGS = ("time", "time_s", "t", "frequency", "frequency_hz", "ratio", "in", "input", "out", "output", "value")
_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".data", ".out", ".prn")
_AT_FRAME_RATE = ("endpoint", "trim", "compressor", "downsampler", "vq_memory")
_UNITS = {"ms": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ns": 1e-9, "ps": 1e-12, "khz": 1e3, "mhz": 1e6}
_MOST_TICKS = 20_000_000


def rising(table: Table) -> Floats:
    """The first column, in seconds or Hz if its heading names a multiple of them, as in "time (ms)"."""
    unit = re.search(r"[\W_](\w+?)[)\]]?$", table.header[0].replace("_", " ")) if table.header else None
    values = table.numbers(0) * _UNITS.get(unit[1] if unit else "", 1)
    if len(falls := np.flatnonzero(np.diff(values) < 0)):
        raise ChipsimError(f"{table.name}, line {table.lines[falls[0] + 1]}: the first column must not go backwards")
    return values


def _is_table(path: Path) -> bool:
    return path.suffix.lower() in _TEXT_SUFFIXES


def _signal(path: Path, name: str, spec: Spec, audio: AudioOptions) -> Floats:
    """At the block's own rate. A table has values alone, or time and then values, which are interpolated."""
    rate_hz = spec.clock.frame_hz if name in _AT_FRAME_RATE else spec.clock.sample_hz
    if not _is_table(path):
        samples = Clip(path, "", options=audio).whole(spec.clock.sample_hz)
        if name in ("endpoint", "trim"):
            return at_frames(Envelope(spec).process(samples), spec)
        if name in _AT_FRAME_RATE:
            raise ChipsimError(f"{name} is not driven by audio; give it a .csv file with a value a frame")
        return samples
    table = read_table(path, "input", HEADINGS)
    if table.width == 1:
        values = table.numbers(0)
    else:
        times_s = rising(table)
        if not 0 <= times_s[-1] <= MAX_WHOLE_S:
            raise ChipsimError(
                f"{table.name}: its time, in seconds, must end from 0 to {MAX_WHOLE_S}, not at {times_s[-1]:g}"
            )
        ticks = times_s * rate_hz
        # A time printed with few digits still means the sample that it is nearest to.
        if len(ticks) == round(ticks[-1]) + 1 and np.abs(ticks - np.arange(len(ticks))).max() < 0.25:
            values = table.numbers(1)
        else:
            values = np.interp(np.arange(int(ticks[-1] + 0.01) + 1), ticks, table.numbers(1))
    if np.abs(values).max() > 1e6:
        raise ChipsimError(f"{table.name}: a value of {np.abs(values).max():g} is far past the rails, which are at ±1")
    return values


def drive(name: str, path: Path, spec: Spec, die: Die, band: int, audio: AudioOptions) -> Bench:
    given = np.ascontiguousarray(_signal(path, name, spec, audio))
    if not len(given):
        raise ChipsimError(f"{path} is shorter than one frame")
    times_s = np.arange(len(given)) / (spec.clock.frame_hz if name in _AT_FRAME_RATE else spec.clock.sample_hz)

    def in_time(out: Array, held: bool = False, **others: Array) -> Curve:
        return Curve("Output", "time_s", times_s[: len(out)], {"in": given[: len(out)], **others, "out": out}, "", held)

    if name == "agc":
        agc = Agc(spec, die)
        out = agc.process(given)
        gain = Curve("Gain", "time_s", times_s, {"gain_db": 20 * np.log10(agc.gain)}, "dB")
        return Bench([in_time(out), gain], {"saturations": agc.saturations})
    if name == "endpoint":
        endpoint = endpoint_logic(spec)
        states = endpoint.process(to_levels(given, spec.endpoint.reference_dbfs))
        return Bench(
            [in_time(states, held=True)],
            {"length_frames": endpoint.found.length, "written_frames": endpoint.found.written},
        )
    if name == "trim":
        levels = to_levels(given, spec.endpoint.reference_dbfs)
        first, end = Trim(spec).process(levels, int(levels.max()), 0).tolist()
        kept = np.repeat([0, 1, 0], [first, end - first, len(levels) - end])
        return Bench([in_time(kept, held=True)], {"first_frame": first, "length_frames": end - first})
    if name == "boost":
        steps = boost.steps(int(to_levels(Envelope(spec).process(given), spec.endpoint.reference_dbfs).max()), spec)
        return Bench([in_time(boost.Boost().process(given, steps))], {"steps": steps})
    if name == "scf":
        return _drive_scf(given, spec, die, band)
    if name == "downsampler":
        out = Downsampler(spec).process(given[:, np.newaxis])[:, 0]
        return Bench([Curve("Output", "frame", np.arange(len(out), dtype=float), {"out": out}, held=True)])
    block = {
        "input": Input(spec),
        "wbf": Wbf(spec),
        "envelope": Envelope(spec),
        "store": Cells(spec, die),
        "compressor": Compressor(spec, die),
        "vq_memory": VqMemory(spec, die),
    }[name]
    out = block.process(given)  # type: ignore[attr-defined]
    counted = {"saturations": block.saturations} if hasattr(block, "saturations") else {}
    return Bench([in_time(out, held=name == "vq_memory")], counted)


def _drive_scf(samples: Floats, spec: Spec, die: Die, band: int) -> Bench:
    tick_s = spec.dividers[band] * spec.speedups[band] / spec.clock.master_hz  # on the recorded word's time
    if len(samples) / spec.clock.sample_hz / tick_s > _MOST_TICKS:
        raise ChipsimError(f"the SCF's bench takes {_MOST_TICKS * tick_s:.0f} s in this band; give a shorter input")
    scf = Scf(spec, die, probed=True)
    rectified = scf.process(samples, band)
    assert scf.ticks is not None
    times_s = np.arange(len(samples)) / spec.clock.sample_hz
    return Bench(
        [
            Curve(
                f"Output of band {band + 1}", "time_s", np.arange(len(scf.ticks)) * tick_s, {"out": scf.ticks}, "", True
            ),
            Curve("Input, and the rectified mean", "time_s", times_s, {"in": samples, "rectified": rectified}),
        ]
    )
