"""A review's figures, held against the commands that it gathers them from."""

import json
import os
import shutil
import tomllib
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

import chipsim
from chipsim.formats.audio.audio_file import write_wav
from chipsim.formats.settings.review_file import TEMPLATE, read_brief
from chipsim.studies.limits.limits import Limit
from chipsim.studies.review import measure
from chipsim.studies.review.checks import limits_check, model_checks
from tests.support import RATE, hiss

pytestmark = pytest.mark.filterwarnings("ignore::chipsim.ChipsimWarning")


@pytest.fixture
def brief(enhanced_rom, corpus, tmp_path):
    """Writes a review's file, which names its ROM by a path from itself."""
    chipsim.save_rom(enhanced_rom, tmp_path / "<i>.rom")

    def write(required, keys="run = []", files=corpus / "test"):
        head = f"rom = '<i>.rom'\ncorpus = '{files}'\ntech = 'sky130'\ndies = 2\n"
        (tmp_path / "review.toml").write_text(f"{head}{keys}\n[require]\n{required}\n")
        return tmp_path / "review.toml"

    return write


def test_verdicts_blame_and_changes(cli, brief, enhanced_rom, corpus, tmp_path):
    costs, old = chipsim.budget(enhanced_rom, tech="sky130"), tmp_path / "old"
    failed = cli("review", brief("min_accuracy = 0.5\nmax_area_mm2 = 1\nmin_yield = 0.99"), "-o", old, "--json")
    accuracy, area, dies = failed.json["requirements"]
    assert (failed.status, failed.json["passed"], failed.json["complete"]) == (1, False, False)
    assert json.loads((old / "review.json").read_text()) == failed.json
    assert (accuracy["value"], accuracy["passed"]) == (chipsim.room(enhanced_rom, corpus / "test").accuracy, True)
    assert (area["value"], area["passed"]) == (costs.area_mm2, False)
    assert area["margin"] == 1 - area["worst_value"] <= 1 - area["value"]
    assert area["weighs_most"] == max(costs.blocks, key=lambda block: block.area_mm2).name
    assert not dies["passed"], "two dies cannot show 99 %"
    cases = ElementTree.parse(old / "junit.xml").iter("testcase")
    assert {case.get("name"): [child.tag for child in case] for case in cases} == {
        "min_accuracy": [],
        "max_area_mm2": ["failure"],
        "min_yield": ["failure"],
        "rules": [],
        **{check: ["skipped"] for check in ("limits", "golden", "rtl", "spice")},
    }
    page = (old / "review.html").read_text()
    assert ("<i>" in page, page.count(">NOT RUN<")) == (False, 4)

    file = brief("min_accuracy = 0.5\nmax_area_mm2 = 9", "run = []\nset = { 'store.seconds' = 4.0 }")
    passed = cli("review", file, "-o", tmp_path / "new", "--against", old, "--json")
    changes = {change["name"]: (change["old"], change["new"]) for change in passed.json["changes"]}
    assert (passed.status, changes["passed"]) == (0, (False, True))
    assert changes["store.seconds"] == (enhanced_rom.spec.store.seconds, 4.0)
    assert not {"corpus", "ROM", "min_accuracy: limit"} & changes.keys()


def test_a_check_without_its_program_is_not_run(brief, enhanced_rom, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda *_, **__: None)
    checks = model_checks(read_brief(brief("min_yield = 0.5", "run = ['rtl', 'spice']")), enhanced_rom)
    assert [(check.state, "install" in check.detail) for check in checks][1:] == [("not run", True)] * 2


