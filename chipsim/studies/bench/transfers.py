"""Transfer curves and time constants, measured on the running blocks."""

import math

import numpy as np

from chipsim.blocks import boost as boost_
from chipsim.blocks.agc import Agc
from chipsim.blocks.compressor import Compressor
from chipsim.blocks.decision import REJECTED, Decision
from chipsim.blocks.downsampler import Downsampler
from chipsim.blocks.input import Input
from chipsim.blocks.store import Cells
from chipsim.blocks.trim import Trim
from chipsim.blocks.vq import Core
from chipsim.blocks.vq_memory import VqMemory
from chipsim.chip.endpoints import endpoint_logic
from chipsim.data.datapath import Datapath
from chipsim.data.die import Die
from chipsim.data.levels import LEVEL, RECORD, STEPS_PER_DB
from chipsim.numeric.arrays import Floats
from chipsim.spec.model import Spec
from chipsim.studies.bench.result import Bench, Curve

_MOST_SAMPLES = 4_000_000


def _db(amplitude: Floats | float) -> Floats:
    return 20 * np.log10(np.maximum(amplitude, 1e-15))


def input_(spec: Spec, die: Die, band: int) -> Bench:
    audio = np.linspace(-1, 1, 201)
    out = Input(spec).process(audio)
    return Bench([Curve("Transfer curve", "in", audio, {"out": out}, "of the rail")], {"gain_db": float(_db(out[-1]))})


