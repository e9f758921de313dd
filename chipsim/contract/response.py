"""The curves and figures that a block gives on the bench, and how a running filter's frequency response is measured."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from chipsim.numeric.arrays import Array, Floats

HALF_POWER_DB = 10 * math.log10(2)
_IMPULSE = 1e9  # the filters are linear, and so large an impulse drowns a die's offset and noise
_POINTS = 1200  # in a plotted curve
_LEAST_TICKS_LOG2, _MOST_TICKS_LOG2 = 16, 22  # enough to resolve a band's edges, and few enough to be quick


@dataclass(frozen=True)
class Curve:
    """One plot: some named series over a common axis."""

    title: str
    x_name: str
    x: Floats = field(repr=False)
    ys: dict[str, Array] = field(repr=False)  # the last is the block's output, which a user's results are held to
    y_name: str = ""
    held: bool = False  # the output keeps each value until the next, and does not glide to it
    log_x: bool = False

    @property
    def out(self) -> Array:
        return next(reversed(self.ys.values()))


@dataclass(frozen=True)
class Response:
    curves: list[Curve]  # the first curve is the main result
    figures: dict[str, Any] = field(default_factory=dict)  # measured on the running block
    bands: list[dict[str, Any]] = field(default_factory=list)  # figures for each band, if the block is a tuned filter


def in_time(given: Array, out: Array, rate_hz: float) -> Curve:
    """Return a curve of a block's input and output in time. A digital output holds each value until the next."""
    times_s = np.arange(len(out)) / rate_hz
    return Curve("Output", "time_s", times_s, {"in": given[: len(out)], "out": out}, held=out.dtype.kind != "f")


def by_index(title: str, index: str, out: Array, unit: str) -> Curve:
    return Curve(title, index, np.arange(len(out), dtype=float), {"out": out}, unit, held=True)


def to_db(amplitude: Floats | float) -> Floats:
    return 20 * np.log10(np.maximum(amplitude, 1e-15))


def spectrum(run: Callable[[Floats], Floats], ticks: float, clock_hz: float) -> tuple[Floats, Floats]:
    """Return frequencies and gains in dB, measured from an impulse response that is at least `ticks` long."""
    impulse = np.zeros(2 ** min(_MOST_TICKS_LOG2, max(_LEAST_TICKS_LOG2, math.ceil(math.log2(ticks)))))
    impulse[0] = _IMPULSE
    gains = np.abs(np.fft.rfft(run(impulse))) / _IMPULSE
    return np.fft.rfftfreq(len(impulse), 1 / clock_hz), 20 * np.log10(np.maximum(gains, 1e-10))


def edges(hz: Floats, gain_db: Floats, level_db: float) -> tuple[float, float]:
    """Return the lowest and highest frequencies at which the gain crosses a level."""
    first, last = np.flatnonzero(gain_db >= level_db)[[0, -1]]
    rising, falling = [max(first - 1, 0), first], [min(last + 1, len(hz) - 1), last]
    low_hz, high_hz = (float(np.interp(level_db, gain_db[pair], hz[pair])) for pair in (rising, falling))
    return low_hz, high_hz


def centre_between(low_hz: float, high_hz: float, clock_hz: float) -> float:
    """Return where a bilinear band-pass peaks: at the geometric mean of its edges, on the prewarped scale."""
    warp = math.pi / clock_hz
    return math.atan(math.sqrt(abs(math.tan(warp * low_hz) * math.tan(warp * high_hz)))) / warp


def response_curve(low_hz: float, high_hz: float, spectra: dict[str, tuple[Floats, Floats]]) -> Curve:
    hz = np.geomspace(low_hz, high_hz, _POINTS)
    gains = {name: np.interp(hz, *one) for name, one in spectra.items()}
    return Curve("Frequency response", "frequency_hz", hz, gains, "gain, dB", log_x=True)
