"""Endpoint logic v4 and the trim, in dB.

Their counters step along the level ladder, so here too a level is a whole number of its steps.
"""

import math
from dataclasses import dataclass

import numpy as np

from chipsim.reference.filters import Floats
from chipsim.spec.model import Spec, nearest

STEP_DB, TOP_DB = 0.125, 127.875


@dataclass(frozen=True)
class Word:
    """Frames from reset: the word is [start, end), and the recording closes at `closed`."""

    start: int
    end: int
    closed: int
    peak_db: float
    floor_db: float = 0.0


def on_ladder(level_db: Floats) -> Floats:
    return (np.floor(level_db / STEP_DB) * STEP_DB).clip(0, TOP_DB)


def tap(level_db: float) -> float:
    """A threshold is wired to the nearest step."""
    return nearest(level_db / STEP_DB) * STEP_DB


def _noise_floor(level_db: Floats, spec: Spec) -> Floats:
    least_db = floor_db = tap(spec.endpoint.least_floor_db)
    period = max(1, nearest(STEP_DB / spec.endpoint.floor_rise_db_per_s * spec.clock.frame_hz))
    floors = []
    for count, level in enumerate(level_db.tolist(), 1):
        if level < floor_db:
            floor_db = max(least_db, floor_db - math.ceil((floor_db - level) / 8 / STEP_DB) * STEP_DB)
        elif count % period == 0:
            floor_db = min(floor_db + STEP_DB, TOP_DB)
        floors.append(floor_db)
    return np.array(floors)


def find(level_db: Floats, file_frames: int, spec: Spec) -> Word | None:
    keys, levels = spec.endpoint, on_ladder(level_db)
    floors, pause, searched = _noise_floor(levels, spec), max(1, spec.pause_frames), 0
    for trigger in np.flatnonzero(levels[:file_frames] > floors[:file_frames] + tap(keys.start_db)).tolist():
        if trigger < searched:
            continue
        span = slice(trigger, trigger + 1 + spec.store_frames)
        peaks = np.maximum.accumulate(levels[span])
        sounding = levels[span] > np.maximum(floors[span] + tap(keys.end_db), peaks - tap(keys.range_db))
        frames = np.arange(len(peaks))
        last_sound = np.maximum.accumulate(frames * sounding)
        closing = np.flatnonzero((frames - last_sound >= pause) | (frames == spec.store_frames))
        if not len(closing):
            return None
        written = int(closing[0])
        loud = np.count_nonzero((levels[span] > peaks - tap(keys.loud_db))[1 : written + 1])
        peak_db, floor_db, searched = peaks[written], floors[trigger + written], trigger + written + 1
        long_enough = spec.frames_in(keys.min_pulse_s) < loud < spec.frames_in(keys.max_pulse_s)
        if long_enough and peak_db >= max(tap(keys.least_peak_db), floor_db + tap(keys.pulse_db)):
            return Word(trigger + 1, trigger + 1 + max(1, int(last_sound[written])), searched, peak_db, floor_db)
    return None


def trim(level_db: Floats, peak_db: float, floor_db: float, spec: Spec) -> tuple[int, int]:
    """The frames of the recording to replay, as a half-open range."""
    keys, levels = spec.trim, on_ladder(level_db)
    threshold_db = max(peak_db - tap(keys.range_db), floor_db + tap(keys.above_floor_db))
    excess = levels - min(threshold_db, peak_db - tap(keys.least_range_db))
    above = np.flatnonzero(excess > 0)
    if not len(above):
        return 0, len(levels)
    runs = np.split(above, np.flatnonzero(np.diff(above) - 1 > spec.frames_in(keys.max_gap_s)) + 1)
    first, last = max(runs, key=lambda run: excess[run].sum())[[0, -1]].tolist()
    return max(0, first - spec.frames_in(keys.lead_s)), min(len(levels), last + 1 + spec.frames_in(keys.tail_s))


def boost_steps(peak_db: float, spec: Spec) -> int:
    return min(max(math.floor((tap(spec.boost.peak_db) - peak_db) / 6), 0), spec.boost.max_steps)
