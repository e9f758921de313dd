import shutil

import numpy as np
import pytest
from scipy.stats import binomtest

import chipsim
from chipsim import ChipsimError, Die, die_yield, evaluate, load_rom, load_spec, sweep
from chipsim.batch import hearing
from chipsim.formats.audio.audio_file import write_wav
from chipsim.studies.sweep import runner
from chipsim.studies.sweep.sweep import on_front
from chipsim.studies.verdicts.statistics import paired, wilson
from tests.support import RATE, quiet, watching

ROUGH = {"scf.offset_sigma": 0.01}  # enough to fail some dies on synthetic speech


@pytest.fixture
def splits(corpus):
    return corpus / "train", corpus / "test"


def counting(monkeypatch, owner, name):
    calls, original = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments, **named: calls.append(1) or original(*arguments, **named))
    return calls


@pytest.mark.parametrize(("right", "files"), [(0, 10), (7, 10), (10, 10), (393, 747)])
def test_the_interval_is_wilsons(right, files):
    assert wilson(right, files) == pytest.approx(tuple(binomtest(right, files).proportion_ci(method="wilson")))


def test_the_paired_interval_covers_the_true_gain_95_times_in_100():
    outcomes = np.random.default_rng(0).choice(4, (3000, 300), p=[0.1, 0.03, 0.07, 0.8])
    intervals = np.array([paired(files >= 2, files % 2 == 1) for files in outcomes])
    assert np.mean((intervals[:, 0] < 0.04) & (intervals[:, 1] > 0.04)) == pytest.approx(0.95, abs=0.015)


def test_each_die_of_a_yield_can_be_replayed_and_the_costly_effect_comes_first(cli, rom_file, corpus, tmp_path):
    chip = (corpus / "test", "--rom", rom_file, "--set", "scf.offset_sigma=0.01", "--seed", 5, "--json")
    ran = cli("yield", *chip, "--dies", 10, "--effect-dies", 2, "--min-yield", 1, "--html", tmp_path / "y.html")
    result = ran.json
    assert result["accuracies"] == [cli("eval", *chip, "--die", die).json["accuracy"] for die in range(10)]
    assert 0 < result["yield"] == np.mean(np.array(result["accuracies"]) >= result["nominal_accuracy"] - 0.02) < 1
    assert ran.status == 1
    assert result["accuracies"][result["worst_dies"][0]] == min(result["accuracies"])
    assert result["effects"][0]["key"] == "scf.offset_sigma"


def test_age_alone_kills_the_nominal_chip_at_its_endurance(rom, corpus):
    accuracy = [evaluate(rom, corpus / "test", die=Die(aged_words=age)).accuracy for age in (0, 99_999, 100_000)]
    assert accuracy[0] == accuracy[1] > 0.9 > 0.5 > accuracy[2]


def test_each_point_is_what_train_and_eval_give(cli, splits, tmp_path):
    vary = ("--vary", "vq_memory.bits=1,8", "--vary", "vq.method=spectral,segmental")
    result = cli("sweep", *splits, *vary, "--json", "--html", tmp_path / "s.html", "--csv", tmp_path / "s.csv").json
    assert len(result["points"]) == len((tmp_path / "s.csv").read_text().splitlines()) - 1 == 4
    for point in result["points"]:
        rom = chipsim.train(splits[0], load_spec("thesis", point["settings"]))
        assert (point["accuracy"], point["rom_cells"]) == (evaluate(rom, splits[1]).accuracy, len(rom.cells))
        assert point["gain"] == pytest.approx(point["accuracy"] - result["base"]["accuracy"])


def test_a_sweep_repeats_no_stage_before_the_block_that_it_varies(splits, monkeypatch):
    calls = [counting(monkeypatch, hearing, stage) for stage in ("first_of_each", "replayed", "to_codes")]
    for vary, counts in (  # each corpus is one chunk
        ({"vq.codewords": range(1, 11)}, [2, 2, 2]),
        ({"scf.q": [3, 5]}, [2, 6, 6]),
        ({"compressor.top_db": [10, 20]}, [2, 2, 6]),
    ):
        sweep(*splits, vary)
        assert list(map(len, calls)) == counts
        for stage in calls:
            stage.clear()


def test_a_frozen_rom_is_not_retrained_and_refuses_another_shape(splits, rom):
    with (
        pytest.warns(chipsim.ChipsimWarning, match="other features"),
        pytest.warns(match="contradicts the ROM's shape"),
    ):
        moved, reshaped = sweep(*splits, {"compressor.top_db": [30], "vq.codewords": [16, 8]}, frozen=True).points
    with pytest.warns(chipsim.ChipsimWarning, match="other features"):
        assert moved.accuracy == evaluate(load_rom(rom, {"compressor.top_db": 30}), splits[1]).accuracy < 0.9
    assert reshaped.accuracy is None


def test_a_sigma_is_swept_over_dies(splits, rom):
    calm, rough = sweep(*splits, {"scf.offset_sigma": [0, 0.01]}, rom, dies=4).points
    assert rough.die_accuracies == die_yield(load_rom(rom, ROUGH), splits[1], 4, effect_dies=0).accuracies
    assert calm.passing > rough.passing


