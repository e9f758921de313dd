"""The SCF's circuit at one clock, reduced to what a pass runs: two sections of four poles, and nine taps.

The second section hears the first one four ticks late. With that delay, the sections' own states serve all the taps.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from chipsim.blocks.scf.circuit import bias_share, biased, network, units
from chipsim.devices.corner import kelvin, overdrive, rail_v
from chipsim.devices.network import PHASE, Network, mismatch
from chipsim.devices.oscillator import rate_ratio
from chipsim.devices.settling import SETTLED_TIME_CONSTANTS, Settling
from chipsim.devices.slewing import Slewing
from chipsim.errors import CircuitError
from chipsim.numeric.arrays import Bools, Floats
from chipsim.numeric.grid import significant
from chipsim.signals.die import Die
from chipsim.spec.model import Spec

PEAKS = 6  # a pass keeps the peak value and the peak change in a tick, for the input and for each section
PEAK_TICKS = 4  # the sections' peaks are taken only this often, to save time
_LATE = 4  # ticks from the first section to the second
_RINGS_DOWN = 16  # time constants after which an impulse response no longer counts
_MOST_TICKS = 2**16  # the longest impulse response that is worked out
_MOST_NOISE = 3.5  # standard deviations; `unit_noise` never goes further


class Solved:
    """The coefficients of the circuit at one clock, and a quick test of whether a pass kept it linear."""

    def __init__(self, circuit: Network, clock_hz: float, rail: float) -> None:
        self._opamp, self._clock_hz, self._rail_v = circuit.opamp, clock_hz, rail
        if (most := PHASE / clock_hz / SETTLED_TIME_CONSTANTS / circuit.switch_time_s) < 1:
            raise CircuitError(
                f"the SCF's switches are too slow for its clock of {clock_hz:,.0f} Hz: the circuit's equations need "
                f"{SETTLED_TIME_CONSTANTS} time constants in a phase, so up to {most * circuit.switch_ohms:,.0f} ohms "
                f"at this corner, not {circuit.switch_ohms:,.0f}; lower scf.switch_ohms, scf.unit_cap_f or the speed"
            )
        self.settling = Settling(circuit, clock_hz)
        self._poles = [self.settling.poles(biquad) for biquad in range(2)]
        taps = self.settling.zeros()
        for k in range(_LATE):  # long division by the second section's poles: the quotient, then the remainder
            for n, pole in enumerate(self._poles[1][1:], k + 1):
                taps[n] -= taps[k] * pole
        self.coefficients = np.array([*self._poles[0][1:], *self._poles[1][1:], *taps])
        self.radius = float(max(np.abs(np.roots(poles)).max() for poles in self._poles))
        if self.radius >= 1:
            raise CircuitError(
                f"the SCF oscillates at its clock of {clock_hz:,.0f} Hz, with op-amps of {circuit.opamp.gbw_hz:,.0f} "
                "Hz at this corner; raise scf.opamp_gbw_hz, or lower scf.replay_speedup"
            )

    @functools.cached_property
    def slewing(self) -> Slewing:
        slew = self._opamp.slew_v_per_s / self._clock_hz
        return Slewing(self.settling, slew / self._rail_v, self._opamp.swing_v / self._rail_v)

    def may_reach_a_limit(self, peaks: Floats, sigma: float) -> Bools:
        """Say, for each column of a pass's `peaks`, whether an op-amp may have slewed or clipped.

        `sigma` is the noise that the filter heard.
        """
        return (self._demands[:, :PEAKS] @ peaks + self._demands[:, PEAKS:] * _MOST_NOISE * sigma).max(axis=0) >= 1

    @functools.cached_property
    def _demands(self) -> Floats:
        """A matrix that turns a pass's peaks and noise into a bound on each op-amp's demand, as a share of its limit.

        Each demand is fitted to the signals whose peaks are kept, and what is left over is charged to the input's peak.
        The bound only spares work, so its last bits reach no result.
        """
        ticks, slewing = 32 + math.ceil(-_RINGS_DOWN / math.log(self.radius)), self.slewing
        if ticks > _MOST_TICKS:  # too near to oscillation for a bound
            return np.full((1, PEAKS + 1), 1e30)
        states, kept = np.zeros((ticks, len(slewing.tick))), np.zeros((3, ticks + 4))
        states[0, 0] = kept[0, 4] = 1
        for n in range(ticks):
            if n:
                states[n, 1:] = slewing.tick[1:] @ states[n - 1]
            for section, poles in enumerate(self._poles):
                kept[section + 1, n + 4] = (
                    kept[section, n + 4 - section * _LATE] - kept[section + 1, n : n + 4] @ poles[:0:-1]
                )
        wanted, (pulse, first, second), bounds = states @ slewing.watched.T, kept[:, 4:], []
        for lag in range(PEAK_TICKS):  # since the sections were last looked at
            sections = [_delayed(one, lag) for row in (first, second) for one in (row, row - _delayed(row, 1))]
            signals = np.transpose([pulse, pulse - _delayed(pulse, 1), *sections])
            sizes = np.abs(signals).max(axis=0)
            fit = np.linalg.lstsq(signals / sizes, wanted)[0] / sizes[:, np.newaxis]
            weights, left = np.abs(fit), np.abs(wanted - signals @ fit).sum(axis=0)
            noise = np.abs(sections).sum(axis=1) @ weights[2:]
            bounds.append(np.transpose([weights[0] + left, *weights[1:], noise]))
        return 1.01 * np.vstack(bounds)


def _delayed(signal: Floats, ticks: int) -> Floats:
    return np.pad(signal, (ticks, 0))[: len(signal)]


class Pass(NamedTuple):
    """The circuit in one pass, with its offset and noise as fractions of the rail."""

    solved: Solved
    offset: float
    sigma: float  # of the noise, at the input


_solved = functools.lru_cache(maxsize=256)(Solved)  # dies without mismatch, as in training, share theirs


def sampling_ratio(spec: Spec, die: Die) -> float:
    """Return this die's true sample rate over the nominal one."""
    return rate_ratio(spec, die.error("clock.rc", spec.clock.rc_sigma))


@functools.lru_cache(maxsize=64)
def passes(spec: Spec, die: Die) -> list[Pass]:
    scf, circuit, rail = spec.scf, network(spec, sampling_ratio(spec, die)), rail_v(spec.corner)
    if die.sigma(scf.cap_sigma):
        sigmas = [mismatch(count * scf.unit_cap_f, scf.cap_sigma) for count in units(spec).values()]
        factors = significant(np.exp(die.errors("scf.capacitors", 1, len(sigmas)) * sigmas)).tolist()
        pairs = zip(circuit.capacitors, factors, strict=True)
        circuit = circuit._replace(capacitors=tuple(one._replace(size=one.size * factor) for one, factor in pairs))

    @functools.cache
    def at(divider: int) -> Pass:
        solved = _solved(biased(circuit, bias_share(spec, divider)), spec.clock.master_hz / divider, rail)
        thermal = die.sigma(scf.thermal_sigma)
        offset_v = scf.injection_c and solved.settling.offset_v(scf.injection_c * overdrive(spec.corner))
        noise_v = thermal and thermal * solved.settling.input_noise_v(kelvin(spec.corner))
        return Pass(solved, offset_v / rail, noise_v / rail)

    return [at(divider) for divider in spec.dividers]
