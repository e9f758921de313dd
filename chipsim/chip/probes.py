"""Puts the stages' signals on the master clock.

The cycles here are counted step by step from what the blocks did (samples replayed, WRITEs made,
words searched), so the traced decision is a check on the sequencer's closed formula.
"""

import numpy as np

from chipsim.blocks import (
    agc,
    boost,
    compressor,
    decision,
    downsampler,
    endpoint,
    envelope,
    projection,
    scf,
    store,
    trim,
    vq,
    vq_memory,
    wbf,
)
from chipsim.blocks import input as input_
from chipsim.chip import sequencer
from chipsim.data import levels
from chipsim.data.recording import Matches, Passes, Recording
from chipsim.data.trace import Signal, Trace
from chipsim.numeric.arrays import Array, Floats, Ints
from chipsim.spec.model import Spec


def declared_signals(spec: Spec, words: int) -> list[Signal]:
    """Every signal of the chip, from upstream to downstream."""
    path = (
        input_,
        agc,
        wbf,
        envelope,
        endpoint,
        store,
        trim,
        boost,
        scf,
        compressor,
        downsampler,
        vq_memory,
        projection,
        vq,
    )
    declared = [signal for block in path for signal in block.signals(spec)]
    return declared + decision.signals(spec, words) + sequencer.signals(spec)


class Probes:
    def __init__(self, trace: Trace, spec: Spec, words: int) -> None:
        trace.attach(declared_signals(spec, words), spec.clock.master_hz)
        self.trace, self._spec = trace, spec
        self._passes_start = 0
        trace.add("clock.state", 0, sequencer.LISTEN)

    def _samples(self, first_frame: int, named: dict[str, Array | None]) -> None:
        """A signal is None where a user's block, which has no such probe, stands in."""
        for name, values in named.items():
            if values is not None:
                samples = first_frame * self._spec.frame_samples + np.arange(len(values))
                self.trace.add(name, samples * self._spec.sample_cycles, values)

    def conditioned(self, frame: int, *signals: Array | None) -> None:
        names = ("input.audio", "input.out", "agc.gain", "agc.out", "wbf.out")
        self._samples(frame, dict(zip(names, signals, strict=True)))

    def listened(self, frame: int, envelope: Floats, codes: Ints, before: int, states: Ints, rows: Ints) -> None:
        add, count = self.trace.add, len(states)
        ends = (frame + 1 + np.arange(count)) * self._spec.frame_cycles
        add("envelope.out", ends, envelope[:count])
        add("endpoint.level", ends, codes[:count])
        add("endpoint.state", ends, states)
        add("store.row", ends[rows >= 0] - self._spec.frame_cycles, rows[rows >= 0])
        recording = np.append(before, states) != levels.LISTEN
        changed = np.flatnonzero(np.diff(recording))
        add("clock.state", ends[changed], np.where(recording[changed + 1], sequencer.RECORD, sequencer.LISTEN))

    def closed(self, frame: int, found: levels.Found, codes: Ints | None, stored: Floats) -> None:
        for register in ("length", "written", "peak", "floor"):
            self.trace.add(f"endpoint.{register}", frame * self._spec.frame_cycles, getattr(found, register))
        self._samples(frame - found.written, {"store.code": codes, "store.out": stored})
        self._passes_start = frame * self._spec.frame_cycles

    def trimmed(self, frame: int, envelope: Floats, codes: Ints, first: int, end: int) -> None:
        add, start = self.trace.add, frame * self._spec.frame_cycles
        add("clock.state", start, sequencer.TRIM)
        frame_cycles = self._spec.frame_cycles // self._spec.trim.replay_speedup
        ends = start + sequencer.RESET_CYCLES + (1 + np.arange(len(codes))) * frame_cycles
        add("envelope.trim", ends, envelope)
        add("trim.level", ends, codes)
        self._passes_start = int(ends[-1])
        add("trim.first", self._passes_start, first)
        add("trim.length", self._passes_start, end - first)

    def boosted(self, recording: Recording, steps: int) -> None:
        self.trace.add("boost.steps", recording.closed_cycle, steps)
        self._samples(recording.first_frame, {"boost.out": recording.samples})

    def replayed(self, passes: Passes) -> int:
        """Returns the cycle at which the last pass ends."""
        cycle = self._passes_start
        self.trace.add("clock.state", cycle, sequencer.PASS)
        for band in range(len(passes.rectified)):
            self.trace.add("clock.band", cycle, band + 1)
            cycle = self._pass(cycle + sequencer.RESET_CYCLES, band, passes)
        return cycle

    def _pass(self, start: int, band: int, passes: Passes) -> int:
        spec, add = self._spec, self.trace.add
        sample_cycles = spec.sample_cycles // spec.speedups[band]
        frame_cycles, write_cycles = sample_cycles * spec.frame_samples, spec.vq_memory.write_cycles
        count = len(passes.by_frame["envelope.band"])
        control = downsampler.Downsampler(spec)
        after = control.last_needed(count)
        # Every clock of the replay stands still during a WRITE.
        stalled = np.searchsorted(after, np.arange(count)) * write_cycles

        def on_master(replay_cycles: Ints) -> Ints:
            return start + replay_cycles + stalled[replay_cycles // frame_cycles]

        samples = on_master(np.arange(len(passes.replay)) * sample_cycles)
        add("scf.in", samples, passes.replay)
        add("scf.rectified", samples + sample_cycles, passes.rectified[band])
        if (ticks := passes.ticks[band]) is not None:
            add("scf.out", on_master(np.arange(len(ticks)) * spec.dividers[band]), ticks)
        frame_ends = on_master(np.arange(count) * frame_cycles) + frame_cycles
        for name in ("envelope.wide", "envelope.band", "compressor.ratio", "compressor.out"):
            add(name, frame_ends, passes.by_frame[name][:, band])
        frames = np.arange(len(after))
        writes = start + (after + 1) * frame_cycles + frames * write_cycles
        for name, values in zip(("downsampler.index", "downsampler.remainder"), control.control(count), strict=True):
            add(name, writes, values)
        add("vq_memory.address", writes, frames * spec.bands + band)
        for name in ("downsampler.out", "vq_memory.code"):
            add(name, writes, passes.by_frame[name][:, band])
        return int(writes[-1]) + write_cycles

    def matched(self, cycle: int, minima: Ints | None, matches: Matches) -> None:
        spec, add = self._spec, self.trace.add
        (scores,) = matches.scores
        add("clock.state", cycle, sequencer.SEARCH)
        steps = np.full((spec.positions, len(scores)), sequencer.word_cycles(spec))
        steps[:, 0] += sequencer.load_cycles(spec)
        added = cycle + sequencer.mean_cycles(spec) + steps.cumsum()
        if spec.projects:
            loaded = added[:: len(scores), np.newaxis] - sequencer.word_cycles(spec)
            add(
                "projection.out",
                loaded - np.arange(spec.dimensions)[::-1] * (spec.layer_sizes[-2] + 1),
                matches.vectors,
            )
        if minima is not None:
            add("vq.minimum", added, minima)
        searched = int(added[-1])
        add("clock.state", searched, sequencer.DECIDE)
        add("vq.overflow", searched, matches.overflow)
        compared = searched + np.arange(len(scores) + 1)
        add("vq.score", compared[:-1], scores)
        decided, rejected = compared[-1] + 1, matches.words[0] == decision.REJECTED
        add("decision.word", decided, scores.argmin() if rejected else matches.words[0])
        add("decision.rejected", decided, rejected)
        add("clock.state", decided, sequencer.LISTEN)
