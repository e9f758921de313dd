"""Read the impulse responses of rooms, and refuse any other sound."""

import numpy as np

from chipsim.batch.clips import Clip
from chipsim.errors import ChipsimError
from chipsim.numeric.arrays import Floats

_LONGEST_S = 10
_LEAD_S = 0.005  # kept ahead of the peak
_ONSET = 0.1  # a response starts where it first reaches this share of its peak
_LONGEST_RISE_S = 0.02  # a reflection may be louder than the direct sound, but arrives soon after it
_LEAST_EARLY_SHARE = 0.75  # of the energy, in the first half; an even decay has 0.9 there, and a steady sound 0.5
_CLICK_SHARE = 0.05  # with this much of the energy in one sample, it is a few sharp echoes, which need not decay
_PITCH_WINDOW_S, _HIGHEST_PITCH_HZ = 0.1, 400
_MOST_LIKENESS = 0.25  # of the sound to itself one period later; a room's echoes are like noise, and have little


def read_response(clip: Clip, sample_hz: int) -> Floats:
    """Read one impulse response. It is cut to start at its peak, so that a word keeps its time."""
    response = clip.whole(sample_hz)
    if fault := _why_no_response(response, sample_hz):
        raise ChipsimError(
            f"{clip.name} is no impulse response: {fault}. Echoes need what a room makes of a single click"
        )
    return response[max(0, int(np.abs(response).argmax()) - int(_LEAD_S * sample_hz)) :]


def _why_no_response(sound: Floats, sample_hz: int) -> str | None:
    if not sound.any() or len(sound) > _LONGEST_S * sample_hz:
        return f"it is silent, or longer than {_LONGEST_S} s"
    size = np.abs(sound)
    onset = int(np.argmax(size >= _ONSET * size.max()))
    if (rise_s := (int(np.argmax(size >= size.max() / 2)) - onset) / sample_hz) > _LONGEST_RISE_S:
        return f"it takes {1000 * rise_s:.0f} ms to reach half of its peak"
    energy = np.cumsum(np.square(sound[onset:]))
    end = int(np.searchsorted(energy, 0.99 * energy[-1]))
    is_click = size.max() ** 2 >= _CLICK_SHARE * energy[-1]
    if not is_click and energy[end // 2] < _LEAST_EARLY_SHARE * energy[-1]:
        return "it does not die away from its start"
    start = np.diff(sound[onset : onset + int(_PITCH_WINDOW_S * sample_hz)], prepend=0)  # without the room's rumble
    likeness = np.correlate(start, start, "full")[len(start) - 1 :]
    if likeness[sample_hz // _HIGHEST_PITCH_HZ :].max(initial=0) > _MOST_LIKENESS * likeness[0] and not is_click:
        return "it has a pitch, as a voice or a tone has"
    return None
