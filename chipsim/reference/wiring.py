"""The blocks' float references, wired as the chip's blocks are."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from chipsim.blocks.agc import reference as agc
from chipsim.blocks.boost import reference as boost
from chipsim.blocks.compressor import reference as compressor
from chipsim.blocks.decision.reference import decide
from chipsim.blocks.downsampler.reference import downsample
from chipsim.blocks.endpoint import reference as endpoint
from chipsim.blocks.envelope.reference import smooth
from chipsim.blocks.input.reference import to_rails
from chipsim.blocks.projection.reference import Regions, project
from chipsim.blocks.scf import reference as scf
from chipsim.blocks.store import reference as store
from chipsim.blocks.trim import reference as trim
from chipsim.blocks.vq import reference as vq
from chipsim.blocks.vq_memory.reference import in_lsb
from chipsim.blocks.wbf import reference as wbf
from chipsim.contract.ideal import Floats, Span, levels_db
from chipsim.spec.added import folders_of
from chipsim.spec.model import Spec

ALWAYS = {"input": to_rails, "agc": agc.control, "wbf": wbf.band_pass}
FEATURES = [compressor.compress, downsample, in_lsb]
_BATCH_WORDS, _BATCH_SAMPLES = 32, 2**18  # the most that go through the passes together, to bound the memory


class Replay(NamedTuple):
    """A word as it comes out of the store."""

    frames: tuple[int, int]  # a half-open range
    samples: Floats  # as the passes hear them
    peak: float
    gain: float


def _added_before(block: str, values: Floats, regions: Regions, spec: Spec) -> Floats:
    """Run the references of the blocks that were added from outside in front of this one."""
    for folder in folders_of(spec, before=block):
        values = folder.code.reference(values.copy(), spec, regions.get(folder.region, np.empty(0, np.int64)))
    return values


def record(audio: Floats, spec: Spec) -> tuple[Span, Floats] | None:
    """Find the first word in a file that silence follows. Return where it lies, and what the store holds of it."""
    size, file_frames = spec.frame_samples, -(-len(audio) // spec.frame_samples)
    # Nearly every word closes soon after its file, so the longest silence is tried only if that fails.
    for silence in (spec.pause_frames + 2 * spec.settle_frames, spec.recording_frames + 2):
        samples = np.pad(audio, (0, (file_frames + silence) * size - len(audio)))
        for name, block in ALWAYS.items():
            samples = block(_added_before(name, samples, {}, spec), spec)
        word = endpoint.find(levels_db(smooth(samples, spec), spec), file_frames, spec)
        if word and word.closed * size <= len(samples):
            return word, store.keep(samples[word.start * size : word.closed * size], spec)
    return None


def read_out(word: Span, stored: Floats, spec: Spec, envelope: Floats | None = None) -> Replay:
    """Cut and amplify a stored word for the passes. If `envelope` is given, it replaces that of the stored samples."""
    first, end, size = 0, word.end - word.start, spec.frame_samples
    if spec.trim.enabled:
        replayed_db = levels_db(smooth(stored, spec) if envelope is None else envelope, spec)
        first, end = trim.ends(replayed_db, word.peak_db, word.floor_db, spec)
    gain = 2 ** boost.steps(word.peak_db, spec)
    samples = (gain * stored[first * size : end * size]).clip(-1, 1)
    word_peak = gain * 10 ** ((word.peak_db + spec.endpoint.reference_dbfs) / 20)
    return Replay((word.start + first, word.start + end), samples, word_peak, gain)


def first_word(audio: Floats, spec: Spec) -> Replay | None:
    recorded = record(audio, spec)
    return read_out(*recorded, spec) if recorded else None


def envelopes(words: Sequence[Floats], spec: Spec) -> list[tuple[Floats, Floats]]:
    """Return, for each word's samples, the bands' envelopes [frame, band] and the wide-band envelope."""
    frames = [spec.pass_frames(len(samples) // spec.frame_samples) for samples in words]
    replays = np.zeros((max(frames) * spec.frame_samples, len(words)))
    for replay, samples in zip(replays.T, words, strict=True):
        replay[: len(samples)] = samples
    bands = np.dstack([smooth(scf.one_pass(replays, band, spec), spec) for band in range(spec.bands)])
    wide = smooth(replays, spec)
    return [(bands[:count, word], wide[:count, word]) for word, count in enumerate(frames)]


def from_envelopes(bands: Floats, wide: Floats, word_peak: float, spec: Spec) -> Floats:
    """Return what the VQ memory holds for these envelopes, unrounded."""
    values = compressor.normalise(bands, wide, word_peak, spec)
    for block in FEATURES:
        values = block(values, spec)
    return values


def search(codes: Floats, regions: Regions, spec: Spec) -> tuple[Floats, Floats]:
    """Return the vectors that reach the distortion core, and the score that it gives each word."""
    vectors = _added_before("vq", project(codes, regions, spec) if spec.projects else codes, regions, spec)
    return vectors, vq.scores(vectors, regions, spec)


def recognise(
    files: Iterable[tuple[int, Floats]], regions: Regions, thresholds: tuple[int | None, int | None], spec: Spec
) -> dict[int, int]:
    """Return the index of the first word in each file, or −1 if it is rejected, by the file's number.

    A file in which no word is found is left out.
    """
    found = {place: word for place, audio in files if (word := first_word(audio, spec))}
    order, decided = sorted(found, key=lambda place: -len(found[place].samples)), {}
    while order:  # words of like length go through the passes together
        count = min(max(_BATCH_SAMPLES // len(found[order[0]].samples), 1), _BATCH_WORDS)
        batch, order = order[:count], order[count:]
        for place, heard in zip(batch, envelopes([found[place].samples for place in batch], spec), strict=True):
            _, scores = search(from_envelopes(*heard, found[place].peak, spec), regions, spec)
            decided[place] = decide(scores, *thresholds, spec.decision.garbage_classes)
    return decided
