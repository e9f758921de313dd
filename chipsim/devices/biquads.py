"""Capacitor sizes for a cascade of biquads with capacitive damping (Fleischer and Laker 1979, type E).

With d a tick's delay, x the input, and u and v the outputs of the two op-amps, charge balances as

    D (1 − d) u = −(C + E (1 − d)) v − (H + G (1 − d)) x
    B (1 − d) v = A d u − (I + K (1 − d)) x

so that v / x = −(D (1 − d) (I + K (1 − d)) + A d (H + G (1 − d))) / (B D (1 − d)² + A d (C + E (1 − d))).
"""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chipsim.devices.network import Capacitor, Kind

Biquad = dict[str, float]  # sizes by letter

# Each letter's source (0 is x, 1 is u, 2 is v), op-amp and kind.
_PLACES: dict[str, tuple[int, int, Kind]] = {
    "A": (1, 2, "delaying"),
    "B": (2, 2, "fixed"),
    "C": (2, 1, "inverting"),
    "D": (1, 1, "fixed"),
    "E": (2, 1, "fixed"),
    "G": (0, 1, "fixed"),
    "H": (0, 1, "inverting"),
    "I": (0, 2, "inverting"),
    "K": (0, 2, "fixed"),
}
_NOTHING = 1e-8  # of a numerator's first coefficient: what the rounding of a zero leaves
# The relative errors that rounding to whole units may cause. An inner swing only costs headroom, so it may be loose.
_SWING_ERROR, _GAIN_ERROR, _DAMPING_ERROR = 0.12, 0.005, 0.005


def scaled_for_swing(sos: NDArray[Any]) -> list[Biquad]:
    """Size each section with B = D = 1, and a peak gain of 1 at every op-amp but the last. Each section inverts."""
    delay = np.exp(-1j * np.pi * np.geomspace(1e-5, 1, 2**15))
    biquads, x, owed = [], np.ones(len(delay), complex), 1.0
    for number, (b0, b1, b2, _, a1, a2) in enumerate(sos.tolist(), 1):
        v = -x * (b0 + b1 * delay + b2 * delay**2) / (1 + a1 * delay + a2 * delay**2)
        gain = owed if number == len(sos) else 1 / float(np.abs(v).max())
        owed, v = owed / gain, v * gain
        direct = {"K": max(b2, 0), "I": b0 - max(b2, 0), "G": max(-b2, 0), "H": b0 + b1 + b2}
        k, i, g, h = (gain * size if size > _NOTHING * b0 else 0 for size in direct.values())
        a = float(np.abs((1 - delay) * (v + k * x) + i * x).max())
        sizes = {"A": a, "B": 1, "C": (1 + a1 + a2) / a, "D": 1, "E": (1 - a2) / a, "G": g / a, "H": h / a}
        biquads.append({letter: size for letter, size in (sizes | {"I": i, "K": k}).items() if size})
        x = v
    return biquads


def in_whole_units(ideal: Biquad, centre_error: float) -> Biquad:
    """Round a band-pass to few unit capacitors: its centre within `centre_error`, its damping and gain in 0.5 %."""
    least_b, least_d = 0.9 / min(ideal["A"], ideal["I"], 1), 0.9 / min(ideal["C"], ideal["E"], ideal["G"], 1)

    def counts(least: float, reach: int) -> NDArray[Any]:
        return math.ceil(least) + np.arange(256) * (1 + int(reach * least) // 128)

    for reach in itertools.count(1):
        b, d, more = np.meshgrid(counts(least_b, reach), counts(least_d, reach * reach), np.arange(-2, 3))
        a, i = np.maximum(np.rint(ideal["A"] * b) + more, 1), np.maximum(np.rint(ideal["I"] * b), 1)
        per_unit = a / (b * d * ideal["A"])
        c, e = (np.rint(ideal[letter] / per_unit) for letter in "CE")
        # G makes up for the rounding of I, which moves the zero at half the clock and little else.
        g = np.rint((2 * ideal["I"] - i / b) / ideal["A"] / per_unit)
        fits = (
            (np.abs(c * per_unit / ideal["C"] - 1) <= 2 * centre_error)
            & (np.abs(e * per_unit / ideal["E"] - 1) <= _DAMPING_ERROR)
            & (np.abs((i / b + g * per_unit * ideal["A"]) / (2 * ideal["I"]) - 1) <= _GAIN_ERROR)
            & (np.abs(i / b / ideal["I"] - 1) <= _SWING_ERROR)
            & (np.abs(a / b / ideal["A"] - 1) <= _SWING_ERROR)
        )
        if fits.any():
            break
    sizes = {"A": a, "B": b, "C": c, "D": d, "E": e, "G": g, "I": i}
    best = np.where(fits, sum(sizes.values()), np.inf).argmin()
    return {letter: int(size.flat[best]) for letter, size in sizes.items()}


def smallest_at_one(biquad: Biquad) -> Biquad:
    """Rescale a biquad to the same ratios, with one unit for the smallest capacitor on each summing node."""
    least = {k: min(size for letter, size in biquad.items() if _PLACES[letter][1] == k) for k in (1, 2)}
    return {letter: size / least[_PLACES[letter][1]] for letter, size in biquad.items()}


def cascade(biquads: Sequence[Biquad], unit: float) -> tuple[Capacitor, ...]:
    """Connect biquads one after another, with each size multiplied by `unit`."""
    return tuple(
        Capacitor(f"{letter}{index + 1}", biquad[letter] * unit, 2 * index + source, 2 * index + opamp, kind)
        for index, biquad in enumerate(biquads)
        for letter, (source, opamp, kind) in _PLACES.items()
        if letter in biquad
    )
