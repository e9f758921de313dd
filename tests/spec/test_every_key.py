"""Every key of the spec does something, and its tag tells the truth about the features."""

import numpy as np
import pytest

import chipsim
from chipsim import ChipsimError, Die, load_spec
from chipsim.batch.clips import Clip
from chipsim.batch.hearing import Variant, hear
from chipsim.spec.keys import Tag, keys_of
from tests.support import NOMINAL, hiss, quiet, run

# Swelling and fading, so that every threshold matters; loud enough for the AGC; with a pause and a second pulse.
AUDIO = np.concatenate([quiet(0.25), hiss(0.2, 0.3) * np.hanning(3200) ** 4, quiet(0.06), hiss(0.1, 0.3, seed=1)])


def heard(spec, corpus, die=NOMINAL):
    """What the chip's user can see, and what the VQ memory held."""
    try:
        ran = run(spec, AUDIO, signals=["vq_memory.code"], die=die)
    except ChipsimError as error:
        return str(error)
    return ran.words, ran.chip.cell_writes["store"].tobytes(), ran["vq_memory.code"].tobytes()


def spent(spec, corpus):
    return chipsim.budget(spec).listening_w, heard(spec, corpus)[-1]


def priced(spec, corpus):
    b = chipsim.budget(spec, tech="sky130")
    return b.area_mm2, b.energy_j, heard(spec, corpus)[-1]


def after_talk(spec, corpus):
    return run(spec, hiss(0.5, 0.5), hiss(0.7, 0.3), quiet(3), AUDIO / 10, signals=["decision"]).words


def on_a_die(spec, corpus):
    return heard(spec, corpus, Die(0))


def when_aged(spec, corpus):
    return heard(spec, corpus, Die(0, aged_words=80_000))


def after_years(spec, corpus):
    return heard(spec, corpus, Die(0, years=10))


def trained(spec, corpus):
    return chipsim.train(corpus / "test", spec).cells.tobytes()


V3 = {"endpoint.version": "v3"}
TABLES = {"vq.method": "probability-tables"}
COMPONENTS = {"vq.method": "time-components"}
V4 = {"endpoint.version": "v4", "envelope.filter": "bessel", "endpoint.start_db": 9, "endpoint.end_db": 6}
TRIM = V4 | {"trim.enabled": True}
TALK = V4 | {"endpoint.max_word_s": 1.0, "endpoint.talk_pulse_db": 5}
CIRCUIT = {"scf.model": "circuit", "scf.opamp_gbw_hz": 4e5}
PROJECTION = {"projection.outputs": 4, "training.steps": 5}
GARBAGE = {"decision.garbage_classes": 1}
REJECTING = GARBAGE | {"decision.false_reject_rate": 0.5}

