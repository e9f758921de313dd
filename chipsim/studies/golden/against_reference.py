"""The chip against the float reference: each block on its recorded inputs, and then the whole chip."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from chipsim.blocks.rom import RomReader
from chipsim.chip.endpoints import endpoint_logic
from chipsim.data.levels import DONE, STEPS_PER_DB, to_levels
from chipsim.data.rom import Rom
from chipsim.numeric.arrays import Array, Floats
from chipsim.reference import extract, filters, listen, match, word_finder
from chipsim.spec.model import Spec
from chipsim.studies.golden import tolerances, whole_chip
from chipsim.studies.golden.recorded import Recorded
from chipsim.studies.golden.whole_chip import Comparison

UNITS = {"endpoint": "frames", "trim": "frames", "compressor": "dB", "downsampler": "dB", "decision": "index"}
UNITS |= {
    "vq_memory": "LSB",
    "projection": "LSB",
    whole_chip.FEATURES: "LSB",
    "vq": "score",
    whole_chip.SCORES: "score",
}


@dataclass
class BlockError:
    block: str
    unit: str
    worst_error: float = 0.0
    tolerance: float = 0.0  # where the error was worst
    share_of_tolerance: float = 0.0  # the most that any value used of its own
    signal_energy: float = 0.0
    error_energy: float = 0.0

    @property
    def passed(self) -> bool:
        return self.share_of_tolerance <= 1

    @property
    def sqnr_db(self) -> float | None:
        if not self.error_energy or not self.signal_energy:
            return None
        return 10 * math.log10(self.signal_energy / self.error_energy)

    def add(self, chip: Array, reference: Floats, tolerances: Floats) -> None:
        """One tolerance, or one for each value."""
        if chip.shape != reference.shape:  # as wrong as can be
            chip, reference, tolerances = np.array([chip.size]), np.array([reference.size]), np.zeros(1)
        error = np.abs(np.nan_to_num(chip - reference, nan=1e30)).clip(0, 1e30)
        if not error.size:
            return
        tolerances, worst = np.broadcast_to(tolerances, error.shape), error.argmax()
        self.share_of_tolerance = max(self.share_of_tolerance, float((error / tolerances.clip(1e-30)).max()))
        self.worst_error, self.tolerance = max(
            (self.worst_error, self.tolerance), (float(error[worst]), float(tolerances[worst]))
        )
        self.signal_energy += float(np.square(reference, dtype=float).sum())
        self.error_energy += float(np.square(error, dtype=float).sum())


def compare(
    errors: dict[str, BlockError], recorded: Recorded, actual: Mapping[str, Array], spec: Spec, rom: Rom, whole: bool
) -> None:
    """Add one case. `actual` has the outputs of the blocks that ran alone."""
    comparisons = [*_listening(recorded, actual, spec), *_passes(recorded, actual, spec)]
    if "vq.score" in actual:
        comparisons += _matching(recorded, actual, rom.with_spec(spec))
    if whole:
        comparisons += whole_chip.first_word(recorded, rom.with_spec(spec))
    for block, chip, reference, tolerance in comparisons:
        error = errors.setdefault(block, BlockError(block, UNITS.get(block, "rail")))
        error.add(np.ravel(chip), np.ravel(reference), np.ravel(tolerance).astype(float))


def _joined(parts: list[Floats]) -> Floats:
    return np.concatenate([np.empty(0), *(part.T.ravel() for part in parts)])


def _listening(recorded: Recorded, actual: Mapping[str, Array], spec: Spec) -> Iterator[Comparison]:
    if "wbf.out" in actual:
        at_rails = listen.to_rails(recorded.padded_audio(), spec)
        yield "input", actual["input.out"], at_rails, 2 * tolerances.GRID * tolerances.peak(at_rails)
        given = recorded["input.out"]
        yield "agc", actual["agc.out"], listen.agc(given, spec), tolerances.agc(spec, given)
        given = recorded["agc.out"]
        yield (
            "wbf",
            actual["wbf.out"],
            listen.wbf(given, spec),
            tolerances.filtered(filters.wbf(spec), given, len(given)),
        )
        given = recorded["wbf.out"]
        envelopes = _joined([listen.envelope(frames.ravel(), spec) for frames in recorded.listened_frames()])
        yield "envelope", actual["envelope.out"], envelopes, tolerances.filtered(filters.lpf(spec), given, len(given))
    yield from _endpoints(recorded, spec)
    if len(actual.get("store.out", ())):
        samples = _joined(recorded.stored_samples())
        yield "store", actual["store.out"], samples.clip(-1, 1), tolerances.store(spec, samples)
    peaks_db, floors_db = (
        np.divide(recorded.each_word(f"endpoint.{name}"), STEPS_PER_DB) for name in ("peak", "floor")
    )
    if "trim.first" in actual:
        levels_db = [listen.levels_db(envelope, spec) for envelope in recorded.by_word(recorded["envelope.trim"], 1)]
        ends = [word_finder.trim(*word, spec) for word in zip(levels_db, peaks_db, floors_db, strict=True)]
        yield "trim", np.transpose([actual["trim.first"], actual["trim.first"] + actual["trim.length"]]), ends, 0
    if "boost.steps" in actual:
        yield "boost", actual["boost.steps"], [word_finder.boost_steps(peak_db, spec) for peak_db in peaks_db], 0
    if "boost.out" in actual:
        gains = (2 ** word_finder.boost_steps(peak_db, spec) for peak_db in peaks_db)
        boosted = [(word * gain).clip(-1, 1) for word, gain in zip(recorded.trimmed(), gains, strict=True)]
        yield "boost", actual["boost.out"], _joined(boosted), 0


def _endpoints(recorded: Recorded, spec: Spec) -> Iterator[Comparison]:
    """The reference starts from reset, and v4 keeps its floor, so there only the first word can be compared."""
    keys = spec.endpoint
    for envelope in recorded.by_listen("envelope.out")[: 1 if keys.version == "v4" else None]:
        level_db = listen.levels_db(envelope, spec)
        if tolerances.in_guard_band(spec, envelope):
            continue
        logic = endpoint_logic(spec)
        closed = len(logic.process(to_levels(envelope, keys.reference_dbfs)))
        start = closed - logic.found.written
        word = listen.find(level_db, len(level_db), spec)
        floats = (word.start, word.end) if word and word.closed <= len(level_db) else (0, 0)
        yield "endpoint", (start, start + logic.found.length) if logic.state >= DONE else (0, 0), floats, 0


def _passes(recorded: Recorded, actual: Mapping[str, Array], spec: Spec) -> Iterator[Comparison]:
    if not len(recorded["endpoint.length"]):
        return
    if "scf.rectified" in actual:
        replays, rectified = recorded.replays(), recorded.by_pass("scf.rectified")
        floats = _joined([extract.scf(replay, band, spec) for replay in replays for band in range(spec.bands)])
        distinct = {sos.tobytes(): sos for sos in filters.band_passes(spec)}.values()
        bound = max(tolerances.filtered(sos, _joined(replays), 2**17) for sos in distinct)
        yield "scf", actual["scf.rectified"], floats, bound
        bound = tolerances.filtered(filters.lpf(spec), _joined(rectified), max(map(len, replays)))
        yield "envelope", actual["envelope.band"], _joined([listen.envelope(word, spec) for word in rectified]), bound
    words = zip(recorded.by_pass("envelope.band"), recorded.by_pass("envelope.wide"), recorded.peaks(), strict=True)
    ratios = [extract.normalise(bands, wide[:, 0], peak, spec) for bands, wide, peak in words]
    levels_db = extract.compress(_joined(ratios), spec)
    yield "compressor", actual["compressor.out"], levels_db, tolerances.compressor(spec)
    frames_db = _joined([extract.downsample(word, spec) for word in recorded.by_pass("compressor.out")])
    yield "downsampler", actual["downsampler.out"], frames_db, tolerances.FLOAT_SLACK * tolerances.peak(frames_db)
    in_lsb = extract.in_lsb(recorded["downsampler.out"], spec)
    yield "vq_memory", actual["vq_memory.code"], in_lsb, 0.5 + tolerances.FLOAT_SLACK * tolerances.peak(in_lsb)


def _matching(recorded: Recorded, actual: Mapping[str, Array], rom: Rom) -> Iterator[Comparison]:
    spec, thresholds = rom.spec, RomReader(rom).thresholds()
    if spec.projects:
        vectors = [match.project(codes, rom.regions(), spec) for codes in recorded.by_pass("vq_memory.code")]
        bound = tolerances.projection(spec, [weights for weights, _ in match.layers(rom.regions(), spec)])
        yield "projection", actual["projection.out"], vectors, bound
    floats = _joined([match.scores(vectors, rom.regions(), spec) for vectors in recorded.searched()])
    yield "vq", actual["vq.score"], floats, tolerances.score(spec, tolerances.codeword_lsb(spec), floats)
    decided = np.where(actual["decision.rejected"], -1, actual["decision.word"])
    yield "decision", decided, [match.decide(scores.astype(float), *thresholds) for scores in recorded.scores()], 0
