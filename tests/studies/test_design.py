"""`chipsim design`: formulas, odds, and what is refused. `make slow-tests` runs whole searches."""

import math
import os
import shutil
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from scipy.stats import beta

import chipsim
from chipsim.batch.clips import Clip, background_clips, clips_of
from chipsim.batch.hearing import Variant, hear
from chipsim.formats.audio.audio_file import write_wav
from chipsim.formats.files.guard import guarded
from chipsim.formats.files.text import read_text
from chipsim.formats.settings.day_file import Day, Scene
from chipsim.formats.settings.design_file import Between, Search
from chipsim.formats.settings.review_file import Required
from chipsim.studies.design import outputs
from chipsim.studies.design.features import as_heard_by
from chipsim.studies.design.formulas import Solver
from chipsim.studies.design.material import divided
from chipsim.studies.design.odds import Planned, log_chance, with_all_wakes
from chipsim.studies.design.problem import Problem
from chipsim.studies.design.space import knobs_for
from chipsim.studies.design.trial import Bench
from chipsim.training.examples import Examples
from tests.support import RATE, hiss

BRIEF = """
corpus = '{corpus}'
tech = "sky130"
dies = 1
run = []
[require]
{require}
[design]
train = '{train}'
start = "enhanced"
review_files_a_word = 6
[design.keys]
training.examples = 100
training.steps = 100
clock.master_hz = {{ choose = [4096000, 16384000] }}
vq_memory.write_cycles = 1024
{keys}
"""
REQUIRE = "min_accuracy = 0.5\nmax_latency_s = 3\nmin_useful_years = 4"


@pytest.fixture
def brief(corpus, tmp_path):
    def write(require=REQUIRE, keys="", test=corpus / "test", train=corpus / "train", head="", search=""):
        text = BRIEF.format(corpus=test, train=train, require=require, keys=keys)
        (tmp_path / "brief.toml").write_text(head + text.replace("[design]", f"[design]\n{search}"))
        return tmp_path / "brief.toml"

    return write


def solver(limits, goal="area_mm2", **allowed):
    allowed = {key.replace("__", "."): values for key, values in allowed.items()}
    return Solver(4, chipsim.load_tech("sky130"), None, 1000, limits, goal, allowed)


def test_a_limit_that_a_formula_rules_out_costs_no_training(cli, brief, tmp_path, monkeypatch):
    monkeypatch.setattr(Bench, "tried", lambda *_, **__: pytest.fail("it trained"))
    (tmp_path / "chip").mkdir()
    (tmp_path / "chip/chip.rom").write_text("an earlier chip")
    ran = cli("design", brief("max_latency_s = 0.1\nmax_area_mm2 = 50"), "-o", tmp_path / "chip", "--json")
    (obstacle,) = ran.json["obstacles"]
    assert (ran.status, ran.json["passed"], obstacle["name"]) == (1, False, "max_latency_s")
    assert 0.25 < obstacle["nearest"] < 0.6  # no answer comes before the closing pause has passed
    assert not (tmp_path / "chip/chip.rom").exists()


def test_a_copy_of_one_of_the_reviews_recordings_is_refused(cli, brief, corpus, tmp_path):
    train = shutil.copytree(corpus / "train", tmp_path / "train")
    soundfile.write(train / "yes/mine_0.flac", *soundfile.read(corpus / "test/yes/voice7_1.wav"), "PCM_24")
    shutil.copy(corpus / "test/yes/voice7_1.wav", train / "yes/mine_1.wav")
    (tmp_path / "chip").mkdir()
    (tmp_path / "chip/chip.rom").write_text("an earlier chip")
    assert "a copy of" in cli("design", brief(train=train), "-o", tmp_path / "chip").error
    assert (tmp_path / "chip/chip.rom").exists()


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("store.bit = 6", "did you mean 'store.bits'"),
        ("store.bits = { from = 8, to = 6 }", "swap the two"),
        ("store.bits = { pick = [6] }", "choose = [A, B]"),
        ("store.bits = 99", "store.bits = 99"),
        ("store.bits = { choose = [6, 99] }", "store.bits = 99"),
        ("store.seconds = 'long'", "store.seconds"),
        ("projection.hidden = { from = 8, to = 64 }", "has no range"),
        ("memories.store = 'tape'", "kind of cell"),
    ],
)
def test_a_bad_key_is_refused(cli, brief, tmp_path, keys, cause):
    assert cause in cli("design", brief(keys=keys), "-o", tmp_path / "chip").error


