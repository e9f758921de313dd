"""The budget's formulas against arithmetic, and against the counters of simulated runs."""

import numpy as np
import pytest

import chipsim
from chipsim import ChipsimError, budget, load_spec
from chipsim.formats.audio import write_wav
from chipsim.studies.clips import Clip
from tests.support import RATE, burst, hiss, quiet, run, thesis


def test_the_thesis_budget_is_plain_arithmetic(cli):
    b = cli("budget", "--spec", "thesis", "--words", 12, "--json").json
    assert (b["rom_cells"], b["rom_limit"], b["fits"], b["max_words"]) == (12 * 928, 200_000, True, 215)
    assert b["writes_per_word"] == {"store": 9600, "vq_memory": 640}
    assert b["lifetime_words"] == 100_000
    assert b["lifetime_years"] == pytest.approx(1000 / 365.25)
    overhead = 16 * (1 + 40 * 160) + 40 * (16 + 12 * 257) + 13
    assert b["latency_s"] == pytest.approx(9.6 + overhead / 16_384_000)
    assert b["worst_latency_s"] == pytest.approx(32 + overhead / 16_384_000)
    assert b["store_wear_levelled"]["lifetime_words"] == 333_333


@pytest.mark.parametrize(
    "spec",
    [
        thesis(scf={"replay_speedup": 8}, downsampler={"flush_frames": 3}),
        thesis(scf={"replay_speedup": 16}, endpoint={"version": "v3"}, vq={"method": "time-components"}),
        load_spec("enhanced"),
    ],
    ids=["v1", "v3", "enhanced"],
)
def test_a_words_budget_is_what_its_run_counts(spec):
    audio = burst(0.15, 0.3)
    ran, b = run(spec, audio, signals=["*"]), budget(spec, 3, corpus=[Clip(audio, "")])
    (word,), counted = ran.words, {action.action: action.count for action in b.actions}
    assert b.latency_s * spec.clock.master_hz == pytest.approx(word.latency_cycles)
    assert b.writes_per_word["store"] == ran.chip.cell_writes["store"].sum() - word.writes["store_idle"]
    assert b.writes_per_word["vq_memory"] == ran.chip.cell_writes["vq_memory"].sum() == len(ran["vq_memory.code"])
    assert counted["scf_tick"] == len(ran["scf.out"])
    assert counted["compressor_sample"] == len(ran["compressor.out"])
    assert b.deaf_s * spec.clock.master_hz == pytest.approx(
        ran.cycles("decision.word")[0] - ran.cycles("endpoint.length")[0]
    )
    assert b.energy_j == pytest.approx(sum(action.count * action.joules_each for action in b.actions))


def test_the_wear_map_is_the_stores_counters():
    words = [burst(0.1), burst(0.3), burst(0.2)]
    counters = sum(run(thesis(), word, signals=["decision"]).chip.cell_writes["store"] for word in words)
    assert np.allclose(budget(corpus=[Clip(word, "") for word in words]).cell_writes_per_word * 3, counters)


@pytest.mark.parametrize(
    ("keys", "per_hour", "hours"),
    [
        ({}, 0, None),
        ({"endpoint.version": "v2"}, 57.6e6, 100_000 * 0.2 / 3600),
        ({"endpoint.version": "v3"}, 57.6e6, 100_000 * 0.2 / 3600),
        ({"endpoint.version": "v3", "store.wear_levelling": True}, 57.6e6, 100_000 * 2 / 3600),
    ],
)
def test_the_back_up_ring_wears_out_in_silence(tmp_path, keys, per_hour, hours):
    write_wav(tmp_path / "room.wav", np.concatenate([burst(0.05), quiet(15)]), RATE)  # a bump while it settles
    b = budget(load_spec("thesis", keys), idle=tmp_path / "room.wav")
    assert b.idle_writes_per_hour == pytest.approx(per_hour, rel=1e-3)
    assert b.idle_lifetime_hours == (hours and pytest.approx(hours, rel=1e-3))
    assert hours is None or b.lifetime_years * 365.25 * 24 == pytest.approx(hours, rel=0.02)


def test_loud_noise_fills_v1s_store_once_a_deaf_time_even_if_the_file_is_shorter(cli, tmp_path):
    write_wav(tmp_path / "room.wav", hiss(20), RATE)
    b = cli("budget", "--idle", tmp_path / "room.wav", "--json", "--html", tmp_path / "b.html").json
    assert b["idle_lifetime_hours"] == pytest.approx(100_000 * 34 / 3600, rel=0.06)
    assert b["idle_writes_per_hour"] == pytest.approx(32_640 * 3600 / 34, rel=0.06)


@pytest.mark.parametrize(
    ("flag", "met", "missed"),
    [
        ("--words", 215, 216),
        ("--max-cells", 9280, 9279),
        ("--min-lifetime-words", 100_000, 100_001),
        ("--min-lifetime-years", 2.7, 2.8),
        ("--max-latency-s", 9.7, 9.6),
        ("--max-energy-j", 1, 1e-6),
    ],
)
def test_a_limit_that_is_exceeded_gives_status_1(cli, flag, met, missed):
    assert (cli("budget", flag, met).status, cli("budget", flag, missed).status) == (0, 1)


def test_a_users_prices_replace_the_assumed_ones(cli, tmp_path):
    path, default = tmp_path / "costs.csv", budget()
    path.write_text("Our fab\r\n\r\nAction;Joules\r\nSTORE_WRITE;2,5e-8\r\n", "utf-16")
    assert budget(costs=path).energy_j - default.energy_j == pytest.approx(9600 * 1.5e-8)
    assert "assumed" in cli("budget", "--costs", path).out
    path.write_text("action,joules\n" + "".join(f"{action.action},1e-12\n" for action in default.actions))
    assert "assumed" not in cli("budget", "--costs", path).out
    for text, cause in (
        ("stor_write,1", "did you mean 'store_write'"),
        ("add,-1", "line 2"),
        ("add,1\nadd,2", "line 3"),
    ):
        path.write_text(f"action,joules\n{text}\n")
        with pytest.raises(ChipsimError, match=cause):
            budget(costs=path)


def test_the_energy_table_is_a_cost_table_to_start_from(cli, tmp_path):
    assert cli("budget", "--csv", tmp_path / "b.csv").status == 0
    assert chipsim.budget(costs=tmp_path / "b.energy.csv").energy_j == chipsim.budget().energy_j
