"""The limits, held against `eval` with the same keys."""

import dataclasses

import pytest

import chipsim
from chipsim.spec.keys import Imperfection
from chipsim.studies.limits import alone, limits, together, trials

pytestmark = pytest.mark.filterwarnings("ignore::chipsim.ChipsimWarning")
FEW = ("scf.centre_error", "vq_memory.bits", "vq_memory.read_sigma_lsb", "scf.opamp_gbw_hz")


@pytest.fixture(autouse=True)
def few_keys(monkeypatch):
    every = alone.imperfections
    for module in (alone, together, limits):
        monkeypatch.setattr(module, "imperfections", lambda spec: {key: every(spec)[key] for key in FEW})
    monkeypatch.setattr(together, "_PROOF_DIES", 2)


def test_each_limit_is_borne_the_next_value_is_not_and_the_set_holds(enhanced_rom, corpus):
    def accuracy(keys, die=None):
        return chipsim.evaluate(chipsim.load_rom(enhanced_rom, keys), corpus / "test", die=chipsim.Die(die)).accuracy

    result = chipsim.limits(enhanced_rom, corpus / "test", max_loss=0.25)
    least, by_key = result.nominal_accuracy - 0.25, {limit.key: limit for limit in result.limits}
    assert (result.nominal_accuracy, result.proved) == (accuracy({}), True)
    gbw = by_key["scf.opamp_gbw_hz"]
    assert (gbw.alone, gbw.reached) == (gbw.curve[-2].value, True)
    assert gbw.curve[-2].loss <= 0.25 < gbw.curve[-1].loss
    assert accuracy({gbw.key: gbw.alone} | gbw.settings) >= least
    for rung in by_key["scf.centre_error"].curve[-2:]:
        worse_sign = min(accuracy({"scf.centre_error": sign * rung.value}) for sign in (1, -1))
        assert rung.loss == pytest.approx(result.nominal_accuracy - worse_sign)
    assert gbw.together >= gbw.alone
    whole_set = {key: limit.together for key, limit in by_key.items()} | {"scf.model": "circuit"}
    assert min(accuracy(whole_set, die=77), result.together_accuracy) >= least


def test_it_resumes_and_says_when_the_corpus_is_too_small(cli, rom_file, corpus, tmp_path, monkeypatch):
    line = "limits", corpus / "test", "--rom", rom_file, "--journal", tmp_path / "j", "--json"
    first = cli(*line, "--html", tmp_path / "l.html")
    assert (first.status, first.json["proved"]) == (0, False)
    assert "too small to tell" in first.err
    monkeypatch.setattr(trials.Journal, "add", None)
    assert cli(*line).json == first.json


def test_a_ladder_runs_from_mild_to_harsh():
    assert Imperfection("bits", "bits", 16, 5).ladder(8) == [8, 7, 6, 5]
    assert Imperfection("x", "V", 1, 2048).ladder(0)[:7] == [1, 2, 4, 8, 16, 32, 64]


@pytest.mark.parametrize(
    ("unit", "mild", "harsh", "quartered"),
    [("V", 1, 9, 1.25), ("bits", 16, 1, 7), ("dB", 90, 2, 17.04), ("F", 9, 1, 80), ("Hz", 9, 1, 20)],
)
def test_a_quarter_of_an_error(unit, mild, harsh, quartered):
    assert Imperfection("x", unit, mild, harsh).eased(5, 0.25) == pytest.approx(quartered, abs=0.01)


def test_what_a_worst_die_drew_pins_the_same_error(rom, corpus):
    lot = chipsim.die_yield(rom, corpus / "test", 2, effect_dies=0)
    die, error = chipsim.Die(lot.worst_dies[0]), lot.worst_draws[0]["scf.centre_error"]
    pinned = dataclasses.replace(rom, spec=chipsim.load_spec(rom.spec, {"scf.centre_error": error}))
    drawn, set_ = (
        chipsim.bench("scf", *chip[:1], die=chip[1]).bands[3]["centre_hz"]
        for chip in ((rom, die), (pinned, chipsim.Die()))
    )
    assert abs(error) > 1e-4
    assert drawn == pytest.approx(set_, rel=5e-5)


@pytest.mark.parametrize("first_flipping", range(13))
@pytest.mark.parametrize("later", [0, 1, 3])
def test_skipping_mild_rungs_finds_the_first_costly_one_and_the_one_before_it(first_flipping, later):
    first_costly, tried = first_flipping + later, {}
    while (place := alone.next_rung(tried, 12, 0.01)) is not None:
        assert place not in tried
        flipped, loss = 0.05 * (place >= first_flipping), 0.02 * (place >= first_costly)
        tried[place] = alone.Rung(place, loss, (0, 0), flipped)
    assert {*range(first_flipping - 1, first_costly + 1)} & {*range(12)} <= tried.keys()
    assert len(tried) <= 4 + later
