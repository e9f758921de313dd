import math
from typing import Any

from chipsim.blocks.input.model import Input
from chipsim.contract.block import Block
from chipsim.contract.flow import Flow
from chipsim.devices.corner import BOLTZMANN_J_PER_K, ELECTRON_C, kelvin
from chipsim.signals.trace import Signal
from chipsim.spec.model import Spec
from chipsim.technology.amount import Amount
from chipsim.technology.bill import SECOND, Bill


def signals(spec: Spec, words: int) -> list[Signal]:
    return [
        Signal("input.audio", "sample", "the file, at the chip's rate; full scale is 1"),
        Signal("input.out", "sample", "the amplified input; the rails are at ±1"),
    ]


def parts(bill: Bill) -> None:
    """Price the microphone's amplifier. The microphone itself is off the chip.

    The amplifier's noise sets its current, by the definition of the noise efficiency factor.
    """
    tech, spec = bill.tech, bill.spec
    noise_v = Amount.of(spec.input.noise_v) if spec.input.noise_v else tech["opamp.input_noise"]
    kt, factor = BOLTZMANN_J_PER_K * kelvin(spec.corner), tech["opamp.noise_efficiency"]
    current_a = factor * factor * (2 * math.pi * kt * kt / ELECTRON_C * spec.wbf.high_hz) / (noise_v * noise_v)
    gbw_hz = tech["opamp.margin"] * spec.wbf.high_hz * max(1, 10 ** (spec.input.gain_db / 20))
    bill.opamps("microphone amplifier", 1, gbw_hz, tech["capacitor.stage"], SECOND, least_a=current_a)
    bill.capacitors("coupling capacitors", 10, tech["capacitor.stage"])


def _step(block: Any, flow: Flow) -> None:
    flow.probe("input.audio", flow.values)
    flow.values = block.process(flow.values)
    flow.probe("input.out", flow.values)


BLOCK = Block(
    package=__package__,
    signals=signals,
    model=lambda flow: Input(flow.spec, flow.die),
    step=_step,
    parts=parts,
)
