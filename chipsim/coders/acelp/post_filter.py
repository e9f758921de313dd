"""The adaptive post-filter (13.36 to 13.38), which deepens the valleys between formants, where the noise is heard."""

import numpy as np

from chipsim.coders.acelp.excitation import SUBFRAME
from chipsim.coders.filters import all_pole, all_zero, recurse, widened
from chipsim.coders.lsf import ORDER
from chipsim.dsp.vectors import dot
from chipsim.numeric.arrays import Floats
from chipsim.numeric.jit import kernel

_ZEROS, _POLES = 0.7, 0.75  # the filter is A(z / 0.7) / A(z / 0.75)
_TILT = 0.8  # the share of that filter's spectral tilt that is undone
_SMOOTHING = 0.9  # the pole that keeps the gain from jumping between subframes
_RESPONSE = 22  # samples of the impulse response from which the tilt is found
OPERATIONS = 2 * ORDER + _RESPONSE * (ORDER + 2) + SUBFRAME * (2 * ORDER + 6)  # of a subframe


def post_filtered(speech: Floats, predictors: Floats) -> Floats:
    zeros, poles = widened(predictors, _ZEROS), widened(predictors, _POLES)
    return _levelled(all_zero(all_pole(all_zero(speech, zeros), poles), _tilts(zeros, poles)), speech)


@kernel
def _tilts(zeros: Floats, poles: Floats) -> Floats:
    """Return the first-order filter that undoes each subframe's tilt."""
    tilts, response = np.ones((len(poles), 2)), np.zeros(ORDER + SUBFRAME)
    for row in range(len(poles)):
        for n in range(SUBFRAME):
            response[ORDER + n] = zeros[row, n] if n <= ORDER else 0.0
        recurse(poles[row], response, ORDER)
        response[ORDER + _RESPONSE :] = 0
        reflection = dot(response, response[1:], SUBFRAME) / dot(response, response, SUBFRAME)
        tilts[row, 1] = -_TILT * max(reflection, 0)
    return tilts


@kernel
def _levelled(shaped: Floats, speech: Floats) -> Floats:
    """Give each subframe the level of the unfiltered speech, since the chip's features keep the level."""
    out, more = np.empty(len(shaped)), 0.0
    for at in range(0, len(out), SUBFRAME):
        before, after = dot(speech[at:], speech[at:], SUBFRAME), dot(shaped[at:], shaped[at:], SUBFRAME)
        gain = np.sqrt((before + 1e-30) / (after + 1e-30))
        for n in range(at, at + SUBFRAME):
            more = (1 - _SMOOTHING) * (gain - 1) + _SMOOTHING * more
            out[n] = shaped[n] * (1 + more)
    return out
