"""The second stage: the passes of the one filter, down to the VQ memory. Pure, and it needs no ROM."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from chipsim.blocks.compressor import Compressor, normalise
from chipsim.blocks.downsampler import Downsampler
from chipsim.blocks.vq_memory import VqMemory
from chipsim.chip import passes
from chipsim.chip.custom import BUILT_IN, Blocks
from chipsim.data.die import NOMINAL, Die
from chipsim.data.recording import Features, Passes, Recording
from chipsim.numeric.arrays import Floats, Ints
from chipsim.numeric.brief import put_lane
from chipsim.numeric.lanes import LANES
from chipsim.spec.model import Spec


def extract(
    recordings: Sequence[Recording],
    spec: Spec,
    die: Die = NOMINAL,
    blocks: Blocks = BUILT_IN,
    probe: Passes | None = None,
) -> Features:
    """The VQ memory after each recording. A probe takes one recording."""
    codes = np.empty((len(recordings), spec.downsampler.frames, spec.bands), np.int64)
    saturations: dict[str, Ints] = defaultdict(lambda: np.zeros(len(recordings), np.int64))
    for index, bands, wide in envelopes(recordings, spec, die, blocks, probe):
        codes[index], counts = _to_memory(recordings[index], bands, wide, spec, die, blocks, probe)
        for block, count in counts.items():
            saturations[block][index] = count
    return Features(codes.astype(np.uint16), dict(saturations))


def envelopes(
    recordings: Sequence[Recording],
    spec: Spec,
    die: Die = NOMINAL,
    blocks: Blocks = BUILT_IN,
    probe: Passes | None = None,
) -> Iterator[tuple[int, Floats, Floats]]:
    """Each recording's index, its bands' envelopes [frame, band] and its wide-band envelope."""
    silence = spec.downsampler.flush_frames * spec.frame_samples
    if len(recordings) == 1 or spec.scf.model != "clocked" or "scf" in blocks or "envelope" in blocks:
        for index, recording in enumerate(recordings):
            replay = np.concatenate([recording.samples, np.zeros(silence)])
            yield index, *passes.one_stream(replay, recording.key, spec, die, blocks, probe)
        return
    # A batch runs for as long as its longest, so it takes recordings of like length.
    order = sorted(range(len(recordings)), key=lambda index: -len(recordings[index].samples))
    for batch in (order[start : start + LANES] for start in range(0, len(order), LANES)):
        replay, keys = np.zeros((len(recordings[batch[0]].samples) + silence, LANES)), [0] * LANES
        for lane, index in enumerate(batch):
            put_lane(replay, lane, recordings[index].samples)
            keys[lane] = recordings[index].key
        bands, wide = passes.in_lanes(replay, keys, spec, die)
        for lane, index in enumerate(batch):
            frames = recordings[index].lengths.replayed + spec.downsampler.flush_frames
            yield index, bands[:frames, lane], wide[:frames, lane]


def _to_memory(
    recording: Recording,
    bands: Floats,
    wide: Floats,
    spec: Spec,
    die: Die,
    blocks: Blocks,
    probe: Passes | None,
) -> tuple[Ints, dict[str, int]]:
    compressor = blocks.fresh("compressor", Compressor(spec, die), spec)
    downsampler = blocks.fresh("downsampler", Downsampler(spec), spec)
    memory = blocks.fresh("vq_memory", VqMemory(spec, die, recording.key, recording.index), spec)
    ratios = normalise(bands, wide, recording.peak, spec)
    levels_db = compressor.process(ratios)
    frames_db = downsampler.process(levels_db)
    codes = memory.process(frames_db)
    if probe:
        probe.by_frame = {
            "envelope.wide": np.broadcast_to(wide[:, np.newaxis], bands.shape),
            "envelope.band": bands,
            "compressor.ratio": ratios,
            "compressor.out": levels_db,
            "downsampler.out": frames_db,
            "vq_memory.code": codes,
        }
    return codes, recording.saturations | {"compressor": compressor.saturations, "vq_memory": memory.saturations}
