"""Frequency and step responses, measured on the running filters."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from chipsim.blocks.envelope import Envelope
from chipsim.blocks.scf import Scf
from chipsim.blocks.wbf import Wbf
from chipsim.data.die import Die
from chipsim.numeric.arrays import Floats
from chipsim.spec.model import Spec
from chipsim.studies.bench.result import Bench, Curve

_HALF_POWER_DB = 10 * math.log10(2)
_IMPULSE = 1e9  # the filters are linear, and so large an impulse drowns a die's offset and noise
_POINTS = 1200


def _spectrum(run: Callable[[Floats], Floats], ticks: float, clock_hz: float) -> tuple[Floats, Floats]:
    """Frequencies and gains in dB, from an impulse response at least `ticks` long."""
    impulse = np.zeros(2 ** min(22, max(16, math.ceil(math.log2(ticks)))))
    impulse[0] = _IMPULSE
    gains = np.abs(np.fft.rfft(run(impulse))) / _IMPULSE
    return np.fft.rfftfreq(len(impulse), 1 / clock_hz), 20 * np.log10(np.maximum(gains, 1e-10))


def _edges(hz: Floats, gain_db: Floats, level_db: float) -> tuple[float, float]:
    """The lowest and highest frequencies at which the gain crosses a level."""
    first, last = np.flatnonzero(gain_db >= level_db)[[0, -1]]
    rising, falling = [max(first - 1, 0), first], [min(last + 1, len(hz) - 1), last]
    low_hz, high_hz = (float(np.interp(level_db, gain_db[pair], hz[pair])) for pair in (rising, falling))
    return low_hz, high_hz


def _curve(low_hz: float, high_hz: float, spectra: dict[str, tuple[Floats, Floats]]) -> Curve:
    hz = np.geomspace(low_hz, high_hz, _POINTS)
    gains = {name: np.interp(hz, *spectrum) for name, spectrum in spectra.items()}
    return Curve("Frequency response", "frequency_hz", hz, gains, "gain, dB", log_x=True)


def wbf(spec: Spec, die: Die, band: int) -> Bench:
    rate_hz = spec.clock.sample_hz
    hz, gain_db = _spectrum(Wbf(spec).process, 400 * rate_hz / spec.wbf.low_hz, rate_hz)
    low_hz, high_hz = _edges(hz, gain_db, gain_db.max() - 1.0001)
    stop_low_hz, stop_high_hz = _edges(hz, gain_db, gain_db.max() - 29.99)
    figures = {"low_hz": low_hz, "high_hz": high_hz, "stop_low_hz": stop_low_hz, "stop_high_hz": stop_high_hz}
    return Bench([_curve(low_hz / 10, rate_hz / 2, {"gain_db": (hz, gain_db)})], figures)


def envelope(spec: Spec, die: Die, band: int) -> Bench:
    rate_hz, cutoff_hz = spec.clock.sample_hz, spec.envelope.cutoff_hz
    # A positive impulse passes the rectifier unchanged.
    hz, gain_db = _spectrum(Envelope(spec).process, 400 * rate_hz / cutoff_hz, rate_hz)
    burst = np.repeat([1.0, 0.0], round(15 * rate_hz / cutoff_hz))
    out, dc_gain = Envelope(spec).process(burst), 10 ** (gain_db[0] / 20)
    figures = {
        "dc_gain": dc_gain,
        "cutoff_hz": _edges(hz, gain_db, gain_db.max() - _HALF_POWER_DB)[1],
        "delay_s": int(np.argmax(out >= dc_gain / 2)) / rate_hz,
        "undershoot": max(0.0, -out.min() / dc_gain),
    }
    step = Curve("Step response", "time_s", np.arange(len(burst)) / rate_hz, {"in": burst, "out": out}, "amplitude")
    return Bench([_curve(cutoff_hz / 30, min(30 * cutoff_hz, rate_hz / 2), {"gain_db": (hz, gain_db)}), step], figures)


def scf(spec: Spec, die: Die, band: int) -> Bench:
    """The filter itself, given a new input at every tick. Frequencies are those of the recorded word."""
    block = Scf(spec, die, probed=True)

    def output(samples: Floats, index: int) -> Floats:
        block.run(samples, index, spec.dividers[index])
        assert block.ticks is not None
        return block.ticks

    bands, spectra = list[dict[str, Any]](), {}
    for index, (divider, speedup) in enumerate(zip(spec.dividers, spec.speedups, strict=True)):
        clock_hz = spec.clock.master_hz / divider
        ticks = 500 * spec.scf.clock_ratio * spec.scf.q
        hz, gain_db = _spectrum(functools.partial(output, index=index), ticks, clock_hz / speedup)
        low_hz, high_hz = _edges(hz, gain_db, gain_db.max() - _HALF_POWER_DB)
        # A bilinear band-pass peaks at the geometric mean of its edges on the prewarped scale.
        warp = math.pi * speedup / clock_hz
        centre_hz = math.atan(math.sqrt(math.tan(warp * low_hz) * math.tan(warp * high_hz))) / warp
        error = centre_hz / spec.scf.centres_hz[index] - 1 if spec.scf.model == "clocked" else None
        bands.append(
            {"band": index + 1, "centre_hz": centre_hz, "q": centre_hz / (high_hz - low_hz)}
            | {"divider": divider, "clock_hz": clock_hz, "centre_error": error}
        )
        spectra[f"band_{index + 1}_db"] = hz, gain_db
    spectra[f"band_{band + 1}_db"] = spectra.pop(f"band_{band + 1}_db")
    idle = output(np.zeros(2**16), band)
    figures = {"offset": float(idle.mean()), "noise_rms": float(idle.std())}
    lowest_hz = min(entry["centre_hz"] for entry in bands)
    return Bench([_curve(lowest_hz / 2, spec.clock.sample_hz / 2, spectra)], figures, bands)
