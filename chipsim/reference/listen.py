"""From audio to the first word's samples."""

import numpy as np
from scipy.signal import sosfilt

from chipsim.reference import filters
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


def endpoints(level_db: Floats, file_frames: int, spec: Spec) -> tuple[int, int] | None:
    """The first word's frames as a half-open range, by the six steps of Rogers (1996), 6.2.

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
        return start + 1, min(end, full) + 1
    return None


def first_word(audio: Floats, spec: Spec) -> tuple[tuple[int, int], Floats] | None:
    """The frames and the samples of the first word in a file that silence follows."""
    file_frames = -(-len(audio) // spec.frame_samples)
    padded = np.pad(audio, (0, (file_frames + spec.store_frames + 2) * spec.frame_samples - len(audio)))
    # The AGC's output is zero in silence, whatever its gain.
    padded[: len(audio)] = agc(to_rails(audio, spec), spec)
    filtered = wbf(padded, spec)
    found = endpoints(levels_db(envelope(filtered, spec), spec), file_frames, spec)
    if found is None:
        return None
    return found, filtered[found[0] * spec.frame_samples : found[1] * spec.frame_samples].clip(-1, 1)
