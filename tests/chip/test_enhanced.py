"""The blocks that `enhanced` adds, and the hardware rules that it must keep."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chipsim
from chipsim import Chip, ChipsimError, Die, load_spec
from chipsim.blocks.endpoint.reference import find
from chipsim.blocks.endpoint.word_finder import WordFinder
from chipsim.blocks.projection.model import Layer, Projection
from chipsim.blocks.trim import reference as trim
from chipsim.blocks.trim.model import Trim
from chipsim.contract.ideal import Span
from chipsim.signals.levels import DONE
from chipsim.signals.states import TRIM
from chipsim.spec.overrides import DIE_EFFECTS
from chipsim.stimuli.signals import noise
from chipsim.stimuli.words import synthesise
from tests.chip.test_custom import Block
from tests.support import RATE, differing_signals, hiss, quiet, run
from tools.tones import tone

SPEC = load_spec("enhanced")
YES = synthesise("yes", 7, 0, RATE)
RUNS = st.lists(st.tuples(st.sampled_from([0, 10, 20, 35, 45, 60, 80]), st.integers(1, 25)), min_size=1, max_size=14)


def levels_db(runs):
    return np.concatenate([np.full(frames, level + 0.01) for level, frames in runs])


def test_the_preset_keeps_the_hardware_rules():
    budget = chipsim.budget(SPEC, 49)
    assert budget.fastest_scf_clock_hz <= 5.5e6
    assert budget.fits
    assert budget.rom_limit == 200_000
    assert budget.register_bits <= 4096
    assert budget.latency_s <= 0.6
    assert budget.wear["vq_memory"].hottest_cell_writes_per_word == 1


def test_a_word_of_600_ms_is_decided_within_600_ms_of_its_last_sound(enhanced_rom):
    ran = run(enhanced_rom, quiet(0.1), tone(500, 0.6, RATE, 0.3), signals=["decision"])
    (decided,) = ran.cycles("decision.word")
    assert 0.25 < decided / SPEC.clock.master_hz - 0.7 <= 0.6


def test_the_traced_states_last_what_the_docs_formulas_say(enhanced_rom):
    ran = run(enhanced_rom, YES)
    (word,), (written,), (frames,) = ran.words, ran["endpoint.written"], ran["trim.length"]
    trim, passes, search, decide = np.diff(ran.cycles("clock.state"))[-4:]
    assert ran["clock.state"][2] == TRIM
    assert trim == 1 + written * 81_920 // SPEC.trim.replay_speedup
    assert passes == sum(1 + frames * 81_920 // speedup + 32 * 160 for speedup in SPEC.scf.replay_speedup)
    assert search == 512 + 16 * (145 * 128 + 129 * 128 + 129 * 32 + 4 * (3 * 32 + 1))
    assert decide == 5
    assert ran.cycles("decision.word")[0] == round(word.end_s * 16_384_000) + word.latency_cycles


@pytest.mark.parametrize("slope_db", [0, -3, -6])
def test_steady_noise_causes_no_write_once_the_floor_has_settled(enhanced_rom, slope_db):
    room, chip = noise(70, RATE, 10 ** (-45 / 20), np.random.default_rng(0), slope_db), Chip(enhanced_rom)
    chip.feed(room[: 10 * RATE])
    settled = chip.cell_writes["store"].sum()
    assert chip.feed(room[10 * RATE :]) == []
    assert chip.cell_writes["store"].sum() == settled


def test_silence_is_never_written_and_a_click_is_never_replayed(enhanced_rom):
    assert run(enhanced_rom, quiet(1)).chip.cell_writes["store"].sum() == 0
    clicked = run(enhanced_rom, quiet(0.1), hiss(0.005, 0.3), quiet(0.5))
    assert clicked.chip.cell_writes["store"].sum() > 0
    assert clicked.words == []
    assert clicked.chip.cell_writes["vq_memory"].sum() == 0


def test_the_floor_survives_the_lpfs_reset_after_a_word(enhanced_rom):
    audio = hiss(16, 0.003)
    for at_s in (10, 13):
        audio[at_s * RATE : at_s * RATE + len(YES)] += YES
    chip = Chip(enhanced_rom)
    chip.feed(audio[: 9 * RATE])
    first, second = chip.feed(audio[9 * RATE :])
    assert (first.word, second.word) == ("yes", "yes")
    assert second.writes["store_idle"] == 0


TALK = st.fixed_dictionaries(
    {
        "max_word_s": st.sampled_from([0.1, 0.3]),
        "talk_pulse_db": st.integers(0, 40),
        "talk_peak_db": st.integers(0, 60),
        "talk_start_db": st.integers(-10, 20),
        "talk_end_db": st.integers(-10, 20),
        "talk_fall_db_per_s": st.sampled_from([1, 12]),
        "talk_hold_s": st.sampled_from([0, 0.05, 1]),
    }
)


@settings(max_examples=600)
@given(
    runs=RUNS,
    pause=st.integers(0, 12),
    room=st.integers(5, 80),
    piece=st.sampled_from([1, 7, 1000]),
    talk=st.one_of(st.just({}), st.just({"max_word_s": 0.15}), TALK),
)
def test_v4_agrees_with_the_references_search(runs, pause, room, piece, talk):
    keys = talk | {"max_pause_s": pause / 200, "min_pulse_s": 0.02, "max_pulse_s": 0.2, "floor_rise_db_per_s": 25}
    spec, levels = load_spec(SPEC, {"endpoint": keys, "store.seconds": room / 200}), levels_db([*runs, (0, 100)])
    logic, frames = WordFinder(spec), 0
    while logic.state < DONE and frames < len(levels):
        frames += len(logic.process((levels[frames : frames + piece] * 8).astype(np.int64)))
    found, start = logic.found, frames - logic.found.written
    chip = Span(start, start + found.length, frames, found.peak / 8, found.floor / 8)
    assert (chip if logic.state >= DONE else None) == find(levels, len(levels), spec)


@given(runs=RUNS, floor_db=st.sampled_from([6, 30, 60]))
def test_the_trim_agrees_with_the_references_runs(runs, floor_db):
    spec, levels = load_spec(SPEC, {"trim.max_gap_s": 0.05}), levels_db(runs)
    peak_db = int(levels.max())
    ends = Trim(spec).process((levels * 8).astype(np.int64), 8 * peak_db, 8 * floor_db)
    assert tuple(ends) == trim.ends(levels, peak_db, floor_db, spec)


def test_the_trim_keeps_the_stronger_run_and_its_margins():
    spec = load_spec(SPEC, {"trim": {"max_gap_s": 0.1, "lead_s": 0.01, "tail_s": 0.02, "range_db": 30}})
    levels = (8 * levels_db([(70, 3), (20, 30), (45, 5), (60, 20), (20, 10)])).astype(np.int64)
    assert Trim(spec).process(levels, 8 * 70, 0).tolist() == [33 - 2, 58 + 4]


def test_the_boost_leaves_the_nominal_features_and_shields_them_from_the_scfs_offset(enhanced_rom):
    def codes(steps, die):
        sigmas = {key: 0 for key in SPEC.flat() if key in DIE_EFFECTS and key != "scf.offset_sigma"}
        rom = enhanced_rom.with_spec(load_spec(enhanced_rom.spec, sigmas | {"boost.max_steps": steps}))
        return run(rom, YES / 30, signals=["vq_memory.code"], die=die)["vq_memory.code"]

    nominal = codes(0, Die())
    assert np.array_equal(codes(4, Die()), nominal)
    assert np.abs(codes(4, Die(1)) - nominal).mean() < np.abs(codes(0, Die(1)) - nominal).mean() / 4


@given(
    data=st.data(), bits=st.sampled_from([4, 8, 12]), memory_bits=st.sampled_from([2, 8, 16]), stride=st.integers(1, 3)
)
def test_the_projection_is_plain_integer_arithmetic(data, bits, memory_bits, stride):
    keys = {"outputs": 2, "hidden": [3], "context_frames": 3, "stride": stride, "bits": bits}
    sizes = {"downsampler.frames": 7, "scf.centres_hz": [500, 1000], "vq.segments": 1, "vq_memory.bits": memory_bits}
    spec = load_spec("thesis", {"projection": keys, **sizes})

    def draw(least, most, *shape):
        cells = st.one_of(st.sampled_from([least, most]), st.integers(least, most))
        return np.reshape(data.draw(st.lists(cells, min_size=int(np.prod(shape)), max_size=int(np.prod(shape)))), shape)

    layers = [
        Layer(draw(-128, 127, *size), draw(-128, 127, size[1]) * 256, draw(0, 16, 1).item())
        for size in [(6, 3), (3, 2)]
    ]
    codes = draw(0, 2**memory_bits - 1, 7, 2).tolist()
    means = [(sum(band) + 3) // 7 for band in zip(*codes, strict=True)]
    expected = []
    for centre in range(stride // 2, 7 // stride * stride, stride):
        x = [
            codes[min(max(frame, 0), 6)][band] - means[band]
            for frame in range(centre - 1, centre + 2)
            for band in (0, 1)
        ]
        for layer, least in zip(layers, (0, -(2 ** (bits - 1))), strict=True):
            sums = [
                sum(map(int.__mul__, x, row)) + int(b)
                for row, b in zip(layer.weights.T.tolist(), layer.biases, strict=True)
            ]
            x = [
                min(max((2 * total + 2**layer.shift) // 2 ** (layer.shift + 1), least), least + 2**bits - 1)
                for total in sums
            ]
        expected.append([value + 2 ** (bits - 1) for value in x])
    assert Projection(spec, layers).process(np.array([codes], np.uint16))[0].tolist() == expected


@pytest.mark.parametrize("die", [Die(), Die(2)])
def test_any_chunking_gives_the_same_bits_and_the_future_changes_nothing(enhanced_rom, die):
    audio = np.concatenate([YES, quiet(0.7), YES / 10]) + hiss(2 * len(YES) / RATE + 0.7, 1e-4)
    whole = run(enhanced_rom, audio, die=die)
    cuts = np.sort(np.random.default_rng(0).integers(len(audio), size=40))
    assert differing_signals(whole, run(enhanced_rom, *np.split(audio, cuts), die=die)) == []
    assert [word.word for word in whole.words] == ["yes", "yes"]
    decided = whole.cycles("decision.word")[0] // 1024 + 80
    assert Chip(enhanced_rom, die=die).feed(audio[:decided]) == whole.words[:1]


def test_unseen_voices_are_recognised_as_the_float_reference_does(enhanced_rom, corpus):
    result = chipsim.evaluate(enhanced_rom, corpus / "test", reference=True)
    assert result.accuracy >= 0.9
    assert result.agreement == 1


@pytest.mark.parametrize(
    ("name", "process"),
    [
        ("trim", lambda levels, peak, floor: [0, 10]),
        ("boost", lambda samples, doublings: samples / 8),
        ("projection", lambda codes: np.zeros((16, 32))),
    ],
)
def test_a_users_block_can_stand_in(enhanced_rom, rom, name, process):
    assert run(enhanced_rom, YES, blocks={name: Block(process)}).words != run(enhanced_rom, YES).words
    with pytest.raises(ChipsimError, match=f"your '{name}' block returned shape"):
        run(enhanced_rom, YES, blocks={name: Block(lambda *_: [1, 2, 3])})
    with pytest.raises(ChipsimError, match=f"has no {name}"):
        Chip(rom, {name: Block(process)})


def test_a_users_endpoint_block_leaves_the_words_peak_true(enhanced_rom):
    own, built_in = (run(enhanced_rom, YES, blocks=b) for b in ({"endpoint": Block(lambda e: e > 1e-3)}, None))
    assert own["endpoint.peak"] == built_in["endpoint.peak"]
    assert own.words[0].word == "yes"


@pytest.mark.parametrize("keys", [{"rom.bits": 10}, {"projection.bits": 6}, {"vq_memory.bits": 12}, {"rom.bits": 7}])
def test_it_learns_at_unequal_widths(corpus, keys):
    rom = chipsim.train(corpus / "train", load_spec(SPEC, keys | {"training": {"examples": 0, "steps": 150}}))
    assert chipsim.evaluate(rom, corpus / "test").accuracy >= 0.9


def test_no_word_waits_longer_than_the_budgets_worst(enhanced_rom):
    budget = chipsim.budget(enhanced_rom)
    early = np.concatenate([tone(500, 0.3, RATE, 0.5), tone(500, 1.4, RATE, 0.01)])
    (waited,) = run(enhanced_rom, early).words
    assert 1.5 < waited.latency_cycles / 16_384_000 <= budget.worst_latency_s
    assert budget.worst_deaf_s == chipsim.budget(enhanced_rom, word_s=2).deaf_s