def test_a_background_that_holds_the_commands_is_refused(cli, brief, corpus, tmp_path):
    file = brief(search=f"background = '{corpus / 'train'}'")
    assert "both a command and a background" in cli("design", file, "-o", tmp_path / "chip").error


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"head": "spec = 'home'"}, "ignores the brief's key spec"),
        ({"require": "max_latency_s = 3"}, "no min_accuracy"),
        ({"head": "day = '100.toml'", "search": "day = '10.toml'"}, "designed for another day"),
    ],
)
def test_a_brief_that_would_mislead_the_search_is_warned_of(brief, tmp_path, changes, warning):
    for commands in (10, 100):
        (tmp_path / f"{commands}.toml").write_text(f"commands = {commands}\n[[scene]]\nhours = 24")
    with pytest.warns(chipsim.ChipsimWarning, match=warning):
        Problem(brief(**changes), {}, None, None)


@pytest.mark.filterwarnings("ignore::chipsim.ChipsimWarning")
def test_kept_trials_are_not_taken_for_those_of_recordings_in_other_roles(brief, tmp_path):
    write_wav(tmp_path / "a.wav", hiss(1, 0.1), RATE)
    searches = "other_words = 'a.wav'", "background = 'a.wav'"
    problems = [Problem(brief(search=search), {}, None, None) for search in searches]
    for problem in problems:
        problem.bench(tmp_path / "chip", 1)
    assert problems[0].recordings.digest != problems[1].recordings.digest


def test_a_brief_is_not_replaced_by_the_review_of_its_chip(cli, brief, tmp_path):
    file = brief().rename(tmp_path / "review.toml")
    assert "an input of this command" in cli("design", file, "-o", tmp_path).error
    assert "[design]" in file.read_text()


def test_the_memories_are_the_smallest_that_live_long_enough():
    spec = solver({"min_useful_years": 5}).solved(chipsim.load_spec("remote")).spec

    def years(keys):
        return chipsim.budget(chipsim.load_spec(spec, keys), 4, tech="sky130", words_per_day=1000).useful_life_years

    assert years({}) >= 5
    assert years({"store.seconds": spec.store.seconds - 0.1}) < 5
    assert years({"vq_memory.banks": spec.vq_memory.banks - 1}) < 5


def test_the_clock_is_as_slow_as_the_latency_allows():
    remote = chipsim.load_spec("remote")
    tight, loose = (solver({"max_latency_s": limit}).solved(remote) for limit in (0.7, 1.5))
    assert (tight.spec.clock.master_hz, loose.spec.clock.master_hz) == (8_192_000, 4_096_000)
    for solved in (tight, loose):
        budget = chipsim.budget(solved.spec, 4, tech="sky130")
        assert (budget.latency_s, budget.area_mm2) == pytest.approx(
            [solved.figures[n] for n in ("latency_s", "area_mm2")]
        )


def test_two_limits_that_exclude_each_other_are_named_with_values_that_can_be_had():
    remote = chipsim.load_spec("remote")
    limits = {"max_latency_s": 0.5, "max_area_mm2": 1.01 * solver({}).solved(remote).figures["area_mm2"]}
    nearest = solver(limits).obstacles(remote)
    assert nearest.keys() == limits.keys()
    for key, value in nearest.items():
        assert value > limits[key] and not solver(limits | {key: value}).obstacles(remote)


def test_the_users_ranges_and_kinds_of_memory_are_kept_to():
    free = solver({}, store__seconds=Between(5, 9), memories__rom=["any"], clock__master_hz=[8_192_000])
    solved = free.solved(chipsim.load_spec("remote"))
    assert (solved.spec.store.seconds, solved.spec.clock.master_hz) == (5, 8_192_000)
    areas = {
        kind: chipsim.budget(solved.spec, 4, tech=chipsim.load_tech("sky130", {"memories.rom": kind})).area_mm2
        for kind in ("analog", "flash", "sram", "fram", "mask")
    }
    assert solved.memories == {"memories.rom": min(areas, key=areas.get)}
    knobs = {knob.key: knob.values for knob in knobs_for(solved.spec, {"projection.outputs": Between(8, 16)})}
    assert knobs["projection.outputs"] == [8, 10, 12, 14, 16]


@pytest.mark.parametrize("right", [0.89, 0.92, 0.94])
def test_the_chance_is_that_of_simulated_reviews(right):
    rng, aside, files = np.random.default_rng(0), 700, 300
    truths = rng.beta(right * aside + 0.5, (1 - right) * aside + 0.5, 20_000)
    counts = rng.binomial(files, truths)
    passed = np.mean(beta.ppf(0.05, counts, files - counts + 1) >= 0.86)
    required = Required("min_accuracy", 0.86)
    alone, picked = (
        Planned([required], 0.95, files, 0, 0, 0, picks).outlook(required, right, aside, files) for picks in (1, 4)
    )
    assert math.exp(log_chance([alone])) == pytest.approx(passed, abs=0.05)
    assert picked.lead_sigmas < alone.lead_sigmas


