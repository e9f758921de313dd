"""The golden check must pass as committed, and must blame the right block for a small fault in any."""

import dataclasses
import json
import shutil
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import signal

import chipsim
from chipsim import ChipsimError, check_golden
from chipsim.blocks.agc import model as agc
from chipsim.blocks.boost import model as boost
from chipsim.blocks.compressor import model as compressor
from chipsim.blocks.decision import model as decision
from chipsim.blocks.downsampler import model as downsampler
from chipsim.blocks.endpoint import six_steps
from chipsim.blocks.envelope import reference as lpf
from chipsim.blocks.projection import model as projection
from chipsim.blocks.store import model as store
from chipsim.blocks.vq import model as vq
from chipsim.blocks.vq_memory import model as vq_memory
from chipsim.chip import front_end, passes
from chipsim.formats.audio.audio_file import write_wav
from chipsim.formats.stored import suite
from chipsim.formats.stored.sealed import checksum
from chipsim.reference import wiring
from chipsim.reference.wiring import scf, wbf
from chipsim.signals import states
from chipsim.studies.golden.coverage import variants
from tests.support import RATE, mutations, quiet
from tools.corpora import ROOT

GOLDEN = ROOT / "golden"


def some_cases(folder, *names):
    shutil.copytree(GOLDEN, folder)
    manifest = suite.read_manifest(folder)
    manifest.cases = [case for case in manifest.cases if case.name in names]
    suite.write_manifest(folder, manifest)
    return folder


@pytest.fixture(scope="module")
def few(tmp_path_factory):
    return some_cases(tmp_path_factory.mktemp("golden") / "few", "level-step", "tie", "enhanced-chirp")


@pytest.fixture
def own(cli, corpus, rom_file, tmp_path):
    audio = shutil.copy(corpus / "test/yes/voice6_0.wav", tmp_path / "نعم */ <a>.wav".replace("/", ""))
    assert (
        cli("golden", "export", audio, "-o", tmp_path / "own", "--rom", rom_file, "--set", "store.seconds=0.1").status
        == 0
    )
    return tmp_path / "own"


def test_the_committed_suite_passes_and_reaches_every_goal(cli):
    ran = cli("golden", "check", GOLDEN, "--json")
    assert (ran.status, ran.json["passed"], ran.json["first_mismatch"]) == (0, True, None)
    assert [
        (kind, goal) for kind, goals in ran.json["coverage"].items() for goal, hit in goals.items() if not hit
    ] == []
    assert all(tuple(ran.json["coverage"][key]) == choices for key, choices in variants().items())
    assert (ran.json["decisions_changed"], ran.json["changed_decisions"]) == (False, [])
    assert sum(path.stat().st_size for path in GOLDEN.rglob("*")) < 4e6


@pytest.mark.parametrize("preset", ["thesis", "enhanced"])
def test_no_coefficient_is_so_near_a_tie_that_another_machine_could_round_it_apart(preset):
    spec = chipsim.load_spec(preset)
    for sos in (wbf.sections(spec), lpf.sections(spec), *scf.distinct_filters(spec)):
        steps = np.hstack([signal.normalize(row[:3] / row[0], row[3:]) for row in sos]) * 2.0**32
        assert np.abs(steps % 1 - 0.5).min() * 2.0**-32 > 1e-13


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("input.gain_db", 15.99),
        ("agc.attack_s", 0.309),
        ("agc.release_s", 1.03),
        ("agc.min_gain_db", -14.9),
        ("wbf.low_hz", 123.8),
        ("envelope.cutoff_hz", 30.9),
        ("endpoint.reference_dbfs", -64.9),
        ("store.bits", 15),
        ("trim.tail_s", 0.035),
        ("boost.peak_db", 69),
        ("scf.q", 4.48),
        ("compressor.top_db", 6.1),
        ("downsampler.flush_frames", 1),
        ("vq_memory.bits", 7),
        ("vq_memory.write_cycles", 161),
        ("vq.accumulator_bits", 18),
        ("decision.min_margin", 1),
    ],
)
def test_a_changed_key_is_blamed_on_its_block(few, key, value):
    result = check_golden(few, {key: value})
    assert not result.passed
    assert result.first_mismatch.block == key.partition(".")[0]
    assert result.spec_difference[key][1] == value