@pytest.mark.parametrize(
    ("required", "keys", "cause"),
    [
        ("", "", "requires nothing"),
        ("min_acuracy = 0.9", "", "min_accuracy"),
        ("min_accuracy = 90", "", "min_accuracy"),
        ("min_battery_years = 1", "", "battery_mah"),
        ("max_false_accepts_per_hour = 1", "", "key day"),
        ("min_yield = 0.5\nseed = 1", "", "above the first"),
        ("min_yield = 0.5", "day = 'lost.toml'", "lost.toml"),
        ("max_other_words = 0.1", "", "key other_words"),
        ("min_yield = 0.5", "confidence = 95", "confidence"),
        ("min_yield = 0.5", "words = ['yes', 'maybe']", "no files of 'maybe'"),
        ("[require.scenes.tv]\nmin_accuracy = 0.5", "", "needs the key day"),
        ("[require.scenes.tv]\nmin_yield = 0.5", "", "figure of the whole chip"),
        ("[require.scenes.tv]\nmin_acuracy = 0.5", "", "did you mean 'min_accuracy'"),
    ],
)
def test_a_bad_file_is_refused_before_the_work(cli, brief, tmp_path, required, keys, cause):
    assert cause in cli("review", brief(required, keys), "-o", tmp_path / "out").error
    assert not list(tmp_path.glob("out/*"))


def test_the_file_to_start_from_names_what_comes_with_it(cli, enhanced_rom, tmp_path, monkeypatch):
    monkeypatch.setattr("chipsim.studies.review.example.train", lambda *_, **__: enhanced_rom)
    assert cli("review", "--init", "-o", tmp_path).status == 0
    keys = tomllib.loads(TEMPLATE.read_text())
    assert all((tmp_path / keys[key]).exists() for key in ("rom", "corpus", "day", "golden"))
    brief = read_brief(tmp_path / "review.toml")
    assert (brief.confidence, brief.require.model_dump(exclude_none=True)) == (0.95, keys["require"])
    assert "would be lost" in cli("review", "--init", "-o", tmp_path).error


def test_few_files_leave_a_requirement_unproved_and_a_scene_is_judged_alone(cli, brief, corpus, tmp_path):
    write_wav(tmp_path / "hiss.wav", hiss(2), RATE)
    loud = "[[scene]]\nname = 'loud'\nhours = 1\nbackground = 'hiss.wav'\nlevel_dbfs = -20\nsnr_db = -20\n"
    (tmp_path / "day.toml").write_text(loud)
    required = "min_accuracy = 0.8\nmax_wrong_commands = 0.5\nmax_other_words = 0.5\nmin_useful_years = 0.5\n"
    keys = f"run = []\nconfidence = 0.99\nday = 'day.toml'\nother_words = '{corpus / 'test/go'}'\nwords = ['yes', 'no']"
    file = brief(required + "[require.scenes.loud]\nmin_accuracy = 0.5\n[design]\nstart = 'home'", keys)
    ran = cli("review", file, "-o", tmp_path / "out", "--json")
    found = {one["name"]: one for one in ran.json["requirements"]}
    assert {name: one["verdict"] for name, one in found.items()} == {
        "min_accuracy": "unproved",
        "max_wrong_commands": "pass",
        "max_other_words": "fail",
        "min_useful_years": "unproved",
        "scenes.loud.min_accuracy": "fail",
    }
    assert all(one["interval"][0] <= one["value"] <= one["interval"][1] for one in found.values())
    assert f"{found['min_accuracy']['more_needed']:.0f} more files" in ran.err
    assert (ran.status, ran.json["untested_words"], ran.json["independent"]) == (1, ["go", "stop"], True)
    said = [line.removeprefix("warning: ") for line in ran.err.splitlines() if line.startswith("warning: ")]
    assert said == ran.json["warnings"]
    junit, page = ElementTree.parse(tmp_path / "out/junit.xml"), (tmp_path / "out/review.html").read_text()
    assert all(warning in junit.findtext(".//system-err") for warning in said)
    assert all(text in page for text in ("are taken as silent", "go, no, stop, yes", "Confusion", "UNPROVED"))
    (tmp_path / "day.toml").write_text(loud.replace("loud", "lout"))
    assert "did you mean 'lout'" in cli("review", file, "-o", tmp_path / "out").error
    assert not list(tmp_path.glob("out/*")), "the earlier verdict must not stand for a review that stopped"