@pytest.mark.parametrize("files", [1, 6])
def test_nothing_that_is_set_aside_trains(corpus, tmp_path, files):
    sounds = [hiss(2, 0.1, seed=seed).astype(np.float32) for seed in range(files)]
    for name, sound in enumerate(sounds):
        write_wav(tmp_path / f"talk/{name}.wav", sound, RATE)
    day = Day(scene=(Scene(hours=24, background=tmp_path / "talk"),))
    search = Search(background=str(tmp_path / "talk"))
    material = divided(clips_of(corpus / "train", "train"), search, day, tmp_path / "search", RATE, 0)
    assert not {one.speaker for one in material.commands} & {one.speaker for one in material.aside_commands}
    aside = background_clips(material.aside_day.scene[0].background)
    parts = [np.concatenate([clip.whole(RATE) for clip in clips]) for clips in (material.background, aside)]
    assert np.array_equal(np.concatenate(parts), np.concatenate(sounds))
    assert len(parts[1]) == pytest.approx(len(parts[0]) / 2, abs=2)
    assert [str(path) for path in material.trained_scenes[0].background] == [one.name for one in material.background]


def test_some_of_each_folder_of_a_scene_is_set_aside(corpus, tmp_path):
    for folder, files in (("talk", 3), ("clatter", 12)):
        for name in range(files):
            write_wav(tmp_path / f"{folder}/{name}.wav", hiss(1, 0.1, seed=files + name), RATE)
    folders = [str(tmp_path / "talk"), str(tmp_path / "clatter")]
    day, search = Day(scene=(Scene(hours=24, background=folders),)), Search(background=folders)
    material = divided(clips_of(corpus / "train", "train"), search, day, tmp_path / "search", RATE, 0)
    assert [path.parent.name for path in material.aside_day.scene[0].background] == ["talk", *["clatter"] * 4]


def test_a_lively_background_that_is_set_aside_is_weighed_against_the_calm_rest(enhanced_rom, corpus, tmp_path):
    words = [soundfile.read(file)[0] for file in sorted((corpus / "train/yes").iterdir())[:9]]
    write_wav(tmp_path / "talk.wav", np.concatenate([np.pad(word, RATE) for word in words]), RATE)
    heard = chipsim.room(enhanced_rom, corpus / "test", background=tmp_path / "talk.wav", snr_db=30, words_per_day=1)
    aside, (before,) = heard.backgrounds[0].use, heard.scenes
    assert aside.recordings == before.false_accepts >= 9

    unchanged = with_all_wakes(heard, [aside * 2])
    assert unchanged.scenes[0].background_hours == pytest.approx(before.background_hours)
    assert unchanged.use.recordings == pytest.approx(1.5 * heard.use.recordings, rel=0.01)  # for a busier room

    # With twice as long again and no wake in it, a third of the wakes are usual. Each count gains one.
    share = (aside.recordings / 3 + 1) / (aside.recordings + 1)
    calmer = with_all_wakes(heard, [replace(aside * 0, seconds=2 * aside.seconds)])
    assert calmer.scenes[0].curve[0].false_accepts_per_hour == pytest.approx(before.false_accepts_per_hour * share)
    assert calmer.use.recordings == pytest.approx(unchanged.use.recordings / 3, rel=0.01)


def test_shared_features_are_those_of_the_leaner_chip(corpus):
    rich = chipsim.load_spec("remote")
    fewer_bands = chipsim.load_spec(rich, {"scf.centres_hz": rich.scf.centres_hz[1::2]})
    coarser = chipsim.load_spec(fewer_bands, {"downsampler.frames": 24, "vq_memory.bits": 6})
    clips = [Clip(file, "yes") for file in sorted((corpus / "test/yes").iterdir())]
    codes = [one.codes for one in hear(clips, [Variant(spec) for spec in (rich, fewer_bands, coarser)])]
    examples = Examples(("yes",), None, None, codes[0], None, None, [])
    assert np.array_equal(as_heard_by(fewer_bands, examples, rich).codes, codes[1])
    assert np.abs(as_heard_by(coarser, examples, rich).codes.astype(int) - codes[2]).mean() < 1


def test_the_new_review_file_may_be_read_although_an_old_one_was_replaced(tmp_path):
    (file := tmp_path / outputs.REVIEW_FILE).write_text("old")
    os.link(file, tmp_path / "same inode")
    with guarded():
        outputs.reserve_all(tmp_path)
        outputs.clear(tmp_path)
        os.link(tmp_path / "same inode", file)  # as when the file system gives the new file the old one's inode
        assert read_text(file, "review", 100) == "old"
