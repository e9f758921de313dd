"""What always runs (input → AGC → WBF), and the wide-band envelope while the chip listens."""

from typing import Any

import numpy as np

from chipsim.blocks import agc
from chipsim.blocks.envelope import Envelope, at_frames
from chipsim.blocks.input import Input
from chipsim.blocks.wbf import Wbf
from chipsim.chip.custom import Blocks
from chipsim.chip.probes import Probes
from chipsim.data.die import Die
from chipsim.numeric import biquad
from chipsim.numeric.arrays import Floats
from chipsim.numeric.brief import scaled
from chipsim.numeric.jit import kernel
from chipsim.spec.model import Spec


class FrontEnd:
    def __init__(self, spec: Spec, die: Die, blocks: Blocks, probes: Probes | None) -> None:
        self._spec, self._blocks, self._probes = spec, blocks, probes
        self._input = blocks.fresh("input", Input(spec), spec)
        self.agc = blocks.fresh("agc", agc.Agc(spec, die), spec)
        self._wbf = blocks.fresh("wbf", Wbf(spec), spec)
        self._plain = not probes and not any(name in blocks for name in ("input", "agc", "wbf", "envelope"))
        self.reset_envelope()

    def reset_envelope(self) -> None:
        self._envelope = self._blocks.fresh("envelope", Envelope(self._spec), self._spec)

    def process(self, audio: Floats, frame: int, listening: bool) -> tuple[Floats, Floats | None]:
        """Whole frames from `frame` on: the WBF's output and, if the chip is listening, its envelope."""
        if self._plain and listening:
            filtered, envelope = _in_one_call(
                audio, self._input.gain, self.agc.wired, self._wbf.wired(), self._envelope.wired()
            )
            return filtered, at_frames(envelope, self._spec)
        at_rails = self._input.process(audio)
        levelled = self.agc.process(at_rails)
        filtered = self._wbf.process(levelled)
        if self._probes:
            self._probes.conditioned(frame, audio, at_rails, getattr(self.agc, "gain", None), levelled, filtered)
        return filtered, self.envelope(filtered) if listening else None

    def envelope(self, filtered: Floats) -> Floats:
        return at_frames(self._envelope.process(filtered), self._spec)


@kernel
def _in_one_call(audio: Floats, gain: float, agc_wired: Any, wbf_wired: Any, lpf_wired: Any) -> tuple[Floats, Floats]:
    """The same blocks without Python between them, where two threads would wait for each other."""
    signal, other = scaled(audio, gain, 0.0), np.empty(len(audio))
    agc.run(signal, agc_wired, other, signal)
    biquad.run(signal, wbf_wired, signal)
    biquad.run(signal, lpf_wired, other)
    return signal, other
