"""The RTL under Verilator: on a golden suite (the committed one, or the folder in CHIPSIM_SUITE), and each preset."""

import os
from pathlib import Path

import pytest

import chipsim
from chipsim.export.rtl.bench import default_audio
from chipsim.formats.stored import suite
from chipsim.spec.overrides import PRESETS
from chipsim.studies.golden.record import load_case
from tools.cosim.exported import export

OWN = os.environ.get("CHIPSIM_SUITE")
FOLDER = Path(OWN or Path(__file__).parents[2] / "golden").resolve()
MANIFEST = suite.read_manifest(FOLDER)
LONG_CYCLES = 80_000_000


@pytest.mark.parametrize("case", MANIFEST.cases, ids=lambda case: case.name)
def test_the_rtl_equals_the_stored_vectors(case: suite.Case, tmp_path: Path) -> None:
    audio, rom = load_case(FOLDER, MANIFEST, case)
    stored = suite.read_vectors(FOLDER, case)
    if not OWN and stored["clock.state"][0][-1] > LONG_CYCLES and set(rom.spec.speedups) == {1}:
        # Many of our own cases are the same slow passes. They are replayed faster, and held to the model.
        rom, stored = chipsim.load_rom(rom, {"scf.replay_speedup": 32}), {}
    if mismatch := export(rom, audio, tmp_path, stored).first_mismatch("verilator"):
        pytest.fail(str(mismatch), pytrace=False)


def test_the_suite_decides_a_word() -> None:
    assert any(case.signals["decision.word"].count for case in MANIFEST.cases)


@pytest.mark.parametrize("preset", PRESETS)
def test_a_whole_word_of_each_preset(preset: str, tmp_path: Path) -> None:
    rom = chipsim.load_rom(preset)
    chip = export(rom, default_audio(rom.spec)[0], tmp_path)
    assert len(chip.run["decision.word"]) == 1
    assert chip.lint() == ""
    assert chip.first_mismatch("verilator") is None
