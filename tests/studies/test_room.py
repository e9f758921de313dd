"""`room` against scenes whose answers are known, and training on a background."""

import dataclasses
import itertools
import shutil

import numpy as np
import pytest

import chipsim
from chipsim import ChipsimError, room
from chipsim.batch.clips import Clip, background_clips, clips_of
from chipsim.batch.echoes import read_response
from chipsim.batch.workers import IN_PLACE
from chipsim.formats.audio.audio_file import write_wav
from chipsim.formats.settings.day_file import Scene
from chipsim.stimuli.room import echoes as synthetic_echoes
from chipsim.stimuli.signals import active_rms
from chipsim.stimuli.words import synthesise
from chipsim.studies.room.sounds import commands_in, measured
from chipsim.training import garbage
from tests.conftest import QUICK
from tests.support import RATE, hiss, quiet


@pytest.fixture(scope="module")
def knocks(tmp_path_factory):
    """A minute with a burst of 0.3 s every 5 s: 720 an hour."""
    path = tmp_path_factory.mktemp("room") / "knocks.wav"
    write_wav(path, np.tile(np.concatenate([quiet(2), hiss(0.3), quiet(2.7)]), 12), RATE)
    return path


def responses_in(path):
    return [read_response(clip, RATE) for clip in background_clips(path)]


def day_file(folder, text):
    (folder / "day.toml").write_text(text)
    return folder / "day.toml"


def test_in_silence_it_agrees_with_eval_and_the_budget(enhanced_rom, corpus):
    result = room(enhanced_rom, corpus / "test")
    assert result.accuracy == pytest.approx(chipsim.evaluate(enhanced_rom, corpus / "test").accuracy, abs=0.05)
    assert (result.background_hours, result.false_accepts_per_hour, result.missed) == (0, 0, 0)
    assert result.useful_life_years == pytest.approx(100_000 * np.exp(-2.32635 * 0.3) / 100 / 365.25, rel=1e-4)


