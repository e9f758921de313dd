"""`Schematic`: a block as a circuit, together with the model that the circuit should agree with."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from chipsim.devices.biquads import cascade, scaled_for_swing, smallest_at_one
from chipsim.devices.network import Network, OpAmp
from chipsim.numeric.arrays import Floats
from chipsim.numeric.biquad import Coefficients
from chipsim.spec.model import Spec

# The simulator takes the WBF and the LPF as ideal, so their circuits get parts that are nearly so.
_GAIN, _GBW_CLOCKS, _UNIT_F, _SWITCH_OHMS = 1e6, 100, 100e-15, 100.0


@dataclass(frozen=True, kw_only=True)
class Schematic:
    about: str
    network: Network
    unit_f: float
    divider: int  # the master cycles in one tick
    speedup: int  # how much faster than real time the circuit hears a word
    model: Callable[[Floats], Floats]  # from reset, an output for each tick's input, as fractions of the rail
    radius: float  # the radius of the slowest pole, which says how long the circuit rings
    rectifies: bool = False  # a rectifier stands before the filter, which is then a low-pass


def of_ideal_filter(
    about: str, design: Coefficients, spec: Spec, model: Callable[[Floats], Floats], rectifies: bool = False
) -> Schematic:
    """Build the circuit of a filter that runs at the sample rate and has exact capacitor ratios."""
    sos = np.array([[1, b1, b2, 1, a1, a2] for b1, b2, a1, a2 in design.sections if a2])
    sos[0, :3] *= design.gain
    capacitors = cascade([smallest_at_one(biquad) for biquad in scaled_for_swing(sos)], _UNIT_F)
    network = Network(capacitors, OpAmp(_GAIN, _GBW_CLOCKS * spec.clock.sample_hz), _SWITCH_OHMS)
    radius = max(np.abs(np.roots(section[3:])).max() for section in sos)
    return Schematic(
        about=about,
        network=network,
        unit_f=_UNIT_F,
        divider=spec.sample_cycles,
        speedup=1,
        model=model,
        radius=radius,
        rectifies=rectifies,
    )