def test_points_that_fail_are_reported_beside_the_others(cli, splits, monkeypatch):
    original = hearing.to_codes
    monkeypatch.setattr(hearing, "to_codes", lambda r, spec, *more: 1 / (spec.scf.q - 5) and original(r, spec, *more))
    ran = cli("sweep", *splits, "--vary", "scf.q=3,5,-1", "--vary", "vq.codewords=16,200", "--json")
    errors = [point["error"] for point in ran.json["points"]]
    assert ran.status == 0
    assert errors[0] is None
    assert "too few examples" in errors[1]
    assert "ZeroDivisionError" in errors[2]
    assert "scf.q = -1" in errors[4]


def test_an_interrupted_sweep_resumes(splits, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))

    def interrupt(label, done, total):
        if (label, done) == ("Sweeping", 3):
            raise KeyboardInterrupt

    vary = {"vq.codewords": [1, 2, 3, 4]}
    with watching(interrupt), pytest.raises(KeyboardInterrupt):
        sweep(*splits, vary, jobs=1)
    (journal,) = tmp_path.rglob("*.jsonl")
    with journal.open("a") as file:
        file.write('\n{"key": "cut of')
    trainings = counting(monkeypatch, runner, "fit")
    with pytest.warns(chipsim.ChipsimWarning, match="cut off"):
        resumed = sweep(*splits, vary, jobs=1)
    assert (len(trainings), journal.exists()) == (2, False)
    assert resumed == sweep(*splits, vary)


def test_a_journal_serves_only_the_same_work_and_never_takes_over_another_file(splits, monkeypatch, tmp_path):
    trainings, journal = counting(monkeypatch, runner, "fit"), tmp_path / "j.jsonl"
    for values, seed, so_far in (([1], 0, 2), ([1, 2], 0, 3), ([1], 1, 5)):
        sweep(*splits, {"vq.codewords": values}, seed=seed, journal=journal)
        assert len(trainings) == so_far
    journal.write_text("my notes\n")
    with pytest.raises(ChipsimError, match="not a sweep's journal"):
        sweep(*splits, {"vq.codewords": [1]}, journal=journal)


def test_the_front_keeps_what_nothing_beats():
    assert on_front(np.array([[1, 5], [2, 2], [3, 2], [2, 2], [5, 1]])) == [True, True, False, True, True]


def test_a_changed_digit_in_a_journal_is_not_believed(splits, monkeypatch, tmp_path):
    journal, vary = tmp_path / "j.jsonl", {"vq.codewords": [2]}
    first = sweep(*splits, vary, journal=journal)
    journal.write_text(journal.read_text().replace('"right":"1', '"right":"0', 1))
    trainings = counting(monkeypatch, runner, "fit")
    with pytest.warns(chipsim.ChipsimWarning, match="damaged"):
        assert (sweep(*splits, vary, journal=journal), len(trainings)) == (first, 1)


def test_a_sweep_gives_the_warnings_of_eval_also_from_its_journal(cli, splits, rom_file, tmp_path):
    test = shutil.copytree(splits[1], tmp_path / "test")
    (test / "go/bad.wav").write_text("no audio")
    said = cli("eval", test, "--rom", rom_file, "--set", "scf.q=3").err.splitlines()
    assert len(said) == 3
    for _ in range(2):
        ran = cli("sweep", splits[0], test, "--rom", rom_file, "--vary", "scf.q=3", "--journal", tmp_path / "j")
        assert set(said) <= set(ran.err.splitlines())


def test_points_on_dies_are_ranked_by_their_dies(splits, rom):
    calm, broken = sweep(*splits, {"scf.offset_sigma": [0, 0.3]}, rom, dies=2).points
    assert (calm.pareto, broken.pareto, broken.passing, broken.gain) == (True, False, 0, 0)
    assert broken.die_gain < -0.3


def test_no_limit_is_met_on_next_to_nothing(cli, splits, rom_file, tmp_path):
    one, silent, chip = tmp_path / "one", tmp_path / "silent", ("--rom", rom_file)
    for folder in (one, silent):
        (folder / "go").mkdir(parents=True)
        shutil.copy(splits[1] / "go/voice6_0.wav", folder / "go")
    for take in range(60):
        write_wav(silent / f"go/{take}.wav", quiet(0.1), RATE)
    lot = "--effect-dies", 0, "--min-yield", 0.9, "--dies"
    for line in (
        ("eval", one, "--min-accuracy", 0.9),
        ("yield", splits[1], *lot, 1),
        ("yield", one, *lot, 5),
        ("yield", silent, *lot, 5),
        ("budget", "--corpus", silent, "--max-latency-s", 100),
    ):
        ran = cli(*line, *chip)
        assert (ran.status, "failed: too little was measured" in ran.err) == (1, True), line
    assert cli("yield", splits[1], *lot, 5, *chip).status == 0
    (tmp_path / "empty").mkdir()
    assert "no other words" in cli("eval", splits[1], *chip, "--other-words", tmp_path / "empty").error
    assert "every point" in cli("sweep", *splits, "--vary", "vq.codewords=200").error


def test_a_file_that_goes_missing_is_not_blamed_on_the_dies(splits, rom, tmp_path):
    test = shutil.copytree(splits[1], tmp_path / "test")

    def remove(label, done, total):
        if done and label == "Running the chip":
            (test / "go/voice6_0.wav").unlink(missing_ok=True)

    with watching(remove), pytest.raises(ChipsimError, match=r"changed while it was in use.*voice6_0"):
        die_yield(rom, test, 9, jobs=1)