def test_false_accepts_are_counted_on_the_background_alone_and_a_threshold_removes_them(enhanced_rom, corpus, knocks):
    result = room(enhanced_rom, corpus / "test", background=knocks)
    assert (result.false_accepts_per_hour, result.background_hours) == pytest.approx((720, 1 / 60))
    assert result.false_accepts_interval == pytest.approx((6.201 * 60, 20.962 * 60), rel=1e-3)  # Garwood's, for 12
    assert [wake.file_s for wake in result.scenes[0].wakes] == pytest.approx(2 + 5 * np.arange(12), abs=0.05)
    assert result.memory_useful_life_years["vq_memory"] == pytest.approx(49_762 / (720 * 24 + 100) / 365.25, rel=0.01)
    point = result.curve[len(result.curve) // 2]
    strict = room(
        chipsim.load_rom(enhanced_rom, {"decision.min_margin": point.min_margin}), corpus / "test", background=knocks
    )
    assert (strict.accuracy, strict.missed, strict.false_accepts_per_hour) == dataclasses.astuple(point)[1:4]
    assert strict.missed > 0
    assert strict.accuracy + strict.wrong + strict.missed == pytest.approx(1)


def test_levels_are_those_asked_for(enhanced_rom, corpus, tmp_path):
    write_wav(tmp_path / "hiss.wav", hiss(3, 0.2), RATE)
    write_wav(tmp_path / "echo.wav", np.array([0, 0.1, 0, 0.05]), RATE)
    scene = Scene(hours=1, background=tmp_path / "hiss.wav", level_dbfs=-70, snr_db=50, echoes=tmp_path / "echo.wav")
    sounds, echoes = [measured(Clip(tmp_path / "hiss.wav", ""), RATE)], responses_in(scene.echoes)
    lead, _, command, _ = commands_in(clips_of(corpus / "test", "test")[:1], scene, sounds, echoes, enhanced_rom, 0)
    assert 20 * np.log10([lead.samples.std(), active_rms(command.samples)]) == pytest.approx([-70, -20], abs=0.05)


def test_a_day_weighs_its_scenes_by_their_hours_and_the_budget_agrees(cli, enhanced_rom, corpus, knocks, tmp_path):
    scene = f"[[scene]]\nhours = 6\nbackground = '{knocks}'\n"
    day = day_file(tmp_path, f"commands = 50\n{scene}name = '<b>'\n{scene}push_to_talk = true\n")
    chipsim.save_rom(enhanced_rom, rom := tmp_path / "e.rom")
    ran = cli("room", corpus / "test", "--rom", rom, "--day", day, "--json", "--html", tmp_path / "r.html")
    assert "the other 12 are taken as silent" in ran.err
    assert [scene["false_accepts_per_hour"] for scene in ran.json["scenes"]] == pytest.approx([720, 0, 0])
    assert ran.json["false_accepts_per_hour"] == pytest.approx(180)
    years = 49_762 / (720 * 6 + 50) / 365.25
    assert ran.json["useful_life_years"] == pytest.approx(years, rel=0.01)
    assert cli("budget", "--rom", rom, "--day", day, "--json").json["useful_life_years"] == pytest.approx(
        years, rel=0.01
    )
    assert "<b>" not in (tmp_path / "r.html").read_text()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[[scene]]\nhours = 25", "hours: it must be less than or equal to 24"),
        ("[[scene]]\nhours = 20\n[[scene]]\nhours = 5", "last 25 hours"),
        ("[[scene]]\nhours = 24\nsnr = 3", "did you mean 'snr_db'"),
        ("[[scene]]\nhours = 24\nsnr_db = 3", "an SNR needs a background"),
        ("[[scene]]\nhours = 24\nbackground = 'nowhere'", "nowhere"),
        ("[scene]\nhours = 24", r"\[\[scene\]\]"),
        ("commands = 99999\n[[scene]]\nhours = 24", "do not fit in a day"),
        ("hours =", "not valid TOML"),
    ],
)
def test_a_bad_day_is_refused_by_its_cause(tmp_path, text, cause):
    with pytest.raises(ChipsimError, match=cause):
        chipsim.budget("enhanced", day=day_file(tmp_path, text))


def test_a_silent_background_and_a_day_with_a_scenes_options_are_refused(rom, corpus, tmp_path):
    write_wav(tmp_path / "silent.wav", quiet(2), RATE)
    with pytest.raises(ChipsimError, match=r"silent\.wav is silent"):
        room(rom, corpus / "test", background=tmp_path / "silent.wav")
    with pytest.raises(ChipsimError, match="not both"):
        room(rom, corpus / "test", day=tmp_path / "day.toml", snr_db=20)


@pytest.mark.filterwarnings("ignore:the thresholds rest on")
def test_a_background_teaches_the_rom_to_reject_it(enhanced_rom, corpus, tmp_path):
    for voice, word in itertools.product(range(9), ("left", "down")):
        write_wav(
            tmp_path / ("known" if voice < 6 else "new") / f"{word}{voice}.wav", synthesise(word, voice, 0, RATE), RATE
        )
    spec = chipsim.load_spec("home", QUICK | {"training.examples": 400, "training.steps": 300})
    taught = chipsim.train(corpus / "train", spec, background=tmp_path / "known")
    before, after = (room(rom, corpus / "test", other_words=tmp_path / "new") for rom in (enhanced_rom, taught))
    assert (before.other_words_accepted, taught.words) == (1, enhanced_rom.words)
    assert after.other_words_accepted < 0.4 < after.accuracy
    with pytest.raises(ChipsimError, match="both a command and a background"):
        chipsim.train(corpus / "train", spec, background=corpus)


