"""Each block run alone on its recorded inputs, so that one fault cannot cascade."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass

import numpy as np
from numpy.typing import ArrayLike

from chipsim.blocks import boost
from chipsim.blocks.agc import Agc
from chipsim.blocks.compressor import Compressor, normalise
from chipsim.blocks.decision import REJECTED
from chipsim.blocks.downsampler import Downsampler
from chipsim.blocks.envelope import Envelope, at_frames
from chipsim.blocks.input import Input
from chipsim.blocks.scf import Scf
from chipsim.blocks.store import Cells, Store
from chipsim.blocks.trim import Trim
from chipsim.blocks.vq_memory import VqMemory
from chipsim.blocks.wbf import Wbf
from chipsim.chip.endpoints import endpoint_logic
from chipsim.chip.match import Matcher
from chipsim.data.levels import DONE, LISTEN, to_levels
from chipsim.data.rom import Rom
from chipsim.spec.model import Spec
from chipsim.studies.golden.recorded import Recorded

Pieces = Iterator[tuple[str, ArrayLike]]  # a signal and its next values, in order of time


def _input(recorded: Recorded, spec: Spec, rom: Rom) -> Pieces:
    yield "input.out", Input(spec).process(recorded.padded_audio())


def _agc(recorded: Recorded, spec: Spec, rom: Rom) -> Pieces:
    agc = Agc(spec)
    out = agc.process(recorded["input.out"])
    yield from (("agc.gain", agc.gain), ("agc.out", out))


def _wbf(recorded: Recorded, spec: Spec, rom: Rom) -> Pieces:
    yield "wbf.out", Wbf(spec).process(recorded["agc.out"])


def _envelope(recorded: Recorded, spec: Spec, rom: Rom) -> Pieces:
    for frames in recorded.listened_frames():
        yield "envelope.out", at_frames(Envelope(spec).process(frames.ravel()), spec)
    for stored in recorded.by_word(recorded["store.out"]):
        yield "envelope.trim", at_frames(Envelope(spec).process(stored), spec)
    for replay, rectified in zip(recorded.replays(), recorded.by_pass("scf.rectified"), strict=True):
        for band in rectified.T:
            yield "envelope.wide", at_frames(Envelope(spec).process(replay), spec)
            yield "envelope.band", at_frames(Envelope(spec).process(band), spec)


def _endpoint(recorded: Recorded, spec: Spec, rom: Rom) -> Pieces:
    endpoint = endpoint_logic(spec)
    for envelope in recorded.by_listen("envelope.out"):
        levels = to_levels(envelope, spec.endpoint.reference_dbfs)
        yield from (("endpoint.level", levels), ("endpoint.state", endpoint.process(levels)))
        if endpoint.state >= DONE:
            yield from ((f"endpoint.{name}", value) for name, value in asdict(endpoint.found).items())
        endpoint.restart()


def _store(recorded: Recorded, spec: Spec, rom: Rom) -> Pieces:
    store = Store(spec)
    for frames, states in zip(recorded.listened_frames(), recorded.by_listen("endpoint.state"), strict=True):
        rows = store.write(frames, LISTEN, states)
        yield "store.row", rows[rows >= 0]
    for samples in recorded.stored_samples():
        cells = Cells(spec)
        out = cells.process(samples)
        yield from (("store.code", cells.codes), ("store.out", out))


def _trim(recorded: Recorded, spec: Spec, rom: Rom) -> Pieces:
    envelopes = recorded.by_word(recorded["envelope.trim"], 1)
    for envelope, peak, floor in zip(envelopes, recorded["endpoint.peak"], recorded["endpoint.floor"], strict=True):
        levels = to_levels(envelope, spec.endpoint.reference_dbfs)
        first, end = Trim(spec).process(levels, peak, floor)
        yield from (("trim.level", levels), ("trim.first", first), ("trim.length", end - first))


def _boost(recorded: Recorded, spec: Spec, rom: Rom) -> Pieces:
    steps = [boost.steps(peak, spec) for peak in recorded.each_word("endpoint.peak")]
    yield from (("boost.steps", doublings) for doublings in steps)
    if "boost.out" in recorded.vectors:
        for word, doublings in zip(recorded.trimmed(), steps, strict=True):
            yield "boost.out", boost.Boost().process(word, doublings)


def _scf(recorded: Recorded, spec: Spec, rom: Rom) -> Pieces:
    for replay in recorded.replays():
        for band in range(spec.bands):
            yield "scf.rectified", Scf(spec).process(replay, band)


def _compressor(recorded: Recorded, spec: Spec, rom: Rom) -> Pieces:
    envelopes = recorded.by_pass("envelope.band"), recorded.by_pass("envelope.wide")
    for bands, wide, peak in zip(*envelopes, recorded.peaks(), strict=True):
        ratios = normalise(bands, wide[:, 0], peak, spec)
        yield from (("compressor.ratio", ratios.T), ("compressor.out", Compressor(spec).process(ratios).T))


def _downsampler(recorded: Recorded, spec: Spec, rom: Rom) -> Pieces:
    downsampler = Downsampler(spec)
    for levels_db in recorded.by_pass("compressor.out"):
        indices, remainders = np.tile(downsampler.control(len(levels_db)), levels_db.shape[1])
        yield from (("downsampler.index", indices), ("downsampler.remainder", remainders))
        yield "downsampler.out", downsampler.process(levels_db).T


def _vq_memory(recorded: Recorded, spec: Spec, rom: Rom) -> Pieces:
    for frames_db in recorded.by_pass("downsampler.out"):
        yield "vq_memory.code", VqMemory(spec).process(frames_db).T


def _projection(recorded: Recorded, spec: Spec, rom: Rom) -> Pieces:
    for codes in recorded.by_pass("vq_memory.code"):
        yield "projection.out", Matcher(rom.with_spec(spec)).projection().process(codes[np.newaxis])


def _vq(recorded: Recorded, spec: Spec, rom: Rom) -> Pieces:
    core = Matcher(rom.with_spec(spec)).core
    for codes in recorded.searched():
        scores, overflow = core.process(codes[np.newaxis])
        yield from (("vq.minimum", core.minima(codes[np.newaxis])), ("vq.score", scores), ("vq.overflow", overflow))


def _decision(recorded: Recorded, spec: Spec, rom: Rom) -> Pieces:
    decision = Matcher(rom.with_spec(spec)).decision
    for scores in recorded.scores():
        (word,) = decision.process(scores[np.newaxis])
        yield from (
            ("decision.word", scores.argmin() if word == REJECTED else word),
            ("decision.rejected", word == REJECTED),
        )


@dataclass(frozen=True)
class Stage:
    block: str
    run: Callable[[Recorded, Spec, Rom], Pieces]
    dense: bool  # it needs the signals at the sample rate
    inputs_fixed_by: tuple[str, ...] = ()  # keys whose change makes its recorded inputs unfit for it


_GEOMETRY = ("downsampler.frames", "scf.model", "scf.centres_hz")
STAGES = (
    Stage("input", _input, True),
    Stage("agc", _agc, True),
    Stage("wbf", _wbf, True),
    Stage("envelope", _envelope, True),
    Stage("endpoint", _endpoint, False),
    Stage("store", _store, True, ("store.seconds", "endpoint.version", "endpoint.backup_s")),
    Stage("trim", _trim, False),
    Stage("boost", _boost, False),
    Stage("scf", _scf, True),
    Stage("compressor", _compressor, False),
    Stage("downsampler", _downsampler, False),
    Stage("vq_memory", _vq_memory, False),
    Stage("projection", _projection, False, (*_GEOMETRY, "vq_memory.bits")),
    Stage("vq", _vq, False, (*_GEOMETRY, "vq_memory.bits")),
    Stage("decision", _decision, False, _GEOMETRY),
)
# No block runs alone for these: the wiring makes them, and the run of the whole chip checks them.
WIRING_SIGNALS = ("vq_memory.address", "clock.state", "clock.band")
