"""Search the algebraic codebook, whose vectors are ten pulses of ±1, two on each of five interleaved tracks.

Here the places are numbered track by track, so that a track's eight fill one vector.
"""

import numpy as np

from chipsim.coders.acelp.excitation import GRAY, PLACES, PULSES, SUBFRAME, TRACKS
from chipsim.dsp.vectors import first_least, slide
from chipsim.numeric.arrays import Floats, Ints
from chipsim.numeric.jit import inline, kernel
from chipsim.numeric.lanes import load, load_block, store_block

_COUNT, _SWEEPS = 2 * TRACKS, 4
_TRIANGLE = SUBFRAME * (SUBFRAME + 1) // 2
# The correlations with the target and among the pulses, then each pair's places and its taking out and putting in.
OPERATIONS = 3 * _TRIANGLE + _SWEEPS * TRACKS * (7 * PLACES**2 + 4 * SUBFRAME)
RAM_VALUES = _TRIANGLE + 3 * SUBFRAME
_PLACE_OF = np.arange(SUBFRAME) % TRACKS * PLACES + np.arange(SUBFRAME) // TRACKS  # of each sample


@inline
def _correlations(target: Floats, response: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Return the best sign for a pulse at each place, and its correlations with the target, itself and other pulses."""
    work, overlaps = np.zeros((6, 2 * SUBFRAME)), np.empty((SUBFRAME, SUBFRAME))  # each row of `work` ends in zeros
    signs, matches, own, backwards, in_order, sums = work[0], work[1], work[2], work[3], work[4], work[5]
    for n in range(SUBFRAME):
        in_order[n], backwards[_PLACE_OF[n]] = target[n], response[SUBFRAME - 1 - n]
    slide(response, in_order, 0, 1, in_order)  # the target becomes its correlation
    for n in range(SUBFRAME):
        signs[_PLACE_OF[n]], matches[_PLACE_OF[n]] = -1.0 if in_order[n] < 0 else 1.0, abs(in_order[n])
    for place in _PLACE_OF[::-1]:  # two pulses overlap as they would a sample later, and by one more product
        for n in range(PLACES - 1):  # a sample after the last track lies the first track's next place
            sums[SUBFRAME + n] = sums[n + 1]
        for track in range(TRACKS):
            total = load_block(sums, track + 1, PLACES) + backwards[place] * load_block(backwards, track, PLACES)
            store_block(sums, track, total)
            store_block(overlaps, TRACKS * place + track, total * signs[place] * load_block(signs, track, PLACES))
        own[place] = sums[place]
    return signs, matches, own, overlaps


@inline
def _add(with_placed: Floats, overlaps: Floats, place: int, sign: float) -> None:
    for track in range(TRACKS):
        change = sign * load_block(overlaps, TRACKS * place + track, PLACES)
        store_block(with_placed, track, load_block(with_placed, track, PLACES) + change)


@kernel
def search(target: Floats, response: Floats, fields: Ints) -> None:
    """Write into `fields` the pulses whose filtered sum is most like the target.

    The pulses are placed two at a time. Later sweeps take each pair out again and look for a better place.
    """
    signs, matches, own, overlaps = _correlations(target, response)
    places, with_placed, losses = np.full(_COUNT, -1), np.zeros(SUBFRAME), np.empty(PLACES**2)
    match = energy = 0.0
    for step in range(_SWEEPS * TRACKS):
        sweep = step // TRACKS
        one = (2 * step + sweep) % _COUNT
        other = (one + 1 + 2 * (sweep // 2)) % _COUNT
        for place in (places[one], places[other]):
            if place >= 0:
                _add(with_placed, overlaps, place, -1.0)
                match -= matches[place]
                energy -= 2 * with_placed[place] + own[place]
        start, track = one % TRACKS * PLACES, other % TRACKS
        of_second = load_block(own, track, PLACES) + 2.0 * load_block(with_placed, track, PLACES)
        for n in range(PLACES):
            i = start + n
            of_both = match + load(matches, i) + load_block(matches, track, PLACES)
            with_first = energy + load(own, i) + 2 * load(with_placed, i)
            with_both = with_first + of_second + 2.0 * load_block(overlaps, TRACKS * i + track, PLACES)
            store_block(losses, n, 0.0 - of_both * of_both / with_both)
        best = first_least(losses, PLACES**2)
        places[one], places[other] = start + best // PLACES, track * PLACES + best % PLACES
        for place in (places[one], places[other]):
            match += matches[place]
            energy += 2 * with_placed[place] + own[place]
            _add(with_placed, overlaps, place, 1.0)
    for track in range(TRACKS):
        first, second = min(places[track], places[track + TRACKS]), max(places[track], places[track + TRACKS])
        if signs[first] != signs[second]:  # their order carries the second sign
            first, second = second, first
        at = PULSES + 3 * track
        fields[at], fields[at + 1], fields[at + 2] = signs[first] < 0, GRAY[first % PLACES], GRAY[second % PLACES]