# A key: its new value, how its effect is observed, and the other keys that it needs.
EFFECTS = {
    "clock.master_hz": (8_192_000, heard, {}),
    "clock.sample_hz": (32_000, heard, {}),
    "clock.frame_hz": (100, heard, {}),
    "clock.gated": (True, spent, {}),
    "clock.read_latency_cycles": (2, heard, {}),
    "clock.slow_hz": (32_000, spent, {}),
    "clock.start_up_s": (0.01, heard, {"clock.slow_hz": 32_000}),
    "clock.block_gates": (True, priced, {}),
    "clock.rc_error": (0.05, heard, {}),
    "clock.rc_sigma": (0.05, on_a_die, {}),
    "clock.rc_drift_per_c": (0.001, heard, {"corner.temperature_c": 85}),
    "clock.trim_bits": (4, heard, {"clock.rc_error": 0.1}),
    "store.finish_s": (0.02, heard, {}),
    "vq_memory.shares_writers": (True, priced, {"store.bits": 8, "store.finish_s": 0.02}),
    "scf.least_divider": (12, heard, {"scf.replay_speedup": "auto"}),
    "scf.least_replay_cycles": (256, heard, {"scf.replay_speedup": "auto"}),
    "scf.bias_per_pass": (True, heard, {"scf.model": "circuit", "scf.opamp_gbw_hz": 6e5}),
    "scf.chopped": (True, heard, {"scf.offset": 0.005}),
    "scf.chop_residue": (0.5, heard, {"scf.offset": 0.005, "scf.chopped": True}),
    "input.gain_db": (-20, heard, {}),
    "agc.min_gain_db": (23, heard, {}),
    "agc.max_gain_db": (18, heard, {}),
    "agc.attack_s": (0.1, heard, {}),
    "agc.release_s": (0.1, heard, {}),
    "agc.target": (0.05, heard, {}),
    "agc.gain_sigma_db": (2, on_a_die, {}),
    "wbf.low_hz": (300, heard, {}),
    "wbf.high_hz": (3400, heard, {}),
    "envelope.filter": ("bessel", heard, {}),
    "envelope.cutoff_hz": (20, heard, {}),
    "endpoint.version": ("v2", heard, {}),
    "endpoint.reference_dbfs": (-55, heard, {}),
    "endpoint.start_db": (35, heard, {}),
    "endpoint.pulse_db": (100, heard, V3),
    "endpoint.end_db": (10, heard, V3 | {"envelope.filter": "bessel"}),
    "endpoint.backup_s": (0.1, heard, {"endpoint.version": "v2"}),
    "endpoint.max_pause_s": (0.01, heard, V3),
    "endpoint.min_pulse_s": (0.5, heard, V3),
    "endpoint.max_pulse_s": (0.01, heard, V4),
    "endpoint.loud_db": (1, heard, V4 | {"endpoint.max_pulse_s": 0.17}),
    "endpoint.range_db": (3, heard, V4),
    "endpoint.least_peak_db": (100, heard, V4),
    "endpoint.least_floor_db": (20, heard, V4),
    "endpoint.floor_rise_db_per_s": (25, heard, V4 | {"endpoint.end_db": 30}),
    "endpoint.max_word_s": (0.1, heard, V4),
    "endpoint.talk_pulse_db": (60, heard, TALK),
    "endpoint.talk_peak_db": (60, after_talk, TALK | {"endpoint.talk_hold_s": 1}),
    "endpoint.talk_start_db": (50, heard, TALK),
    "endpoint.talk_end_db": (50, heard, TALK),
    "endpoint.talk_fall_db_per_s": (25, after_talk, TALK),
    "endpoint.talk_range_db": (100, after_talk, TALK | {"endpoint.talk_hold_s": 1}),
    "endpoint.talk_hold_s": (1, after_talk, TALK),
    "vq_memory.banks": (2, when_aged, {}),
    "decision.garbage_classes": (2, trained, {}),
    "trim.enabled": (True, heard, V4),
    "trim.range_db": (15, heard, TRIM),
    "trim.least_range_db": (45, heard, TRIM),
    "trim.above_floor_db": (40, heard, TRIM),
    "trim.max_gap_s": (0.01, heard, TRIM),
    "trim.lead_s": (0, heard, TRIM),
    "trim.tail_s": (0, heard, TRIM),
    "trim.replay_speedup": (8, heard, TRIM),
    "boost.max_steps": (4, on_a_die, {}),
    "boost.peak_db": (30, on_a_die, {"boost.max_steps": 4}),
    "compressor.divisor": ("peak", heard, {}),
    "projection.outputs": (8, trained, PROJECTION),
    "projection.hidden": ([8], trained, PROJECTION),
    "projection.context_frames": (3, trained, PROJECTION),
    "projection.stride": (4, trained, PROJECTION),
    "projection.bits": (6, trained, PROJECTION),
    "projection.input_bits": (6, trained, PROJECTION),
    "training.examples": (48, trained, {}),
    "training.offset_sigma": (0.01, trained, {"training.examples": 48}),
    "training.echo_share": (1, trained, {"training.examples": 48}),
    "training.echo_db": (10, trained, {"training.examples": 48}),
    "training.echo_s": (1.5, trained, {"training.examples": 48}),
    "training.steps": (6, trained, PROJECTION),
    "training.steps_factor": (1, trained, PROJECTION | {"training.examples": 1000, "training.steps": 410}),
    "training.band_gain_db": (6, trained, {"training.examples": 48}),
    "training.balanced": (True, trained, PROJECTION),
    "training.least_snr_db": (0, trained, GARBAGE | {"training.examples": 160}),
    "training.stream_s": (1, trained, GARBAGE),
    "store.seconds": (0.05, heard, {}),
    "store.bits": (8, heard, {}),
    "store.law": ("mu", heard, {"store.bits": 8}),
    "store.endurance": (50_000, when_aged, {}),
    "store.wear_levelling": (True, heard, V3),
    "store.noise_sigma": (0.01, on_a_die, {}),
    "store.endurance_sigma": (1, when_aged, {}),
    "scf.model": ("bark", heard, {}),
    "scf.centres_hz": (np.geomspace(200, 6000, 16), heard, {}),
    "scf.q": (3, heard, {}),
    "scf.clock_ratio": (100, heard, {}),
    "scf.replay_speedup": (4, heard, {}),
    "scf.centre_sigma": (0.02, on_a_die, {}),
    "scf.q_sigma": (0.1, on_a_die, {}),
    "scf.offset_sigma": (0.006, on_a_die, {}),
    "scf.noise_sigma": (0.01, on_a_die, {}),
    "scf.opamp_gain_db": (40, heard, CIRCUIT),
    "scf.opamp_gbw_hz": (2e5, heard, CIRCUIT),
    "scf.opamp_slew_v_per_s": (3e4, heard, CIRCUIT),
    "scf.opamp_swing": (0.2, heard, CIRCUIT),
    "scf.unit_cap_f": (5e-15, on_a_die, CIRCUIT),
    "scf.switch_ohms": (2e4, heard, CIRCUIT),
    "scf.injection_c": (1e-14, heard, CIRCUIT),
    "scf.cap_sigma": (0.2, on_a_die, CIRCUIT),
    "scf.thermal_sigma": (50, on_a_die, CIRCUIT),
    "scf.centre_error": (0.03, heard, {}),
    "scf.q_error": (0.1, heard, {}),
    "scf.offset": (0.005, heard, {}),
    "corner.process": ("slow", heard, CIRCUIT),
    "corner.supply_v": (1.2, on_a_die, {}),
    "corner.nominal_supply_v": (3.3, on_a_die, {}),
    "corner.temperature_c": (125, heard, CIRCUIT),
    "input.noise_v": (1e-3, heard, {}),
    "clock.jitter_s": (1e-6, heard, {}),
    "agc.gain_error_db": (2, heard, {}),
    "rom.drift_per_decade": (0.01, after_years, {}),
    "rom.activation_ev": (1.1, after_years, {"corner.temperature_c": 85}),
    "rom.drift_sigma": (1, after_years, {}),
    "compressor.offset_db": (1, heard, {}),
    "compressor.slope_error": (0.05, heard, {}),
    "compressor.bias_db": (-30, heard, {}),
    "compressor.top_db": (0, heard, {}),
    "compressor.curve": ([[0, -40], [1, 6]], heard, {}),
    "compressor.offset_sigma_db": (2, on_a_die, {}),
    "compressor.slope_sigma": (0.1, on_a_die, {}),
    "downsampler.frames": (20, heard, {}),
    "downsampler.method": ("linear", heard, {}),
    "downsampler.flush_frames": (4, heard, {}),
    "vq_memory.bits": (6, heard, {}),
    "vq_memory.endurance": (50_000, when_aged, {}),
    "vq_memory.write_cycles": (16, heard, {}),
    "vq_memory.write_sigma_lsb": (2, on_a_die, {}),
    "vq_memory.read_sigma_lsb": (2, on_a_die, {}),
    "vq_memory.endurance_sigma": (1, when_aged, {}),
    "rom.bits": (6, trained, {}),
    "rom.max_words": (20, priced, {}),
    "host.enabled": (True, priced, {}),
    "host.lap_bits": (8, priced, {"host.enabled": True, "vq_memory.banks": 2}),
    "rom.cell_limit": (2000, heard, {}),
    "rom.write_sigma_lsb": (2, on_a_die, {}),
    "vq.method": ("segmental", trained, {}),
    "vq.codewords": (8, trained, {}),
    "vq.segments": (2, trained, {}),
    "vq.overlap": (0.25, trained, {}),
    "vq.alpha": (0.5, trained, TABLES),
    "vq.delta": (1, trained, TABLES),
    "vq.time_components": (2, trained, COMPONENTS),
    "vq.peak_threshold": (0.6, trained, COMPONENTS | {"vq.time_components": 2}),
    "vq.distance": ("l1", heard, {}),
    "vq.accumulator_bits": (16, heard, {}),
    "decision.max_score": (0, heard, {}),
    "decision.min_margin": (10**9, heard, {}),
    "decision.false_reject_rate": (0.25, trained, {}),
    "decision.garbage_accept_rate": (1, trained, REJECTING | {"decision.garbage_accept_rate": 0}),
    "decision.false_accepts_per_hour": (1, trained, REJECTING | {"decision.garbage_accept_rate": 1}),
}
TAGS = {key.name: key.tag for key in keys_of(load_spec())}