def wrapped(owner, name, change):
    original = getattr(owner, name)
    return owner, name, lambda *arguments: change(original(*arguments), *arguments)


def floored(number, *_):
    return dataclasses.replace(number, rounding="floor")


def slower(constants, *_):
    return (constants[0] / 1.03, *constants[1:])


def one_early(control, block, samples):
    return np.maximum(control[0] - 1, 0), control[1]


def last_of_a_tie(words, block, scores):
    return scores.shape[1] - 1 - scores[:, ::-1].argmin(axis=1)


FAULTS = {
    "agc": wrapped(agc, "_constants", slower),
    "endpoint": wrapped(six_steps, "constants", lambda wired, _: wired._replace(room=wired.room - 1)),
    "store": wrapped(store, "cell_format", floored),
    "boost": wrapped(boost.Boost, "process", lambda samples, *_: samples * 1.03),
    "compressor": wrapped(compressor, "_table", lambda table, *_: (table[0][::2].copy(), table[1][::2].copy())),
    "downsampler": wrapped(downsampler.Downsampler, "control", one_early),
    "vq_memory": wrapped(vq_memory, "cell_format", floored),
    "projection": wrapped(projection, "centred", lambda values, _: values + 1),
    "vq": wrapped(vq, "first_codewords", lambda firsts, _: firsts[:1] + firsts[:-1]),
    "decision": wrapped(decision.Decision, "process", last_of_a_tie),
    "clock": (states, "RESET_CYCLES", 2),
}


@pytest.mark.parametrize("block", FAULTS)
def test_a_fault_in_one_blocks_code_fails_that_block_alone(few, monkeypatch, block):
    monkeypatch.setattr(*FAULTS[block])
    result = check_golden(few)
    assert (result.failed_blocks, result.spec_difference) == ([block], {})


def test_a_fault_in_the_wiring_is_caught_by_the_whole_chip(few, monkeypatch):
    monkeypatch.setattr(*wrapped(front_end, "at_frames", lambda envelope, *_: envelope * 1.0001))
    assert check_golden(few).first_mismatch.signal == "envelope.out"


@pytest.mark.parametrize(
    "fault",
    [
        wrapped(front_end.FrontEnd, "in_lanes", lambda lanes, *_: [(lane[0] * 0.99, *lane[1:]) for lane in lanes]),
        wrapped(passes, "in_lanes", lambda envelopes, *_: (envelopes[0] * 1.01, *envelopes[1:])),
    ],
)
def test_a_fault_in_a_fused_kernel_is_caught(few, monkeypatch, fault):
    monkeypatch.setattr(*fault)
    assert check_golden(few).first_mismatch.signal == "vq_memory.code (in lanes)"


def test_the_trim_excuses_no_wrong_boundary(few, monkeypatch):
    late = wrapped(
        wiring,
        "record",
        lambda found, audio, spec: (dataclasses.replace(found[0], end=found[0].end + spec.trim.enabled), found[1]),
    )
    monkeypatch.setattr(*late)
    assert [error.block for error in check_golden(few).reference if not error.passed] == ["endpoint"]


def test_vectors_recorded_from_a_wrong_model_still_fail_against_the_reference(few, tmp_path, monkeypatch):
    folder = shutil.copytree(few, tmp_path / "suite")
    monkeypatch.setattr(*FAULTS["vq_memory"])
    changed = chipsim.update_golden(folder)
    assert "vq_memory.code" in changed["tie"]
    assert "compressor.out" not in changed["tie"]
    result = check_golden(folder)
    assert (result.bit_exact, result.passed) == (True, False)
    assert next(error.block for error in result.reference if not error.passed) == "vq_memory"


def test_vectors_recorded_from_wrong_wiring_fail_against_the_whole_reference(tmp_path, monkeypatch):
    folder, original = some_cases(tmp_path / "suite", "overlapped"), passes.one_stream
    monkeypatch.setattr(passes, "one_stream", lambda replay, *more: original(replay[::-1].copy(), *more))
    chipsim.update_golden(folder)
    assert [error.block for error in check_golden(folder).reference if not error.passed] == ["whole chip: features"]


def test_a_check_that_can_run_nothing_does_not_pass(tmp_path):
    keys = {"clock.frame_hz": 100, "scf.centres_hz": [500, 1000], "scf.replay_speedup": 1}
    with pytest.raises(ChipsimError, match="shape of the suite's ROM"):
        check_golden(some_cases(tmp_path / "suite", "enhanced"), keys)


