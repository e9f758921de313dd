"""A network's tick, solved exactly while its op-amps are linear.

Between two clock edges the circuit is a linear differential equation, so each interval is a matrix exponential. The
charge on each summing node is a state. So what an op-amp has not settled by an edge stays there, and settles later.
"""

import functools
import math
from collections.abc import Collection

import numpy as np

from chipsim.devices.network import TICK, Network, thermal_v
from chipsim.numeric.arrays import Floats
from chipsim.numeric.grid import significant
from chipsim.numeric.matrix import exponential, product

SETTLED_TIME_CONSTANTS = 7  # in a phase. A slower switch gives the filter more poles than `poles` keeps
_DOUBLINGS = 32  # a sum over 2^32 ticks stands for the endless one


class Settling:
    """A network as matrices that take its states from one tick to the next.

    The states are in volts: the input, each op-amp's output, each summing node's charge over its fixed capacitors,
    and each switched capacitor. So the state at place k is source k.
    """

    def __init__(self, network: Network, clock_hz: float) -> None:
        def rounded(value: float) -> float:
            return float(significant(value))

        self.opamps = network.opamps
        self._capacitors = [one._replace(size=rounded(one.size)) for one in network.capacitors]
        self._switched = dict(enumerate((one for one in self._capacitors if one.kind != "fixed"), 2 * self.opamps + 1))
        self.size = 2 * self.opamps + 1 + len(self._switched)
        self._leak, self._speed = (
            rounded(1 / network.opamp.gain),
            rounded(2 * math.pi * network.opamp.gbw_hz / clock_hz),
        )
        self._tick_f = rounded(1 / (network.path_ohms(clock_hz) * clock_hz))  # the charge a tick, for each volt
        self._fixed_f = np.zeros((self.opamps + 1, self.size))  # [op-amp, source]
        for one in self._capacitors:
            if one.kind == "fixed":
                self._fixed_f[one.opamp, one.source] += one.size
        self._node_f = [math.fsum(row) for row in self._fixed_f]
        steps = {interval: exponential(self.rates(interval[0]) * interval[1]) for interval in set(TICK)}
        self._first_half, self._second_half = (product(steps[TICK[k + 1]], steps[TICK[k]]) for k in (0, 2))
        self.tick = product(self._second_half, self._first_half)

    def rates(self, phase: str, held: Collection[int] = ()) -> Floats:
        """Return the matrix A of dx/dt = A x, with time in ticks. The op-amps in `held` ignore their inputs."""
        state, rates, ground = np.eye(self.size), np.zeros((self.size, self.size)), np.zeros(self.size)
        summing = {k: state[self.opamps + k] + self._fixed_f[k] / self._node_f[k] for k in range(1, self.opamps + 1)}
        for k in summing.keys() - held:
            rates[k] = -self._speed * (summing[k] + self._leak * state[k])
        for place, one in self._switched.items() if phase != "gap" else ():
            left = state[one.source] if (one.kind == "inverting") == (phase == "transfer") else ground
            right = summing[one.opamp] if phase == "transfer" else ground
            charge = (left - right - state[place]) * self._tick_f
            rates[place] = charge / one.size
            if phase == "transfer":
                rates[self.opamps + one.opamp] += charge / self._node_f[one.opamp]
        return rates

    @functools.cached_property
    def _unforced(self) -> Floats:
        """The matrix of a tick with no input."""
        tick = self.tick.copy()
        tick[0] = tick[:, 0] = 0
        return tick

    def poles(self, biquad: int) -> list[float]:
        """Return a biquad's denominator, in powers of the delay: its two poles, and one for each of its op-amps.

        No biquad loads the one before, so these are of its own block of the tick, by Newton's identities.
        """
        own = (2 * biquad + 1, 2 * biquad + 2)
        places = [*own, *(self.opamps + k for k in own), *(p for p, one in self._switched.items() if one.opamp in own)]
        block = self.tick[np.ix_(places, places)]
        traces = [math.fsum(product(*[block] * power).diagonal()) for power in range(1, 5)]
        terms = [1.0]
        for power in range(1, 5):
            terms.append(-math.fsum(terms[power - 1 - k] * traces[k] for k in range(power)) / power)
        return terms

    def zeros(self) -> list[float]:
        """Return the numerator that goes with all the biquads' poles."""
        state, terms = self.tick[:, :1], []
        for _ in range(2 * self.opamps + 1):
            terms.append(float(state[self.opamps, 0]))
            state = product(self._unforced, state)
        for poles in map(self.poles, range(self.opamps // 2)):
            terms = [math.fsum(a * terms[n - k] for k, a in enumerate(poles[: n + 1])) for n in range(len(terms))]
        return terms

    def input_noise_v(self, kelvin: float) -> float:
        """Return the white input noise that gives the same output power as the kT/C noise of all the switches."""
        state, kicks = np.eye(self.size), []
        for place, one in self._switched.items():
            moved = state[place] + state[self.opamps + one.opamp] * (one.size / self._node_f[one.opamp])
            later = product(self._second_half, moved[:, np.newaxis])[:, 0]
            kicks += [kick * thermal_v(one.size, kelvin) for kick in (state[place], later)]
        return math.sqrt(self._power(np.transpose(kicks)) / self._power(self.tick[:, :1]))

    def _power(self, kicks: Floats) -> float:
        """Return the output's power if each tick adds every column to the states, times a white noise of its own."""
        covariance, ticks = product(kicks, kicks.T), self._unforced
        for _ in range(_DOUBLINGS):
            covariance, ticks = covariance + product(ticks, covariance, ticks.T), product(ticks, ticks)
        return float(covariance[self.opamps, self.opamps])

    def offset_v(self, injected_c: float) -> float:
        """Return where the output settles if each switch to a summing node leaves this charge there as it opens."""
        kick, ticks = np.zeros((self.size, 1)), self._unforced
        for one in self._switched.values():
            kick[self.opamps + one.opamp] += injected_c / self._node_f[one.opamp]
        total = product(self._second_half, kick)
        for _ in range(_DOUBLINGS):
            total, ticks = total + product(ticks, total), product(ticks, ticks)
        return float(total[self.opamps, 0])
