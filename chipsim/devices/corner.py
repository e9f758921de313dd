"""How process, supply and temperature move a device from its typical value.

The laws are first-order ones for a long MOS channel (Razavi 2001). The threshold and the corners' factors are assumed.
"""

from typing import NamedTuple

from chipsim.spec.corner import Corner

BOLTZMANN_J_PER_K = 1.380649e-23
ELECTRON_C = 1.602176634e-19
THRESHOLD_V = 0.45
_LEAST_OVERDRIVE = 0.25  # of the supply. Below 0.6 V, a process is taken to lower its threshold with its supply
_ALPHA = 1.9  # fitted to gf180's nand2_1, which takes 880 ps at 1.8 V and 390 ps at 3.3 V
TYPICAL = Corner()


class Process(NamedTuple):
    """A process corner, as factors on the typical values, and a change of gain."""

    capacitance: float
    resistance: float
    current: float  # that biases the op-amps
    gain_db: float


PROCESSES = {"typical": Process(1, 1, 1, 0), "slow": Process(1.15, 1.3, 0.8, 2), "fast": Process(0.85, 0.75, 1.2, -4)}


def kelvin(corner: Corner) -> float:
    return corner.temperature_c + 273.15


def rail_v(corner: Corner) -> float:
    """Return the volts that a signal of 1 stands for."""
    return corner.supply_v / 2


def warming(corner: Corner) -> float:
    """Return the absolute temperature over the typical one."""
    return kelvin(corner) / kelvin(TYPICAL)


def _overdrive_v(supply_v: float) -> float:
    return max(supply_v - THRESHOLD_V, _LEAST_OVERDRIVE * supply_v)


def overdrive(corner: Corner) -> float:
    """Return a closed switch's gate voltage above its threshold, relative to that at the nominal supply."""
    return _overdrive_v(corner.supply_v) / _overdrive_v(corner.nominal_supply_v)


def gate_delay_ratio(supply_v: float, given_v: float) -> float:
    """Return a gate's delay at `supply_v` over its delay at `given_v`: V / (V − Vt)^α (Sakurai and Newton 1990)."""
    return supply_v / given_v * (_overdrive_v(given_v) / _overdrive_v(supply_v)) ** _ALPHA


def switch_ohms(typical_ohms: float, corner: Corner) -> float:
    """Return a switch's resistance. Its channel conducts as charge times mobility, and mobility falls as T^1.5."""
    return typical_ohms * PROCESSES[corner.process].resistance * warming(corner) ** 1.5 / overdrive(corner)
