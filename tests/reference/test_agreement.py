"""The chip against the float reference, stage by stage, within bounds that follow from the roundings."""

import numpy as np
import pytest

import chipsim
from chipsim.reference import wiring
from chipsim.stimuli.words import synthesise
from tests.support import FRAME, METHODS, RATE, random_rom, run, thesis

EPSILON = 0.5 + 0.01  # LSB: the VQ memory's rounding, then the compressor's table and the coefficients' grid
WORDS = [synthesise(word, 7, 0, RATE) for word in ("yes", "stop", "go")]


def regions(rom):
    return {name: rom.region(name) for name in rom.layout}


def float_features(samples, spec):
    return wiring.from_envelopes(*wiring.envelopes([samples], spec)[0], 0.0, spec)


def codes(ran):
    return ran["vq_memory.code"].reshape(ran.chip.rom.spec.bands, -1).T


@pytest.mark.parametrize("gain_db", [-12, 6])
@pytest.mark.parametrize("version", ["v1", "v2", "v3"])
def test_both_find_the_same_frames_and_the_store_is_half_an_lsb_away(version, gain_db):
    spec = thesis(endpoint={"version": version}, input={"gain_db": gain_db})
    for audio in WORDS:
        ran, (frames, samples, *_) = run(spec, audio, signals=["store.out"]), wiring.first_word(audio, spec)
        assert (round(ran.words[0].start_s * 200), round(ran.words[0].end_s * 200)) == frames
        assert np.abs(ran["store.out"] - samples.clip(max=1 - 2**-15)).max() < 2**-16 + 1e-7


def test_neither_finds_a_word_in_silence():
    assert wiring.first_word(np.zeros(10 * FRAME), thesis()) is None
    assert run(thesis(), np.zeros(10 * FRAME)).words == []


@pytest.mark.parametrize(
    "sections",
    [
        {},
        {"scf": {"replay_speedup": 16, "q": 2}},
        {"scf": {"model": "appendix"}, "endpoint": {"version": "v3"}},
        {"scf": {"model": "bark"}, "envelope": {"filter": "bessel"}, "vq_memory": {"bits": 5}},
        {"downsampler": {"method": "linear", "flush_frames": 3, "frames": 33}},
        {"compressor": {"curve": [[0, -50], [0.1, -20], [1, 10]]}},
        {"clock": {"master_hz": 8_000_000, "sample_hz": 20_000, "frame_hz": 100}},
        {"envelope": {"cutoff_hz": 5}, "scf": {"model": "bark"}},  # poles so near 1 that the grid could show
    ],
)
def test_features_of_the_same_recording_differ_by_the_memorys_rounding(sections):
    spec = thesis(**sections)
    ran = run(spec, WORDS[0], signals=["store.out", "vq_memory.code"])
    assert np.abs(codes(ran) - float_features(ran["store.out"], spec)).max() <= EPSILON


@pytest.mark.parametrize("distance", ["l2", "l1"])
@pytest.mark.parametrize("method", METHODS)
def test_scores_of_the_same_features_differ_only_by_flooring_the_time_costs(method, distance):
    rom = random_rom(thesis(vq={"method": method, "distance": distance, "time_components": 2}))
    ran = run(rom, WORDS[1], signals=["vq_memory.code"])
    lost = wiring.vq.scores(codes(ran), regions(rom), rom.spec) - list(ran.words[0].scores.values())
    assert 0 <= lost.min() <= lost.max() <= (40 if method in ("probability-tables", "time-components") else 0)


@pytest.mark.parametrize("distance", ["l2", "l1"])
def test_scores_stay_within_the_derived_bound_and_clear_decisions_agree(corpus, distance):
    rom = chipsim.train(corpus / "train", thesis(vq={"distance": distance}))
    scale = np.sqrt if distance == "l2" else np.asarray
    for audio in WORDS:
        ran = run(rom, audio, signals=["vq_memory.code"])
        features = float_features(wiring.first_word(audio, rom.spec)[1], rom.spec)
        scores = wiring.vq.scores(features, regions(rom), rom.spec)
        bound = scale(640) * EPSILON
        assert np.abs(scale(list(ran.words[0].scores.values())) - scale(scores)).max() <= bound
        best, runner_up = np.sort(scale(scores))[:2]
        assert runner_up - best > 2 * bound
        assert rom.words[wiring.decide(scores, None, None)] == ran.words[0].word


def test_the_reference_rejects_by_score_and_by_margin():
    scores = np.array([13.0, 10.0])
    assert [wiring.decide(scores, *limits) for limits in ((10, 3), (9, None), (None, 4))] == [1, -1, -1]
