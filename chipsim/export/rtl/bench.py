"""Make the bench's files from a traced run of the model: its Verilog, with a check for each probe, and its vectors."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import soxr

from chipsim.chip.probes import declared_signals
from chipsim.chip.stream import Chip
from chipsim.chip.wiring import wired
from chipsim.contract.block import Usage, summed
from chipsim.contract.rtl import Probe, Traced, joined
from chipsim.errors import ChipsimError
from chipsim.export.rtl.modules import ChipRtl
from chipsim.export.rtl.render import HERE, render
from chipsim.formats.stored.rom_image import hex_lines
from chipsim.numeric.arrays import Floats, Ints
from chipsim.rom.rom import Rom
from chipsim.signals.recording import TYPICAL_WORD_S, Lengths, Word
from chipsim.signals.states import SEARCH
from chipsim.signals.trace import MAX_TRACE_VALUES, Trace
from chipsim.spec.model import Spec
from chipsim.stimuli.words import synthesise

# The bench needs these analog signals too: their cycles are those of the RTL's strobes, or it replays their values.
_ANALOG = ("scf.in", "scf.out", "envelope.band", "compressor.out")
_DEFAULT_WORDS = ("go", "no")
_RATE_HZ = 16_000


def probes_of(chip: ChipRtl, run: Traced) -> list[Probe]:
    """Return every block's probes, in the order of blame, with their full names and the values within the run."""
    found = []
    for block in chip.blocks:
        assert block.rtl
        for probe in block.rtl.probes(run):
            cycles = np.asarray(probe.cycles, np.int64)
            within = cycles - probe.late < run.end
            values = np.broadcast_to(probe.values, cycles.shape)[within]
            when, value = (
                text and text.replace("$", f"dut.u_{block.name}.").replace("dut.", chip.core_path)
                for text in (probe.when, probe.value)
            )
            name = f"{block.name}.{probe.name}"
            found.append(replace(probe, name=name, when=when, value=str(value), cycles=cycles[within], values=values))
    return sorted(found, key=lambda probe: probe.depth) + _read_counts(run, chip.core_path)


def _read_counts(run: Traced, core: str) -> list[Probe]:
    """Return probes that hold each search to exactly the reads that the budget prices."""
    usage = Usage(run.spec, run.words, Lengths.of_word(run.spec, TYPICAL_WORD_S), 0)
    actions, ends = summed(block.actions(usage) for block in wired(run.spec)), run.left(SEARCH)
    return [
        Probe(f"{name}.reads", f"{core}search_ends", f"{name}_reads", ends, np.full(len(ends), reads), delay=1)
        for name, reads in (("rom", actions["rom_read"]), ("vq_memory", actions["vq_memory_read"]))
    ]


def bench_files(chip: ChipRtl, run: Traced) -> dict[str, str]:
    """Return the files of bench/ and vectors/, by their paths in the exported folder."""
    probes, tables = probes_of(chip, run), responses(run)
    facts = chip.facts | {
        "ports": chip.ports,
        "core": chip.core_path,
        "probes": probes,
        "tables": tables,
        "cycles": run.end,
        "values": sum(np.size(probe.cycles) for probe in probes),
        "decisions": len(run["decision.word"]),
    }
    files = {f"bench/{path.name}": render(path, facts) for path in (HERE / "bench").glob("*.v")}
    files["bench/main.cpp"] = (HERE / "bench/main.cpp").read_text("utf-8")
    files |= {f"vectors/{name}.mem": table_text(name, values) for name, values in tables.items()}
    return files | {
        f"vectors/{probe.name}.txt": runs_text(np.asarray(probe.cycles), np.asarray(probe.values)) for probe in probes
    }


def default_audio(spec: Spec) -> list[Floats]:
    return [soxr.resample(synthesise(word, 0, 0, _RATE_HZ), _RATE_HZ, spec.clock.sample_hz) for word in _DEFAULT_WORDS]


def trace_model(rom: Rom, audio: Sequence[Floats]) -> tuple[Traced, list[Word]]:
    """Trace one chip that hears each piece of audio in turn, with silence after each until the chip listens again."""
    spec = rom.spec
    trace = Trace([*(s.name for s in declared_signals(spec, len(rom.words)) if s.format), *_ANALOG])
    chip, words = Chip(rom, trace=trace), list[Word]()
    try:
        for piece in audio:
            words += chip.feed(piece) + chip.flush()
    except ChipsimError as error:  # the trace is full, and its own advice is of no use here
        raise ChipsimError(f"a bench holds at most {MAX_TRACE_VALUES:,} values; give less audio") from error
    chip.feed(np.zeros(spec.frame_samples))  # one more frame shows that the chip listens again
    return Traced(spec, len(rom.words), {name: trace[name] for name in trace}, chip.cycle), words


def responses(run: Traced) -> dict[str, Ints]:
    """Return the tables from which analog_half.v answers the chip."""
    spec = run.spec
    heard, trimmed, replays = np.zeros((3, run.end // spec.frame_cycles), np.int64)
    heard[run.cycles("endpoint.level") // spec.frame_cycles - 1] = run["endpoint.level"]
    if spec.trim.enabled:
        ends = run.stored_from + run["endpoint.written"]
        trimmed[joined(map(np.arange, run.stored_from, ends))] = run["trim.level"]
    compressed, start = np.zeros(len(run["compressor.out"]) + 1), 0
    for first, frames in run.replayed:
        replays[first], end = start, start + spec.pass_frames(frames) * spec.bands
        compressed[start:end], start = run["compressor.out"][start:end].reshape(spec.bands, -1).T.ravel(), end
    return {"heard_levels": heard, "trim_levels": trimmed, "replays": replays, "compressed": compressed.view(np.int64)}


def table_text(name: str, values: Ints) -> str:
    return hex_lines(values, {"replays": 32, "compressed": 64}.get(name, 10))


def runs_text(cycles: Ints, values: Ints) -> str:
    """Return a probe's file: the number of values, and then a line for each run of values in equal steps."""
    return "".join([f"{len(cycles)}\n", *(" ".join(map(str, run)) + "\n" for run in _runs(cycles, values))])


def _runs(cycles: Ints, values: Ints) -> Iterator[tuple[int, ...]]:
    steps = np.diff([cycles, values], append=0)
    # Where the step to the next value is not the step to this one, a run can go no further.
    stops, first = np.append(np.flatnonzero(np.diff(steps).any(axis=0)) + 1, len(cycles) - 1), 0
    while first < len(cycles):
        last = int(stops[min(int(np.searchsorted(stops, first, "right")), len(stops) - 1)])
        yield cycles[first], values[first], last - first + 1, *(steps[:, first] if last > first else (0, 0))
        first = last + 1
