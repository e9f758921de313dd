"""Small chips with random ROMs, for what the golden suite leaves out, and proof that the bench can fail."""

import dataclasses
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import chipsim
from chipsim.data.layout import rom_cells
from chipsim.data.levels import DONE, FULL, LISTEN, PAUSE, RECORD
from chipsim.data.rom import Rom
from chipsim.formats.audio import write_wav
from tools.cosim.simulation import export_vectors, first_mismatch, stage

RATE_HZ = 16_000
SMALL = {
    "store.seconds": 0.2,
    "endpoint.backup_s": 0.03,
    "endpoint.max_pause_s": 0.02,
    "envelope.cutoff_hz": 100,
    "scf.centres_hz": [500, 1000, 2000],
    "scf.replay_speedup": [8, 16, 32],
    "downsampler.frames": 7,
    "vq_memory.write_cycles": 1,
    "vq.codewords": 5,
    "vq.segments": 3,
}
TABLES, COMPONENTS = {"vq.method": "probability-tables"}, {"vq.method": "time-components"}
CHIPS: dict[str, dict[str, Any]] = {
    "narrow-features": {"vq_memory.bits": 3, "rom.bits": 10},
    "one-bit-cells": {"rom.bits": 1, "vq.distance": "l1", "downsampler.method": "linear"},
    "tables-l1": TABLES | {"vq_memory.bits": 1, "rom.bits": 6, "vq.distance": "l1"},
    "tables-wide": TABLES | {"vq_memory.bits": 16, "rom.bits": 7, "vq.accumulator_bits": 35},
    "one-component-l1": COMPONENTS | {"vq.distance": "l1", "vq_memory.bits": 11, "downsampler.frames": 8},
    "two-components-ties": COMPONENTS | {"vq.time_components": 2, "rom.bits": 6, "downsampler.frames": 33},
    "two-components-wide": COMPONENTS | {"vq.time_components": 2, "rom.bits": 16, "vq.codewords": 1},
}


def small_rom(keys: dict[str, Any], words: int = 4) -> Rom:
    spec = chipsim.load_spec("thesis", SMALL | keys)
    cells = np.random.default_rng(0).integers(0, 1 << spec.rom.bits, rom_cells(spec, words))
    return Rom(spec, tuple(f"word{index}" for index in range(words)), cells)


def jumping_noise(folder: Path, jumps: int) -> Path:
    """Noise whose level jumps about the endpoint thresholds, some 40 times a second."""
    random = np.random.default_rng(0)
    levels_db = np.repeat(random.uniform(-65, -32, jumps), random.integers(80, 720, jumps))
    write_wav(folder / "jumps.wav", 10 ** (levels_db / 20) * random.standard_normal(len(levels_db)), RATE_HZ)
    return folder / "jumps.wav"


@pytest.fixture
def audio(tmp_path: Path) -> Path:
    return jumping_noise(tmp_path, 12)


def staged(audio: Path, rom: Rom, folder: Path) -> Path:
    return stage(export_vectors(audio, rom, folder / "suite"), rom, folder)


def values(folder: Path, signal: str) -> list[int]:
    return [int(line, 16) for line in (folder / f"{signal}.hex").read_text().split()]


@pytest.mark.parametrize("name", CHIPS)
def test_other_widths_and_sizes(name: str, tmp_path: Path) -> None:
    assert first_mismatch(staged(jumping_noise(tmp_path, 30), small_rom(CHIPS[name]), tmp_path)) is None
    assert len(values(tmp_path, "decision.word")) > 1


@pytest.mark.parametrize("version", ["v2", "v3"])
def test_many_endpoints(version: str, tmp_path: Path) -> None:
    keys = {"endpoint.version": version, "endpoint.min_pulse_s": 0.03, "store.seconds": 0.12, "downsampler.frames": 3}
    rom = small_rom(keys | {"vq.codewords": 1}, words=1)
    assert first_mismatch(staged(jumping_noise(tmp_path, 400), rom, tmp_path)) is None
    assert set(values(tmp_path, "endpoint.state")) == {LISTEN, RECORD, DONE, FULL, *[PAUSE] * (version == "v3")}


def test_the_first_of_equal_codewords_sets_the_time_cost(audio: Path, tmp_path: Path) -> None:
    rom = small_rom(TABLES)
    twins = rom.regions() | {"codewords": rom.region("codewords")[:, [0, 1, 0, 1, 0]]}
    assert first_mismatch(staged(audio, Rom.of_regions(rom.spec, rom.words, twins), tmp_path)) is None


def test_one_word_has_no_margin_to_miss(audio: Path, tmp_path: Path) -> None:
    assert first_mismatch(staged(audio, small_rom({"decision.min_margin": 2**62}, words=1), tmp_path)) is None
    assert set(values(tmp_path, "decision.rejected")) == {0}


@pytest.mark.parametrize(
    ("score_slack", "margin_slack", "from_spec", "rejected"),
    [(0, 0, False, 0), (-1, 0, False, 1), (0, -1, False, 1), (0, 0, True, 0), (-1, 0, True, 1)],
)
def test_thresholds_at_their_edges(
    score_slack: int, margin_slack: int, from_spec: bool, rejected: int, audio: Path, tmp_path: Path
) -> None:
    rom = small_rom({"decision.false_reject_rate": 0.1, "rom.bits": 7})
    word, *_ = chipsim.Chip(rom).feed(chipsim.read_audio(audio, RATE_HZ))
    best, runner_up, *_ = sorted(word.scores.values())
    max_score, min_margin = best + score_slack, runner_up - best - margin_slack
    if from_spec:  # which stands before the random cells of the ROM's region
        rom = chipsim.load_rom(rom, {"decision.max_score": max_score, "decision.min_margin": min_margin})
    else:
        digits = np.array([[max_score], [min_margin]]) >> 7 * np.arange(7) & 127
        rom = Rom.of_regions(rom.spec, rom.words, rom.regions() | {"thresholds": digits})
    assert first_mismatch(staged(audio, rom, tmp_path)) is None
    assert values(tmp_path, "decision.rejected")[0] == rejected


@pytest.mark.parametrize(
    ("file", "blamed"), [("endpoint.length.hex", "endpoint.length"), ("decision.word.cycles.hex", "decision.word")]
)
def test_a_vector_that_is_off_by_one_fails(file: str, blamed: str, audio: Path, tmp_path: Path) -> None:
    path = staged(audio, small_rom({}), tmp_path) / file
    *lines, last = path.read_text().split()
    path.write_text("\n".join([*lines, f"{int(last, 16) + 1:x}\n"]))
    assert str(first_mismatch(tmp_path)).startswith(f"{blamed}: the model has ")


def test_one_changed_rom_bit_fails(audio: Path, tmp_path: Path) -> None:
    rom = small_rom({"vq.codewords": 1})
    vectors, cells = export_vectors(audio, rom, tmp_path / "suite"), rom.cells.copy()
    cells[-1] ^= 1
    mismatch = first_mismatch(stage(vectors, dataclasses.replace(rom, cells=cells), tmp_path))
    assert str(mismatch).startswith("vq.minimum: the model has ")


def test_a_missing_simulator_fails(monkeypatch: pytest.MonkeyPatch, tmp_path: Path) -> None:
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(chipsim.ChipsimError, match="iverilog is not on PATH"):
        first_mismatch(tmp_path)
