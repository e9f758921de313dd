"""No study takes copies, training audio or a missing word for evidence in silence."""

import shutil
import warnings

import numpy as np
import pytest
import soundfile

import chipsim
from chipsim import ChipsimWarning
from chipsim.batch.clips import Clip
from chipsim.batch.fingerprints import fingerprint, fingerprints
from chipsim.batch.workers import Workers
from tests.conftest import QUICK
from tests.support import RATE, hiss


@pytest.fixture(scope="module")
def leaky(corpus, tmp_path_factory):
    """The test corpus, and one training file under another name and in another format."""
    folder = shutil.copytree(corpus / "test", tmp_path_factory.mktemp("leaky") / "test")
    soundfile.write(folder / "yes/new.caf", *soundfile.read(corpus / "train/yes/voice0_0.wav"), "DOUBLE")
    return folder


def test_a_fingerprint_is_of_the_samples_alone(tmp_path):
    samples = np.round(hiss(0.1) * 2**15) / 2**15
    formats = {"a.wav": "PCM_16", "b.flac": "PCM_24", "c.aiff": "FLOAT"}
    for name, subtype in formats.items():
        soundfile.write(tmp_path / name, samples, RATE, subtype)
    soundfile.write(tmp_path / "stereo.wav", np.column_stack([samples, samples]), RATE)
    found = {fingerprint(Clip(tmp_path / name, "")) for name in (*formats, "stereo.wav")}
    assert found == {fingerprint(Clip(samples, ""))}
    soundfile.write(tmp_path / "a.wav", samples[::-1], RATE)
    assert fingerprint(Clip(tmp_path / "a.wav", "")) not in found


@pytest.mark.parametrize("count", [0, 2, 150])
def test_fingerprints_keep_their_order_and_even_two_files_are_shared_among_threads(count):
    clips, pool, tasks = [Clip(np.full(4, place / 256), "") for place in range(count)], Workers(), []
    pool.submit = lambda function, task: tasks.append(task) or (lambda: function(task))
    assert fingerprints(clips, pool) == list(map(fingerprint, clips))
    assert len(tasks) >= min(count, 2)


def test_the_method_of_the_fingerprints_that_stored_roms_hold_stays_the_same():
    # printf '\0\0\0\0\0\0\0?' | sha256sum, which is 0 and 0.5 as little-endian floats
    assert fingerprint(Clip(np.array([-0.0, 0.5]), "")) == "0051cfd064ea4a91"


@pytest.mark.parametrize(
    "command",
    [
        "eval {test} --rom {rom}",
        "room {test} --rom {rom}",
        "yield {test} --rom {rom} --dies 1 --effect-dies 0",
        "sweep {train} {test} --vary vq.codewords=2",
        "compare {train} {test} --only matrix",
    ],
)
def test_each_study_warns_of_a_training_file_under_another_name(cli, corpus, rom_file, leaky, command):
    ran = cli(*command.format(train=corpus / "train", test=leaky, rom=rom_file).split())
    assert "1 of the 25 files of the corpus trained the ROM (such as" in ran.err


def test_an_honest_test_gets_no_warning_and_an_old_rom_says_that_it_cannot_tell(cli, enhanced_rom, corpus):
    with warnings.catch_warnings(action="error"):
        chipsim.evaluate(enhanced_rom, corpus / "test")
    assert "cannot tell" in cli("eval", corpus / "test", "--rom", "enhanced").err


def test_copies_count_once_and_shared_speakers_and_missing_words_are_named(cli, rom_file, corpus, tmp_path):
    shutil.copytree(corpus / "test/yes", tmp_path / "yes")
    (tmp_path / "yes/voice6_0.wav").rename(tmp_path / "yes/voice0_9.wav")
    shutil.copy(tmp_path / "yes/voice7_0.wav", tmp_path / "yes/voice7_0 (1).wav")
    shutil.copytree(corpus / "test/stop", tmp_path / "no")
    ran = cli("eval", tmp_path, "--rom", rom_file, "--json")
    assert ran.json["files"] == 12
    for warning in ("1 of the 13 files", "trained the ROM ('voice0')", "nothing of 'go', 'stop'", "no file of 'no'"):
        assert warning in ran.err


def test_a_rom_keeps_its_training_audio_through_a_file_and_another_width_of_cell(rom, rom_file):
    assert (len(rom.trained_on.fingerprints), len(rom.trained_on.speakers)) == (48, 6)
    assert chipsim.load_rom(rom_file, {"rom.bits": 6}).trained_on == rom.trained_on


def test_a_rom_of_one_word_that_rejects_nothing_is_no_pass(cli, corpus, tmp_path):
    shutil.copytree(corpus / "train/yes", tmp_path / "train/yes")
    shutil.copytree(corpus / "test/no", tmp_path / "test/yes")
    assert "answers 'yes' to every sound" in cli("train", tmp_path / "train", "-o", tmp_path / "one.rom").err
    ran = cli("eval", tmp_path / "test", "--rom", tmp_path / "one.rom", "--min-accuracy", 0.5, "--json")
    assert (ran.json["accuracy"], ran.status) == (1, 1)


def test_train_says_when_it_misses_the_false_reject_rate(corpus):
    keys = {"decision.false_reject_rate": 0.2, "decision.min_margin": 10**9}
    with pytest.warns(ChipsimWarning, match=r"misses decision\.false_reject_rate = 0\.2.* 100\.0 %"):
        chipsim.train(corpus / "train", chipsim.load_spec("enhanced", QUICK | keys))


def test_a_rom_and_its_budget_agree_on_the_words_that_would_fit(cli):
    shown, budget = cli("rom", "show", "home", "--json").json, chipsim.budget("home")
    assert (shown["max_words"], shown["rom_max_words"]) == (budget.max_words, budget.rom_max_words)
