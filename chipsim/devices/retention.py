"""How a floating gate loses its charge with time and heat.

A cell's level falls by equal steps in each decade of time, and heat speeds that clock up by Arrhenius's law. This is
the form that Mielke et al. (2004) give for charge that leaves the traps of a flash cell's oxide. The rate and the
activation energy are keys of the spec, and their defaults are assumptions.
"""

import math

from chipsim.devices.corner import BOLTZMANN_J_PER_K, ELECTRON_C, TYPICAL, kelvin
from chipsim.spec.corner import Corner

_HOURS_A_YEAR = 8766


def decades(years: float, activation_ev: float, corner: Corner) -> float:
    """Return the decades of time past the first hour, as the cell would count them at the typical temperature."""
    barrier_k = activation_ev * ELECTRON_C / BOLTZMANN_J_PER_K
    acceleration = math.exp(barrier_k * (1 / kelvin(TYPICAL) - 1 / kelvin(corner)))
    return math.log10(1 + years * _HOURS_A_YEAR * acceleration)