def test_a_fresh_suite_with_a_curve_and_a_flush_is_within_tolerance(rom, corpus, tmp_path):
    keys = {
        "compressor.curve": [(0, -40), (0.01, -30), (2, 6)],
        "downsampler.flush_frames": 20,
        "scf.replay_speedup": 16,
    }
    chipsim.export_golden(corpus / "test/yes/voice6_0.wav", tmp_path, rom.with_spec(chipsim.load_spec(rom.spec, keys)))
    assert check_golden(tmp_path).passed


def test_a_failure_gives_status_1_junit_and_both_waveforms(cli, few, tmp_path):
    files = ("--junit", tmp_path / "j.xml", "--vcd", tmp_path, "--html", tmp_path / "g.html")
    ran = cli("golden", "check", few, "--set", "store.bits=15", "--json", *files)
    first = ran.json["first_mismatch"]
    assert (ran.status, first["block"], first["signal"]) == (1, "store", "store.code")
    assert abs(first["actual"] - first["expected"] / 2) <= 1
    assert first["cycle"] % 1024 == 0
    assert {case.get("name") for case in ElementTree.parse(tmp_path / "j.xml").findall(".//testcase[failure]")} == {
        "store"
    }
    assert (tmp_path / "expected.vcd").read_text() != (tmp_path / "actual.vcd").read_text()


def test_a_users_suite_checks_and_its_hex_is_the_vectors(cli, own):
    assert cli("golden", "check", own).status == 0
    (case,) = suite.read_manifest(own).cases
    cycles, codes = suite.read_vectors(own, case)["store.code"]
    assert codes.min() < 0
    assert (own / case.name / "store.code.hex").read_text() == "".join(f"{code % 65536:04x}\n" for code in codes)
    assert [int(line, 16) for line in (own / case.name / "store.code.cycles.hex").read_text().split()] == list(cycles)
    assert cli("golden", "update", own, "--json").json == {"changed": {}}


def test_export_never_replaces_a_folder_that_holds_anything_else(cli, own, corpus):
    again = ("golden", "export", corpus / "test/no/voice6_0.wav", "-o", own)
    (own / "notes.txt").write_text("mine")
    assert "notes.txt" in cli(*again).error
    (own / "notes.txt").unlink()
    assert cli(*again).status == 0


@pytest.mark.parametrize("pattern", ["*.rom", "*/vectors.npz", "*/stimulus.wav", "*/vq.score.hex", "manifest.json"])
def test_a_damaged_or_missing_file_is_named(cli, own, pattern):
    (path,) = own.glob(pattern)
    path.write_bytes(path.read_bytes()[:-3])
    assert path.name in cli("golden", "check", own).error
    path.unlink()
    assert path.name in cli("golden", "check", own).error


@pytest.mark.slow
def test_a_fuzzed_manifest_is_refused_or_checked_but_never_crashes(tmp_path):
    folder = some_cases(tmp_path / "suite", "one-frame")
    path, refused = folder / suite.MANIFEST, 0
    for damaged in mutations(path.read_bytes(), 400):
        try:  # sealed again where possible, so that the damage gets past the checksum
            document = {key: value for key, value in json.loads(damaged).items() if key != "sha256"}
            path.write_text(json.dumps(document | {"sha256": checksum(document)}))
        except ValueError:
            path.write_bytes(damaged)
        try:
            check_golden(folder)
        except ChipsimError:
            refused += 1
    assert 200 < refused < 400


@pytest.mark.parametrize(
    "edit", [{"name": "../x"}, {"rom": "/etc/x"}, {"files": {"../manifest.json": ""}}, {"dense": True}]
)
def test_a_manifest_cannot_reach_outside_its_suite_or_promise_what_it_lacks(tmp_path, edit):
    folder = some_cases(tmp_path / "suite", "tie")
    manifest = suite.read_manifest(folder)
    manifest.cases[0] = manifest.cases[0].model_copy(update=edit)
    suite.write_manifest(folder, manifest)
    with pytest.raises(ChipsimError, match=r"damaged|do not fit"):
        check_golden(folder)