@pytest.mark.parametrize(("required", "lots"), [("min_accuracy = 0.5", 1), ("min_yield = 0.5", 3)])
def test_dies_run_at_the_corners_only_for_a_required_yield(brief, monkeypatch, required, lots):
    chips = []
    monkeypatch.setattr(
        measure, "die_yield", lambda rom, *args, **_: chips.append(rom) or chipsim.die_yield(rom, *args, effect_dies=0)
    )
    chipsim.review(brief(required))
    assert len({rom.spec.corner for rom in chips}) == len(chips) == lots


def test_training_files_fail_a_review(brief, corpus):
    result = chipsim.review(brief("min_accuracy = 0.5", files=corpus / "train"))
    assert (result.passed, result.requirements[0].verdict) == (False, "unproved")
    assert "48 of the 48 files" in next(check.detail for check in result.checks if check.state == "failed")


def test_a_word_that_is_never_right_fails_a_good_total(brief, corpus, tmp_path):
    files = shutil.copytree(corpus / "test", tmp_path / "files", ignore=shutil.ignore_patterns("go"))
    shutil.copytree(corpus / "test/stop", files / "go")
    (accuracy,) = chipsim.review(brief("min_accuracy = 0.5", files=files)).requirements
    assert (accuracy.margin > 0, accuracy.verdict, "'go' is never right" in accuracy.why) == (True, "fail", True)


def test_a_filter_that_oscillates_at_one_corner_fails_the_review(cli, tmp_path, corpus):
    keys = "'scf.model' = 'circuit', 'scf.opamp_gbw_hz' = 2e6"
    text = f"rom = 'home'\ncorpus = '{corpus / 'test'}'\nwords = ['no']\ndies = 1\nrun = []\nset = {{ {keys} }}\n"
    (tmp_path / "review.toml").write_text(text + "require.max_latency_s = 1")
    ran = cli("review", tmp_path / "review.toml", "-o", tmp_path, "--json")
    assert (ran.status, ran.json["requirements"][0]["verdict"], ran.json["independent"]) == (1, "unproved", None)
    assert "does not work at the slow corner" in (tmp_path / "review.html").read_text()


def test_a_program_that_fails_is_a_failed_check(brief, enhanced_rom, tmp_path, monkeypatch):
    (tmp_path / "ngspice").write_text("#!/bin/sh\necho 'Error: timestep too small' >&2; exit 1\n")
    (tmp_path / "ngspice").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    *_, spice = model_checks(read_brief(brief("min_yield = 0.5", "run = ['spice']")), enhanced_rom)
    assert (spice.state, "timestep too small" in spice.detail) == ("failed", True)


def test_the_golden_check_is_of_this_chip_or_no_pass(brief, rom, enhanced_rom, corpus, tmp_path):
    def state(keys, chip):
        return next(model_checks(read_brief(brief("min_yield = 0.5", f"run = ['golden']\n{keys}")), chip)).state

    chipsim.export_golden([corpus / "test/yes/voice6_0.wav"], tmp_path / "gold", enhanced_rom)
    louder = chipsim.load_rom(enhanced_rom, {"input.gain_db": 3})
    assert [state("golden = 'gold'", chip) for chip in (enhanced_rom, rom, louder)] == ["passed", "failed", "failed"]
    assert state("", enhanced_rom) == "not run"


def test_limits_that_ask_for_more_than_the_spec_has_are_named():
    spec = chipsim.load_spec("home", {"scf.offset_sigma": 0.005, "scf.opamp_gbw_hz": 2e7})
    asked = {"scf.offset_sigma": ("at most", 0.001), "scf.opamp_gbw_hz": ("at least", 1e7)}
    limits = [Limit(key, None, value, "", bound, True, {}, False, []) for key, (bound, value) in asked.items()]
    result = SimpleNamespace(limits=limits, too_little=[], together_accuracy=1, nominal_accuracy=1, proved=True)
    with pytest.warns(chipsim.ChipsimWarning, match=r"has: scf\.offset_sigma is 0\.005, and should be at most 0\.001$"):
        assert "'scf.offset_sigma'" in limits_check(result, spec).detail
