"""The second stage: the passes of the one filter, down to the VQ memory. Pure, and it needs no ROM."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from chipsim.blocks.compressor import Compressor, normalise
from chipsim.blocks.downsampler import Downsampler
from chipsim.blocks.envelope import Envelope, at_frames
from chipsim.blocks.scf import Scf
from chipsim.blocks.vq_memory import VqMemory
from chipsim.chip.custom import BUILT_IN, Blocks
from chipsim.data.die import NOMINAL, Die
from chipsim.data.recording import Features, Passes, Recording
from chipsim.numeric.arrays import Floats, Ints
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
    codes = np.empty((len(recordings), spec.downsampler.frames, spec.bands), np.uint16)
    saturations: dict[str, Ints] = defaultdict(lambda: np.zeros(len(recordings), np.int64))
    for index, bands, wide in envelopes(recordings, spec, die, blocks, probe):
        codes[index], counts = _to_memory(recordings[index], bands, wide, spec, die, blocks, probe)
        for block, count in counts.items():
            saturations[block][index] = count
    return Features(codes, dict(saturations))


def envelopes(
    recordings: Sequence[Recording],
    spec: Spec,
    die: Die = NOMINAL,
    blocks: Blocks = BUILT_IN,
    probe: Passes | None = None,
) -> Iterator[tuple[int, Floats, Floats]]:
    """Each recording's index, its bands' envelopes [frame, band] and its wide-band envelope."""
    width = 1 if "scf" in blocks or "envelope" in blocks else LANES
    for batch in batches([len(recording.samples) for recording in recordings], width):
        members = [recordings[index] for index in batch]
        replay = in_lanes([member.samples for member in members], spec.downsampler.flush_frames * spec.frame_samples)
        keys = [member.key for member in members]
        keys += [0] * (LANES - len(keys)) * (replay.ndim - 1)
        bands, wide = _passes(replay, keys, spec, die, blocks, probe)
        for lane, (index, member) in enumerate(zip(batch, members, strict=True)):
            frames = member.lengths.replayed + spec.downsampler.flush_frames
            yield index, bands[:frames, lane], wide[:frames, lane]


def batches(lengths: Sequence[int], width: int = LANES) -> list[list[int]]:
    """Indices in groups of like length, since a group runs for as long as its longest."""
    order = sorted(range(len(lengths)), key=lambda index: -lengths[index])
    return [order[start : start + width] for start in range(0, len(order), width)]


def in_lanes(signals: Sequence[Floats], silence: int = 0) -> Floats:
    """[time, LANES], padded with silence; one signal stays [time]."""
    if len(signals) == 1:
        return np.concatenate([signals[0], np.zeros(silence)])
    lanes = np.zeros((max(map(len, signals)) + silence, LANES))
    for lane, signal in enumerate(signals):
        lanes[: len(signal), lane] = signal
    return lanes


def _passes(
    replay: Floats, keys: list[int], spec: Spec, die: Die, blocks: Blocks, probe: Passes | None
) -> tuple[Floats, Floats]:
    def envelope(signal: Floats) -> Floats:
        from_reset = blocks.fresh("envelope", Envelope(spec), spec)
        return at_frames(from_reset.process(signal), spec).reshape(-1, len(keys))

    built_in = Scf(spec, die, keys, probed=bool(probe and probe.with_ticks))
    bands = []
    for band in range(spec.bands):
        scf = blocks.fresh("scf", built_in, spec)
        rectified = scf.process(replay, band)
        bands.append(envelope(rectified))
        if probe:
            probe.replay = replay
            probe.ticks.append(getattr(scf, "ticks", None))
            probe.rectified.append(rectified)
    # The chip makes the wide-band envelope anew in every pass, from reset, so once serves for all.
    return np.stack(bands, axis=-1), envelope(replay)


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