def test_a_suite_without_a_word_does_not_pass(cli, tmp_path):
    write_wav(tmp_path / "silence.wav", quiet(0.5), RATE)
    assert "no word" in cli("golden", "export", tmp_path / "silence.wav", "-o", tmp_path / "suite").err
    ran = cli("golden", "check", tmp_path / "suite", "--junit", tmp_path / "j.xml")
    assert (ran.status, "passed" in ran.out) == (1, False)
    assert "vq, decision" in ElementTree.parse(tmp_path / "j.xml").find(".//failure").get("message")


@pytest.mark.filterwarnings("ignore::chipsim.ChipsimWarning")
def test_overrides_that_leave_out_most_cases_do_not_pass(tmp_path):
    folder = some_cases(tmp_path / "suite", "level-step", "store-full", "silence")
    result = check_golden(folder, {"endpoint.version": "v2"})
    assert (result.passed, result.skipped_cases) == (False, ["level-step", "store-full"])
    assert "only 1 of 3 cases" in result.too_little[-1]


def test_export_takes_folders_and_names_a_case_after_its_word(corpus, rom, tmp_path):
    for word in ("no", "yes"):
        (tmp_path / "words" / word).mkdir(parents=True)
        shutil.copy(corpus / "test" / word / "voice6_0.wav", tmp_path / "words" / word)
    assert chipsim.export_golden(tmp_path / "words", tmp_path / "suite", rom) == ["no_voice6_0", "yes_voice6_0"]
    assert chipsim.export_golden(tmp_path / "words/no/voice6_0.wav", tmp_path / "suite", rom) == ["voice6_0"]


def test_a_case_that_is_too_long_is_named_with_advice_that_can_be_followed(cli, corpus, tmp_path, monkeypatch):
    monkeypatch.setattr("chipsim.signals.trace.MAX_TRACE_VALUES", 1000)
    error = cli("golden", "export", corpus / "test/no/voice6_0.wav", "-o", tmp_path / "suite").error
    assert "voice6_0.wav" in error
    assert "cut it shorter" in error


def test_the_check_says_which_decisions_changed(cli, few):
    harmless = check_golden(few, {"store.bits": 15})
    assert (harmless.bit_exact, harmless.decisions_changed, harmless.decisions_compared) == (False, False, 3)
    line = "golden", "check", few, "--set", "decision.min_margin=1"  # only the tie has no margin
    assert cli(*line, "--json").json["changed_decisions"] == [{"case": "tie", "expected": ["yes"], "actual": [None]}]
    assert "Decisions: CHANGED in tie." in cli(*line).out
    deaf = check_golden(few, {"input.gain_db": -100})
    assert [one.actual for one in deaf.changed_decisions] == [[], [], []]


def test_an_update_with_overrides_makes_them_the_suites_own(cli, few, tmp_path):
    folder = shutil.copytree(few, tmp_path / "suite")
    before = (folder / suite.MANIFEST).read_bytes()
    assert "the case enhanced-chirp" in cli("golden", "update", folder, "--set", "vq.distance=l1").error
    assert (folder / suite.MANIFEST).read_bytes() == before
    sets = "--set", "vq_memory.bits=7", "--set", "clock.read_latency_cycles=1"
    assert "vq_memory.code" in cli("golden", "update", folder, *sets, "--json").json["changed"]["tie"]
    assert check_golden(folder).passed
    assert check_golden(folder, {"vq_memory.bits": 8}).first_mismatch.block == "vq_memory"
    assert chipsim.update_golden(folder, {"clock.gated": True}) == {"level-step": [], "tie": [], "enhanced-chirp": []}
    assert chipsim.update_golden(folder, {"clock.gated": True}) == {}


def test_coverage_leaves_out_what_the_spec_cannot_reach(own):
    coverage = check_golden(own).coverage
    assert list(coverage["endpoint transitions"]) == ["listen→record", "record→done", "record→full"]
    assert coverage["endpoint transitions"]["record→done"] is False  # its word fills the store
    assert list(coverage["sequencer states"]) == ["listen", "record", "pass", "search", "decide"]
    assert list(coverage["saturations"]) == ["agc", "store", "compressor"]
    assert "rejection" not in coverage["corners"]
    assert coverage["vq.method"] == {"overlapped": True}
    assert check_golden(own, {"decision.max_score": 10**7}).coverage["corners"]["rejection"] is False
