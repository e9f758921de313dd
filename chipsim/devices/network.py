"""A switched-capacitor circuit as data. The simulator solves it, and the netlist is written from it."""

import math
from typing import Literal, NamedTuple

from chipsim.devices.corner import BOLTZMANN_J_PER_K, PROCESSES, warming
from chipsim.spec.corner import Corner

GAP = 0.02  # of a tick, before each phase, with every switch open
PHASE = 0.5 - GAP
# The input changes as a tick starts, and the output is read as it ends.
TICK = (("gap", GAP), ("transfer", PHASE), ("gap", GAP), ("sample", PHASE))
_QUICKEST = 1e-7  # the shortest time constant that is solved for, in ticks
Kind = Literal["fixed", "inverting", "delaying"]


class Capacitor(NamedTuple):
    """A fixed capacitor, or one of the two switched kinds that strays do not disturb (Gregorian and Temes 1986).

    inverting: emptied while `sample` is high, and between source and summing node while `transfer` is.
    delaying: charged from the source while `sample` is high, and emptied into the summing node while `transfer` is.
    """

    name: str
    size: float  # in units, or in a `Network` in farads
    source: int  # 0 is the input, and k the output of op-amp k
    opamp: int  # from 1
    kind: Kind = "fixed"


def mismatch(farads: float, sigma_at_1_ff: float) -> float:
    """Return a capacitor's relative spread, which falls with the root of its area (Pelgrom et al. 1989)."""
    return sigma_at_1_ff * math.sqrt(1e-15 / farads)


def thermal_v(farads: float, kelvin: float) -> float:
    """Return the RMS noise that an opening switch leaves on a capacitor: √(kT/C), whatever its resistance."""
    return math.sqrt(BOLTZMANN_J_PER_K * kelvin / farads)


class OpAmp(NamedTuple):
    """One pole and a stiff output: dv/dt = 2π·GBW·(v₊ − v₋ − v / gain), within the slew rate and the swing."""

    gain: float
    gbw_hz: float
    slew_v_per_s: float = math.inf
    swing_v: float = math.inf  # to either side

    @property
    def linear(self) -> bool:
        return self.slew_v_per_s == self.swing_v == math.inf

    def at(self, corner: Corner) -> "OpAmp":
        """Return the op-amp at a corner. It slews at I / C; its bandwidth is gm / C, and gm goes as I / T."""
        process = PROCESSES[corner.process]  # gm is that of weak inversion (Vittoz and Fellrath 1977)
        speed = process.current / process.capacitance
        return self._replace(
            gain=self.gain * 10 ** (process.gain_db / 20),
            gbw_hz=self.gbw_hz * speed / warming(corner),
            slew_v_per_s=self.slew_v_per_s * speed,
        )


class Network(NamedTuple):
    """Capacitors around equal op-amps, whose + inputs are at mid-supply. The last op-amp gives the output."""

    capacitors: tuple[Capacitor, ...]
    opamp: OpAmp
    switch_ohms: float

    @property
    def opamps(self) -> int:
        return max(one.opamp for one in self.capacitors)

    @property
    def switched(self) -> list[Capacitor]:
        return [one for one in self.capacitors if one.kind != "fixed"]

    @property
    def switches(self) -> int:
        """The count of switches: four for each switched capacitor, and one to reset each op-amp."""
        return 4 * len(self.switched) + self.opamps

    @property
    def total_f(self) -> float:
        return sum(one.size for one in self.capacitors)

    @property
    def switched_f(self) -> float:
        return sum(one.size for one in self.switched)

    @property
    def switch_time_s(self) -> float:
        """The time constant of the largest switched capacitor, through its two switches."""
        return 2 * self.switch_ohms * max(one.size for one in self.switched)

    def path_ohms(self, clock_hz: float) -> float:
        """Return the resistance of a capacitor's two switches, with a floor that saves a solver its digits."""
        return max(2 * self.switch_ohms, _QUICKEST / (clock_hz * min(one.size for one in self.switched)))

    @property
    def loads_f(self) -> list[float]:
        """Each op-amp's largest load: the capacitors that it feeds, and its feedback in series with its inputs."""

        def load_f(opamp: int) -> float:
            own = sum(one.size for one in self.capacitors if one.source == one.opamp == opamp)
            inputs = sum(one.size for one in self.capacitors if one.source != one.opamp == opamp)
            driven = sum(one.size for one in self.capacitors if one.opamp != one.source == opamp)
            return driven + own * inputs / (own + inputs)

        return [load_f(opamp) for opamp in range(1, self.opamps + 1)]