def test_copies_count_once_and_a_silent_file_is_skipped(enhanced_rom, corpus, knocks, tmp_path):
    for copy in range(3):
        shutil.copy(knocks, tmp_path / f"knocks ({copy}).wav")
    write_wav(tmp_path / "zeros.wav", quiet(2), RATE)
    day = day_file(tmp_path, 2 * "[[scene]]\nhours = 12\nbackground = '.'\n")
    with pytest.warns(chipsim.ChipsimWarning) as caught:
        result = room(enhanced_rom, corpus / "test", day=day)
    assert result.background_hours == pytest.approx(1 / 60)
    assert result.false_accepts_interval == pytest.approx((6.201 * 60, 20.962 * 60), rel=1e-3)
    said = " ".join(str(warning.message) for warning in caught)
    assert "2 of the 4 files of the background are copies" in said
    assert "silent files are skipped" in said


def test_a_life_has_the_interval_of_the_wakes_that_it_rests_on(enhanced_rom, knocks, tmp_path):
    day = day_file(tmp_path, f"commands = 1\n[[scene]]\nhours = 24\nbackground = '{knocks}'\n")
    budget = chipsim.budget(enhanced_rom, day=day, tech="sky130", battery_mah=100)
    years = budget.useful_life_years
    assert budget.useful_life_interval == pytest.approx((years * 12 / 20.962, years * 12 / 6.201), rel=1e-3)
    listening_j = budget.listening_w * 86_400
    days_j = [listening_j + (budget.day_energy_j - listening_j) * wakes / 12 for wakes in (20.962, 6.201)]
    assert budget.battery_interval == pytest.approx([100 * 3.6 * 1.8 / day_j / 365.25 for day_j in days_j], rel=0.01)
    assert chipsim.budget(enhanced_rom).useful_life_interval is None


def test_a_background_that_wakes_nothing_still_leaves_room_for_wakes(enhanced_rom, tmp_path):
    write_wav(tmp_path / "hum.wav", hiss(30), RATE)
    day = day_file(tmp_path, "[[scene]]\nhours = 24\nbackground = 'hum.wav'\nlevel_dbfs = -100\n")
    budget = chipsim.budget(enhanced_rom, day=day)
    most_wakes = -np.log(0.025) * 86_400 / 30
    assert budget.useful_life_interval == pytest.approx(
        (budget.useful_life_years * 100 / (100 + most_wakes), budget.useful_life_years), rel=0.01
    )


_TIME_S = np.arange(RATE) / RATE


@pytest.mark.parametrize(
    ("sound", "cause"),
    [
        (synthesise("stop", 0, 0, RATE), "no impulse response"),
        (hiss(1), "does not die away"),
        (0.5 * np.sin(2 * np.pi * 200 * _TIME_S) * np.exp(-10 * _TIME_S), "has a pitch"),
        (hiss(1) * _TIME_S, "to reach half of its peak"),
    ],
    ids=["word", "hiss", "bell", "swell"],
)
def test_a_sound_that_is_no_impulse_response_is_refused(tmp_path, sound, cause):
    write_wav(tmp_path / "echo.wav", sound, RATE)
    with pytest.raises(ChipsimError, match=cause):
        responses_in(tmp_path)


def test_rooms_of_any_size_are_taken_for_impulse_responses(tmp_path):
    write_wav(tmp_path / "diffuse.wav", hiss(1) * np.exp(-4 * _TIME_S), RATE)
    write_wav(tmp_path / "direct.wav", 0.5 * synthetic_echoes(RATE, np.random.default_rng(0), 6, 0.7), RATE)
    assert len(responses_in(tmp_path)) == 2


def test_a_background_past_what_training_holds_is_sampled_in_whole_files():
    files = [Clip(np.random.default_rng(take).normal(size=RATE), "") for take in range(100)]
    with pytest.warns(chipsim.ChipsimWarning, match="20 whole files out of 100"):
        sounds = garbage._read_sample(files, RATE, 20, 0, IN_PLACE)
    assert [len(sound) for sound in sounds] == [RATE] * 20