def agc(spec: Spec, die: Die, band: int) -> Bench:
    keys, rate_hz = spec.agc, spec.clock.sample_hz
    settle = min(_MOST_SAMPLES, math.ceil(8 * max(keys.attack_s, keys.release_s) * rate_hz) + 8)

    def gains(levels: Floats, samples: int) -> Floats:
        block = Agc(spec, die)
        block.process(np.repeat(levels, samples))
        return block.gain

    target_db = float(_db(keys.target))
    levels_db = np.linspace(target_db - keys.max_gain_db - 15, target_db - keys.min_gain_db + 15, 70)
    rise = min(_MOST_SAMPLES, math.ceil(14 * keys.attack_s * rate_hz))
    settled_db = _db(np.array([gains(np.array([10 ** (level / 20)]), rise)[-1] for level in levels_db]))
    # Inside the range the gain's inverse is the detector, whose steps show the time constants.
    span_db = keys.max_gain_db - keys.min_gain_db
    low, high = (keys.target / 10 ** ((keys.min_gain_db + share * span_db) / 20) for share in (0.75, 0.25))
    stepped = gains(np.array([low, high, low]), settle)[settle - 1 :]
    figures = {"max_gain_db": float(settled_db[0]), "min_gain_db": float(settled_db[-1])}
    for name, part in (("attack_s", 1 / stepped[: settle + 1]), ("release_s", 1 / stepped[settle:])):
        lag = max(1, int(np.argmax(np.abs(part - part[0]) >= 0.5 * np.ptp(part))))
        first, second = np.diff(part[[0, lag, min(2 * lag, len(part) - 1)]])
        if first and 0 < second / first < 1:
            figures[name] = -lag / rate_hz / math.log(second / first)
    every = max(1, settle // 1000)
    times_s = np.arange(len(stepped))[::every] / rate_hz
    step = Curve("A step up, then down", "time_s", times_s, {"gain_db": _db(stepped[::every])}, "gain, dB")
    return Bench([Curve("Settled gain", "in_dbfs", levels_db, {"gain_db": settled_db}, "gain, dB"), step], figures)


def endpoint(spec: Spec, die: Die, band: int) -> Bench:
    """A step from silence to each level shows where a word starts; a step down from the top, where it ends."""
    codes = np.arange(LEVEL.most + 1)
    lead = [0] * 8
    starts = np.array([endpoint_logic(spec).process(np.array([*lead, code]))[-1] == RECORD for code in codes])
    loud = lead + [int(codes[starts.argmax()]) + 10 * STEPS_PER_DB] * 2
    goes_on = np.array([endpoint_logic(spec).process(np.array([*loud, code]))[-1] == RECORD for code in codes])
    figures = {"starts_at_db": starts.argmax() / STEPS_PER_DB, "ends_below_db": goes_on.argmax() / STEPS_PER_DB}
    ys = {"goes_on": goes_on.astype(int), "starts": starts.astype(int)}
    return Bench([Curve("Thresholds", "level_db", codes / STEPS_PER_DB, ys, "recording", held=True)], figures)


def store(spec: Spec, die: Die, band: int) -> Bench:
    ramp = np.linspace(-1.1, 1.1, 2201)
    tone = np.sin(np.arange(20_000) * 0.1234567)
    levels_db = np.arange(-80.0, 0.0)
    tones = [tone * 10 ** (level / 20) for level in levels_db]
    sqnr_db = np.array([_db(x.std()) - _db((Cells(spec, die).process(x) - x).std()) for x in tones])
    curves = [
        Curve("Transfer curve", "in", ramp, {"out": Cells(spec, die).process(ramp)}, "of the rail"),
        Curve("Signal to noise of a tone", "in_dbfs", levels_db, {"sqnr_db": sqnr_db}, "dB"),
    ]
    return Bench(curves, {"peak_sqnr_db": sqnr_db.max(), "noise_rms": Cells(spec, die).process(0 * tone).std()})


def trim(spec: Spec, die: Die, band: int) -> Bench:
    """A word of 20 frames at the top level, between shoulders of 40 frames that lie ever deeper."""
    depths = np.arange(0, LEVEL.most + 1, 2)
    words = (
        np.repeat([0, LEVEL.most - depth, LEVEL.most, LEVEL.most - depth, 0], [50, 40, 20, 40, 50]) for depth in depths
    )
    lengths = np.array([np.ptp(Trim(spec).process(word, LEVEL.most, 0)) for word in words])
    curve = Curve("Frames kept", "below_peak_db", depths / STEPS_PER_DB, {"frames": lengths}, "frames", held=True)
    return Bench([curve], {"range_db": lengths.argmin() * 2 / STEPS_PER_DB, "margin_frames": int(lengths.min()) - 20})


def boost(spec: Spec, die: Die, band: int) -> Bench:
    peaks, small = np.arange(LEVEL.most + 1), np.array([2.0**-20])
    gains_db = _db(
        np.concatenate([boost_.Boost().process(small, boost_.steps(peak, spec)) for peak in peaks.tolist()]) / small
    )
    curve = Curve(
        "Gain against the word's peak", "peak_db", peaks / STEPS_PER_DB, {"gain_db": gains_db}, "dB", held=True
    )
    return Bench([curve], {"max_gain_db": gains_db.max()})


def compressor(spec: Spec, die: Die, band: int) -> Bench:
    keys = spec.compressor
    ratios = 10 ** (np.linspace(keys.bias_db - 30, keys.top_db + 10, 861) / 20)
    block = Compressor(spec, die)
    bottom_db, top_db = block.process(np.array([0, 1e30]))
    curve = Curve("Transfer curve", "ratio", ratios, {"output_db": block.process(ratios)}, "dB", log_x=True)
    return Bench([curve], {"bottom_db": bottom_db, "top_db": top_db})


def downsampler(spec: Spec, die: Die, band: int) -> Bench:
    frames = np.arange(spec.downsampler.frames, dtype=float)
    lengths = sorted({max(1, len(frames) // 3), spec.frames_in(0.6), spec.store_frames}, reverse=True)
    ys = {f"of_{n}": Downsampler(spec).process(np.arange(n, dtype=float)[:, np.newaxis])[:, 0] for n in lengths}
    return Bench([Curve("The envelope sample that each frame takes", "frame", frames, ys, "sample", held=True)])


def vq_memory(spec: Spec, die: Die, band: int) -> Bench:
    bottom_db, top_db = spec.compressor.bias_db, spec.compressor.top_db
    levels_db = np.linspace(bottom_db - 2, top_db + 2, 2001)
    codes = VqMemory(spec, die).process(levels_db)
    inside = (levels_db > bottom_db) & (levels_db < top_db)
    line = np.polynomial.Polynomial.fit(levels_db[inside], codes[inside], 1).convert()
    figures = {"lsb_db": 1 / line.coef[1], "error_rms_lsb": (codes - line(levels_db))[inside].std()}
    return Bench([Curve("Transfer curve", "in_db", levels_db, {"code": codes}, "code", held=True)], figures)


def vq(spec: Spec, die: Die, band: int) -> Bench:
    """Every feature at one code, against codewords of zero and no time cost."""
    codes = np.unique(np.linspace(0, 2 ** Datapath(spec).feature_bits - 1, 256).astype(np.int64))
    features = np.broadcast_to(codes[:, None, None], (len(codes), spec.positions, spec.dimensions))
    core = Core(spec, np.zeros((1, spec.codebook_size, spec.dimensions), np.int64), None)
    scores, overflow = core.process(features)
    curve = Curve("Score against distance", "code", codes.astype(float), {"score": scores[:, 0]}, "score")
    return Bench([curve], {"most_score": int(scores.max()), "saturates": bool(overflow.any())})


def decision(spec: Spec, die: Die, band: int) -> Bench:
    """Two words: the first at a fixed score, the second passing it."""
    reach = max(10, 2 * (spec.decision.min_margin or 0))
    gaps = np.unique(np.linspace(-reach, reach, 201).astype(np.int64))
    scores = np.stack([np.maximum(-gaps, 0), np.maximum(gaps, 0)], axis=1)
    words = Decision(spec.decision.max_score, spec.decision.min_margin).process(scores)
    curve = Curve("Decision", "second_minus_first", gaps.astype(float), {"word": words}, "index; −1 is rejected", True)
    return Bench([curve], {"tie_goes_to": None if words[gaps == 0] == REJECTED else int(words[gaps == 0][0])})