def test_the_table_lists_every_key():
    assert set(EFFECTS) == set(TAGS)


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=pytest.mark.slow) if row[1] is trained else name for name, row in EFFECTS.items()],
)
def test_the_key_has_an_effect(name, corpus):
    value, observe, context = EFFECTS[name]
    before, after = (observe(load_spec("thesis", context | change), corpus) for change in ({}, {name: value}))
    assert not isinstance(before, str), before
    assert before != after


@pytest.mark.parametrize("name", [name for name in EFFECTS if TAGS[name] is Tag.FREE and name != "rom.cell_limit"])
def test_a_free_key_leaves_the_nominal_chips_features_alone(name):
    value, _, context = EFFECTS[name]
    before, after = (heard(load_spec("thesis", context | change), None) for change in ({}, {name: value}))
    assert before[-1] == after[-1] != b""


@pytest.mark.parametrize("name", [name for name in EFFECTS if not name.startswith(("training.", "projection."))])
def test_chips_that_are_heard_together_share_no_stage_that_the_key_changes(name):
    value, observe, context = EFFECTS[name]
    die = {on_a_die: Die(0), when_aged: Die(0, aged_words=80_000)}.get(observe, NOMINAL)
    clips = [Clip(AUDIO, "")]
    before, after = (Variant(load_spec("thesis", context | change), die) for change in ({}, {name: value}))
    (_, together), (alone,) = hear(clips, [before, after]), hear(clips, [after])
    assert np.array_equal(together.codes, alone.codes) and together.lengths == alone.lengths
