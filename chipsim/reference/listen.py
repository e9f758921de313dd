"""From audio to the first word's samples."""

from typing import NamedTuple

import numpy as np
from scipy.signal import sosfilt

from chipsim.reference import filters, word_finder
from chipsim.reference.filters import Floats
from chipsim.spec.model import Spec


def to_rails(audio: Floats, spec: Spec) -> Floats:
    return audio * 10 ** (spec.input.gain_db / 20)


def agc(samples: Floats, spec: Spec) -> Floats:
    keys = spec.agc
    rising, falling = (np.exp(-1 / (s * spec.clock.sample_hz)).item() for s in (keys.attack_s, keys.release_s))
    detector, detected = 0.0, []
    for size in np.abs(samples).tolist():
        detector = size + (detector - size) * (rising if size > detector else falling)
        detected.append(detector)
    gain = keys.target / np.maximum(detected, 1e-30)
    return (samples * gain.clip(10 ** (keys.min_gain_db / 20), 10 ** (keys.max_gain_db / 20))).clip(-1, 1)


def wbf(samples: Floats, spec: Spec) -> Floats:
    return sosfilt(filters.wbf(spec), samples)


def envelope(samples: Floats, spec: Spec) -> Floats:
    """At the frame rate, along the first axis."""
    return sosfilt(filters.lpf(spec), np.abs(samples), axis=0)[spec.frame_samples - 1 :: spec.frame_samples]


def levels_db(amplitudes: Floats, spec: Spec) -> Floats:
    return 20 * np.log10(np.maximum(amplitudes, 1e-30)) - spec.endpoint.reference_dbfs


def _six_steps(level_db: Floats, file_frames: int, spec: Spec) -> word_finder.Word | None:
    """The first word, by the six steps of Rogers (1996), 6.2.

    A level is known when its frame ends, so each boundary is one past the frame that set it.
    """
    keys, v3 = spec.endpoint, spec.endpoint.version == "v3"
    pulse_db, end_db = (keys.pulse_db, keys.end_db) if v3 else (keys.start_db, keys.start_db)

    def first(holds: np.ndarray, start: int) -> int:
        found = np.flatnonzero(holds[start:])
        return start + int(found[0]) if len(found) else len(holds)

    pulsing, quiet, searched = level_db >= pulse_db, level_db < end_db, 0
    while (trigger := first(pulsing, searched)) < file_frames:
        start = max(trigger - spec.backup_frames, searched)
        if v3:
            start = min(first(level_db >= keys.start_db, start), trigger)
        full = trigger + spec.store_frames - spec.backup_frames
        end = first(quiet, trigger + 1)
        if v3 and end <= full and end - start <= spec.frames_in(keys.min_pulse_s):
            searched = end + 1
            continue
        while end < full and (again := first(pulsing, end + 1)) <= min(end + spec.pause_frames, full):
            end = first(quiet, again + 1)
        closed = min(end + spec.pause_frames, full) + 1
        peak_db = float(word_finder.on_ladder(level_db[trigger:closed]).max())
        return word_finder.Word(start + 1, min(end, full) + 1, closed, peak_db)
    return None


def find(level_db: Floats, file_frames: int, spec: Spec) -> word_finder.Word | None:
    if spec.endpoint.version == "v4":
        return word_finder.find(level_db, file_frames, spec)
    return _six_steps(level_db, file_frames, spec)


class Heard(NamedTuple):
    frames: tuple[int, int]  # a half-open range
    samples: Floats  # as the passes hear them
    peak: float


def first_word(audio: Floats, spec: Spec) -> Heard | None:
    """The first word in a file that silence follows."""
    size, file_frames = spec.frame_samples, -(-len(audio) // spec.frame_samples)
    padded = np.pad(audio, (0, (file_frames + spec.store_frames + 2) * size - len(audio)))
    # The AGC's output is zero in silence, whatever its gain.
    padded[: len(audio)] = agc(to_rails(audio, spec), spec)
    filtered = wbf(padded, spec)
    word = find(levels_db(envelope(filtered, spec), spec), file_frames, spec)
    if word is None:
        return None
    stored, start, end = filtered.clip(-1, 1), word.start, word.end
    if spec.trim.enabled:
        replayed_db = levels_db(envelope(stored[start * size : word.closed * size], spec), spec)
        start, end = (start + frame for frame in word_finder.trim(replayed_db, word.peak_db, word.floor_db, spec))
    gain = 2 ** word_finder.boost_steps(word.peak_db, spec)
    peak = gain * 10 ** ((word.peak_db + spec.endpoint.reference_dbfs) / 20)
    return Heard((start, end), (gain * stored[start * size : end * size]).clip(-1, 1), peak)
