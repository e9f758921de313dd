"""The SCF's schematic: its capacitors in whole units, and its op-amps and switches at the spec's corner."""

import functools
import math

from chipsim.blocks.scf.poles import around, butterworth
from chipsim.devices.biquads import Biquad, cascade, in_whole_units, scaled_for_swing
from chipsim.devices.corner import PROCESSES, rail_v, switch_ohms
from chipsim.devices.network import Network, OpAmp
from chipsim.spec.model import Spec


@functools.lru_cache(maxsize=64)
def _ideal(centre: float, q: float) -> list[Biquad]:
    return scaled_for_swing(butterworth(*around(centre, centre / q), 4))


@functools.lru_cache(maxsize=64)
def _drawn(centre: float, q: float) -> list[Biquad]:
    # The gap between the two biquads' centres sets the width, so a narrow band needs them finer.
    return [in_whole_units(biquad, min(0.001, 0.003 / q)) for biquad in _ideal(centre, q)]


def units(spec: Spec) -> dict[str, int]:
    """Return the size of each capacitor, in units of `scf.unit_cap_f`."""
    return {one.name: int(one.size) for one in cascade(_drawn(1 / spec.scf.clock_ratio, spec.scf.q), 1)}


def bias_share(spec: Spec, divider: int) -> float:
    """Return the op-amps' current in a pass with this divider, as a share of that at the fastest clock."""
    return min(spec.dividers) / divider if spec.scf.bias_per_pass else 1.0


def biased(circuit: Network, share: float) -> Network:
    """Return the circuit with a share of its op-amps' current, which their bandwidth and slew rate follow."""
    opamp = circuit.opamp
    return circuit._replace(opamp=opamp._replace(gbw_hz=opamp.gbw_hz * share, slew_v_per_s=opamp.slew_v_per_s * share))


def network(spec: Spec, tuning: float = 1.0) -> Network:
    """Return the circuit at the spec's corner.

    A fixed error of the centre or of Q changes each capacitor just as it would change the ideal design. So does
    `tuning`, the factor by which the oscillator moves every band.
    """
    scf, corner, centre = spec.scf, spec.corner, 1 / spec.scf.clock_ratio
    moved = _ideal(centre * (1 + scf.centre_error) * tuning, scf.q * (1 + scf.q_error))
    biquads = [
        {letter: count * (made[letter] / meant[letter]) for letter, count in drawn.items()}
        for drawn, meant, made in zip(_drawn(centre, scf.q), _ideal(centre, scf.q), moved, strict=True)
    ]
    limits = scf.opamp_slew_v_per_s or math.inf, (scf.opamp_swing or math.inf) * rail_v(corner)
    return Network(
        cascade(biquads, scf.unit_cap_f * PROCESSES[corner.process].capacitance),
        OpAmp(10 ** (scf.opamp_gain_db / 20), scf.opamp_gbw_hz, *limits).at(corner),
        switch_ohms(scf.switch_ohms, corner),
    )
