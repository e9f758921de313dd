"""How long the nonvolatile memories live, in use and in idleness."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from chipsim.blocks import store, vq_memory
from chipsim.chip.listen import Listener
from chipsim.data.recording import Lengths
from chipsim.errors import ChipsimError
from chipsim.formats.audio import AudioOptions, stream_audio
from chipsim.numeric.arrays import Floats
from chipsim.spec.model import Spec

HOUR_S, DAY_S, YEAR_DAYS = 3600, 86_400, 365.25
SETTLE_S = 10
IDLE_S = 600  # several times the longest deaf time, which a short file could spend without a WRITE


@dataclass(frozen=True)
class Wear:
    """Of one memory. A memory dies with its hottest cell."""

    hottest_cell_writes_per_word: float
    lifetime_words: int
    lifetime_years: float  # at the given use, with the back-up ring's WRITEs between words


@dataclass(frozen=True)
class Idle:
    seconds: float  # simulated, after settling
    recordings_per_hour: float
    writes_per_hour: dict[str, float]
    lifetime_hours: float | None
    cell_writes_per_hour: Floats = field(repr=False)  # of the store


def mean_row_writes(spec: Spec, lengths: Sequence[Lengths]) -> Floats:
    return sum((store.row_writes(spec, one) for one in lengths), np.zeros(spec.store_frames)) / len(lengths)


def wear(spec: Spec, lengths: Sequence[Lengths], busy_s: float, words_per_day: float) -> dict[str, Wear]:
    """`busy_s` is the time that a word keeps the chip from listening."""
    rows = mean_row_writes(spec, lengths)
    listening_s = max(0.0, DAY_S - words_per_day * busy_s)
    a_day = (rows * words_per_day + store.ring_row_writes_per_s(spec) * listening_s).max()
    hottest = float(rows.max())
    return {
        "store": Wear(hottest, int(spec.store.endurance / hottest + 1e-6), spec.store.endurance / a_day / YEAR_DAYS),
        "vq_memory": Wear(1.0, spec.vq_memory.endurance, spec.vq_memory.endurance / words_per_day / YEAR_DAYS),
    }


def _looped(path: Path, sample_hz: int, audio: AudioOptions) -> Iterator[Floats]:
    """The file, and then its part after settling, over and over until `IDLE_S` of it have been heard."""
    kept: list[Floats] = []
    count, settle, wanted = 0, SETTLE_S * sample_hz, (SETTLE_S + IDLE_S) * sample_hz
    for piece in stream_audio(path, sample_hz, audio):
        count += len(piece)
        kept = [*kept, piece] if count < wanted else []
        yield piece
    if count < sample_hz:
        raise ChipsimError(f"{path} is under a second long, too short to stand for a room")
    if kept:
        again = np.concatenate(kept)[settle if count >= settle + sample_hz else 0 :]
        yield from itertools.repeat(again, -(-(wanted - count) // len(again)))


def idle(spec: Spec, words: int, path: Path, audio: AudioOptions) -> Idle:
    listener = Listener(spec, words)
    unsettled, before, recordings_before = SETTLE_S * spec.clock.sample_hz, listener.store.cell_writes, 0
    for piece in _looped(path, spec.clock.sample_hz, audio):
        if unsettled:
            settling, piece = piece[:unsettled], piece[unsettled:]
            list(listener.feed(settling))
            unsettled -= len(settling)
            before, recordings_before = listener.store.cell_writes, listener.readout.recordings
        for _ in listener.feed(piece):
            pass
    hours = (listener.frame / spec.clock.frame_hz - SETTLE_S) / HOUR_S
    cell_rates, recordings = (
        (listener.store.cell_writes - before) / hours,
        (listener.readout.recordings - recordings_before) / hours,
    )
    hottest = cell_rates.mean() if spec.store.wear_levelling else cell_rates.max()
    lives = [
        life / rate for life, rate in ((spec.store.endurance, hottest), (spec.vq_memory.endurance, recordings)) if rate
    ]
    writes = {"store": float(cell_rates.sum()), "vq_memory": recordings * vq_memory.cells(spec)}
    return Idle(hours * HOUR_S, recordings, writes, float(min(lives)) if lives else None, cell_rates)
