"""The passes: store → SCF → rectifier and LPF, once for each band."""

from typing import Any

import numpy as np

from chipsim.blocks import scf
from chipsim.blocks.envelope import Envelope, at_frames
from chipsim.chip.custom import Blocks
from chipsim.data.die import Die
from chipsim.data.recording import Passes
from chipsim.numeric import biquad
from chipsim.numeric.arrays import Floats, Ints
from chipsim.numeric.jit import kernel
from chipsim.numeric.lanes import LANES, load, store
from chipsim.spec.model import Spec


def one_stream(
    replay: Floats, key: int, spec: Spec, die: Die, blocks: Blocks, probe: Passes | None
) -> tuple[Floats, Floats]:
    """The bands' envelopes [frame, band] and the wide-band one, block by block."""

    def envelope(signal: Floats) -> Floats:
        return at_frames(blocks.fresh("envelope", Envelope(spec), spec).process(signal), spec)

    built_in, bands = scf.Scf(spec, die, [key], probed=bool(probe and probe.with_ticks)), []
    for band in range(spec.bands):
        filter_ = blocks.fresh("scf", built_in, spec)
        rectified = filter_.process(replay, band)
        bands.append(envelope(rectified))
        if probe:
            probe.replay = replay
            probe.ticks.append(getattr(filter_, "ticks", None))
            probe.rectified.append(rectified)
    # The chip makes the wide-band envelope anew in every pass, from reset, so once serves for all.
    return np.stack(bands, axis=-1), envelope(replay)


def in_lanes(replay: Floats, keys: list[int], spec: Spec, die: Die) -> tuple[Floats, Floats]:
    """The same for the built-in clocked filter on [time, LANES]: [frame, lane, band] and [frame, lane].

    It is one call, since a thread that took the GIL back after every block would spend its time waiting.
    """
    filter_, lpf = scf.Scf(spec, die, keys), Envelope(spec).wired(LANES)
    envelopes = np.empty((spec.bands + 1, len(replay) // spec.frame_samples, LANES))
    noise = np.stack([filter_.noise_keys(band) for band in range(spec.bands)]) if filter_.noisy else None
    clocks = np.array([[spec.sample_cycles // speedup for speedup in spec.speedups], spec.dividers])
    _all_passes(replay, filter_.coefficients, clocks, filter_.offset, filter_.sigma, noise, lpf, envelopes)
    return envelopes[:-1].transpose(1, 2, 0), envelopes[-1]


@kernel
def _all_passes(
    replay: Floats,
    coefficients: tuple[float, ...],
    clocks: Ints,
    offset: float,
    sigma: float,
    noise: Ints | None,
    lpf: Any,
    envelopes: Floats,
) -> None:
    bands, frame_samples = clocks.shape[1], len(replay) // envelopes.shape[1]
    signal = np.empty_like(replay)
    for band in range(bands + 1):
        if band < bands:
            scf.replay(replay, coefficients, clocks[0, band], clocks[1, band], offset, sigma, noise, band, None, signal)
        biquad.reset(lpf)
        biquad.run(signal if band < bands else replay, lpf, signal)
        for frame in range(envelopes.shape[1]):
            store(envelopes[band], frame, load(signal, (frame + 1) * frame_samples - 1))
