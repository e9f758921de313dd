"""The sequencer: listen → record → (trim →) pass 1 … 16 → search → decide → listen, and each state's cycles."""

from itertools import pairwise

from chipsim.data.recording import Lengths, Timeline
from chipsim.data.trace import Signal
from chipsim.numeric.fixed import Format
from chipsim.spec.model import Spec

STATES = ("listen", "record", "pass", "search", "decide", "trim")
LISTEN, RECORD, PASS, SEARCH, DECIDE, TRIM = range(len(STATES))
RESET_CYCLES = 1  # of the SCF, its divider and both LPFs, before each pass


def signals(spec: Spec) -> list[Signal]:
    states = ", ".join(f"{code} {name}" for code, name in enumerate(STATES))
    return [
        Signal("clock.state", "master", f"the sequencer: {states}", Format.holding(len(STATES) - 1)),
        Signal("clock.band", "pass", "the band being filtered, from 1", Format.holding(spec.bands)),
    ]


def registers(spec: Spec) -> int:
    return sum(count.bit_length() for count in (len(STATES), spec.bands, spec.sample_cycles, spec.frame_samples))


def word_cycles(spec: Spec) -> int:
    """One frame against one word: a cycle a term, one a time component, and one to add the minimum."""
    components = spec.vq.time_components if spec.vq.method == "time-components" else 0
    return spec.vq.codewords * (spec.dimensions + components) + 1


def load_cycles(spec: Spec) -> int:
    """Filling the core's frame register: a cycle a value, or a cycle for each weight and bias of the projection."""
    return sum((inputs + 1) * outputs for inputs, outputs in pairwise(spec.layer_sizes)) or spec.dimensions


def mean_cycles(spec: Spec) -> int:
    """Before a projection, one read of the whole VQ memory finds the bands' means."""
    return spec.downsampler.frames * spec.bands * spec.projects


def timeline(spec: Spec, words: int, lengths: Lengths) -> Timeline:
    frames = spec.downsampler.frames
    replay = (lengths.replayed + spec.downsampler.flush_frames) * spec.frame_cycles
    writes = frames * spec.vq_memory.write_cycles
    return Timeline(
        pause=lengths.waited * spec.frame_cycles,
        trim=(RESET_CYCLES + lengths.stored * spec.frame_cycles // spec.trim.replay_speedup) * spec.trim.enabled,
        passes=tuple(RESET_CYCLES + replay // speedup + writes for speedup in spec.speedups),
        search=mean_cycles(spec) + spec.positions * (load_cycles(spec) + words * word_cycles(spec)),
        decide=words + 1,
    )
