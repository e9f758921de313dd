"""`make hear`: the RTL and the analog models, under Verilator, against the model."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile

import chipsim
from chipsim.chip.wiring import all_blocks
from chipsim.export.rtl.bench import default_audio
from chipsim.export.rtl.hearing import check_hearing
from chipsim.rom.rom import Rom
from chipsim.spec.overrides import PRESETS
from tools.cosim.chips import CHIPS, HOSTED, RATE_HZ, jumping_noise, one_burst, small_rom, write_pcm
from tools.cosim.exported import Exported, export

# For each model: the block to blame, some of its text, and what takes the place of that when FAULT is true.
FAULTS = {
    "input": ("input", "in * GAIN", "in * GAIN * (FAULT ? 1.001 : 1.0)"),
    "agc": ("agc", "? ATTACK : RELEASE", "? ATTACK : FAULT ? ATTACK : RELEASE"),
    "wbf": ("wbf", "w2_1 * A2_1", "w2_1 * A2_1 * (FAULT ? 0.999 : 1.0)"),
    "envelope": ("envelope", "in < 0.0 ? -in : in", "in < 0.0 ? (FAULT ? 0.0 : -in) : in"),
    "converter": ("endpoint", "level = converted(in)", "level = converted(in) | FAULT"),
    "store": ("store", "<= code_of(in)", "<= code_of(in) & ~32'(FAULT)"),
    "boost": ("boost", "(1 << steps)", "(1 << steps + FAULT)"),
    "scf": ("scf", "(v - v_2)", "(v - (FAULT ? v_1 : v_2))"),
    "compressor": ("compressor", "+ OFFSET_DB", "+ OFFSET_DB + (FAULT ? 0.01 : 0.0)"),
    "downsampler": ("downsampler", "share == 0", "share == 0 || FAULT"),
    "vq_memory": ("vq_memory", "cells[address] <= code", "cells[address] <= code ^ 2 * FAULT"),
    "rom": ("rom", "read ? cells[address]", "read ? cells[address ^ FAULT]"),
}
FAULTY = small_rom(CHIPS["everything"] | {"agc.min_gain_db": -10, "agc.max_gain_db": 6, "agc.target": 0.02})


@pytest.fixture(autouse=True)
def quick_builds(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("OPTIMISE", "-O0")  # a small chip takes longer to compile than to run


@pytest.mark.parametrize("preset", PRESETS)
def test_each_preset_hears_a_word_as_the_model_does(
    preset: str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.delenv("OPTIMISE")
    rom = chipsim.load_rom(preset)
    if preset == "thesis":  # tools/test_hearing_corpus.py runs its slow passes
        rom = rom.with_spec(chipsim.load_spec(preset, {"clock.master_hz": 1_024_000}))
    word = default_audio(rom.spec)[0]
    assert len(export(rom, word, tmp_path).run["decision.word"]) == 1
    assert check_hearing(tmp_path, rom, [word]) is None


@pytest.mark.parametrize(
    "keys",
    [
        CHIPS["tables"] | {"store.law": "mu", "store.bits": 8},
        HOSTED["one clock"],
        CHIPS["times"] | {"rom.max_words": 4, "clock.slow_hz": 2000},
    ],
    ids=["tables", "host", "times"],
)
def test_a_small_chip_hears_a_stream_as_the_model_does(keys: dict[str, object], tmp_path: Path) -> None:
    rom = small_rom(keys)
    assert len(export(rom, jumping_noise(), tmp_path).run["decision.word"]) > 1
    assert check_hearing(tmp_path, rom, [jumping_noise()]) is None


def test_a_fault_in_each_model_is_blamed_on_its_block(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    """All the faults go into one build, and an argument of the simulator switches one of them on."""
    chip = export(FAULTY, jumping_noise(), tmp_path)
    assert {f"{name}_model.sv" for name in FAULTS} == {p.name for b in all_blocks() for p in b.folder.glob("*.sv")}
    for name, (_, old, new) in FAULTS.items():
        chip.edit(f"analog/{name}_model.sv", old, new)
        chip.edit(f"analog/{name}_model.sv", "\n);\n", f'\n);\nbit FAULT = $test$plusargs("in_{name}_model") != 0;\n')
    assert check_hearing(tmp_path, FAULTY, [jumping_noise()]) is None
    blamed = {}
    for name in FAULTS:
        monkeypatch.setenv("PLUSARGS", f"+in_{name}_model")
        difference = check_hearing(tmp_path, FAULTY, [jumping_noise()])
        blamed[name] = difference and difference.block
    assert blamed == {name: block for name, (block, _, _) in FAULTS.items()}


def _hear(chip: Exported, *settings: str) -> subprocess.CompletedProcess[str]:
    """Run `make hear` as a user would, from the folder above the export."""
    line = ["sh", "-c", 'make -s -C "$0" hear "$@"', chip.folder.name, *settings]
    return subprocess.run(line, cwd=chip.folder.parent, capture_output=True, text=True)


def _lines(rom: Rom, wav: Path) -> list[str]:
    """Return what `make hear` must print, up to the time."""
    chip = chipsim.Chip(rom)
    words = chip.feed(soundfile.read(wav, dtype="int16")[0]) + chip.flush()
    return [f"word {rom.words.index(word.word)} {word.word}" if word.word else "rejected" for word in words]


def _said(done: subprocess.CompletedProcess[str]) -> list[str]:
    assert (done.returncode, done.stderr) == (0, "")
    return [line.rpartition(" at ")[0] for line in done.stdout.splitlines()]


ACCEPTING = {"decision.max_score": 2**30, "decision.min_margin": 0}
ROOMY = {
    "with a host": HOSTED["two clocks"] | ACCEPTING,
    "without": CHIPS["two clocks"] | ACCEPTING | {"rom.max_words": 5},
}


@pytest.fixture(scope="module", params=ROOMY)
def roomy(request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory) -> Exported:
    folder = tmp_path_factory.mktemp("hear")
    write_pcm(folder / "my $ound's.wav", jumping_noise())
    write_pcm(folder / "a.wav", one_burst())
    return export(small_rom(ROOMY[request.param]), one_burst(), folder / "my chip")


def test_another_vocabulary_is_loaded_through_the_port(roomy: Exported) -> None:
    folder, spec = roomy.folder.parent, roomy.run.spec
    other = Rom(spec, ("نعم", 'a "b"', "*/", "d"), small_rom(spec.flat(), 4, seed=2).cells)
    chipsim.export_rom(other, folder / "other's.mem")
    wav = folder / "my $ound's.wav"
    assert _said(_hear(roomy, f"AUDIO={wav.name}")) == _lines(small_rom(spec.flat()), wav)
    assert _said(_hear(roomy, f"AUDIO={wav.name}", "ROM=other's.mem")) == _lines(other, wav)
    assert len(set(_lines(other, wav))) > 1


@pytest.mark.parametrize(
    ("keys", "damage", "status", "message"),
    [
        ({"rom.max_words": 4}, None, 2, "--set rom.max_words=5"),
        ({"decision.garbage_classes": 1}, None, 2, "decision.garbage_classes is 1 in"),
        ({"scf.q": 3}, None, 0, "warning: scf.q is 3.0 in"),
        ({}, (r"\w+\n\Z", ""), 2, "and its first line says"),
        ({}, (r"\w+\n\Z", "1ff\n"), 2, "holds no cell of 8 bits"),
        ({}, (r"//.*\n", ""), 2, "is no ROM image"),
    ],
)
def test_an_image_for_another_chip_is_named(
    roomy: Exported, keys: dict[str, object], damage: tuple[str, str] | None, status: int, message: str
) -> None:
    image = roomy.folder.parent / "odd.mem"
    chipsim.export_rom(small_rom(roomy.run.spec.flat() | keys), image)
    if damage:
        image.write_text(re.sub(*damage, image.read_text()))
    done = _hear(roomy, "AUDIO=a.wav", "ROM=odd.mem")
    assert (done.returncode, message in done.stderr, bool(done.stdout)) == (status, True, status == 0), done.stderr


def test_another_format_is_refused_with_its_fault(roomy: Exported) -> None:
    folder, sound = roomy.folder.parent, one_burst()
    soundfile.write(folder / "rate.wav", sound, 8000, "PCM_16")
    soundfile.write(folder / "stereo.wav", np.column_stack([sound, sound]), RATE_HZ, "PCM_16")
    soundfile.write(folder / "deep.wav", sound, RATE_HZ, "PCM_24")
    soundfile.write(folder / "float.wav", sound, RATE_HZ, "FLOAT")
    soundfile.write(folder / "none.wav", sound[:0], RATE_HZ, "PCM_16")
    soundfile.write(folder / "a.flac", sound, RATE_HZ)
    (folder / "cut.wav").write_bytes((folder / "a.wav").read_bytes()[:-9])
    faults = {
        "rate.wav": "is sampled at 8000 Hz",
        "stereo.wav": "has 2 channels",
        "deep.wav": "has 24 bits",
        "float.wav": "holds floating-point samples",
        "none.wav": "holds no samples",
        "a.flac": "is not a WAV file",
        "cut.wav": "is cut short",
        "lost.wav": "there is no file lost.wav",
        "": "name a recording",
    }
    for name, fault in faults.items():
        done = _hear(roomy, f"AUDIO={name}")
        assert (done.returncode, done.stdout, fault in done.stderr) == (2, "", True), done.stderr
    assert "there is no file lost.mem" in _hear(roomy, "AUDIO=a.wav", "ROM=lost.mem").stderr


def test_a_users_model_takes_the_place_of_a_blocks_and_shows_in_the_waves(tmp_path: Path) -> None:
    chip, rom = export(FAULTY, one_burst(), tmp_path / "chip"), FAULTY
    write_pcm(tmp_path / "a.wav", jumping_noise())
    (tmp_path / "mine").mkdir()
    assert "holds no .sv file" in _hear(chip, "AUDIO=a.wav", "MODELS=mine").stderr
    shutil.copy(chip.folder / "analog/input_model.sv", tmp_path / "mine/inptu_model.sv")
    misnamed = _hear(chip, "AUDIO=a.wav", "MODELS=mine")
    assert misnamed.returncode and "Duplicate declaration of module" in misnamed.stderr
    (tmp_path / "mine/inptu_model.sv").unlink()
    (tmp_path / "mine/input_model.sv").write_text(
        "module input_model (input real in, output real out); assign out = in / 10; endmodule\n"
    )
    quieter = rom.with_spec(chipsim.load_spec(rom.spec, {"input.gain_db": -20}))
    done = _hear(chip, "AUDIO=a.wav", "MODELS=mine", "WAVES=100:2000")
    assert _said(done) == _lines(quieter, tmp_path / "a.wav") != _lines(rom, tmp_path / "a.wav")
    waves = (chip.folder / "build/waves.vcd").read_text()
    for name, kind in {"wbf_out": "real", "scf_out": "real", "state": "wire"}.items():
        assert re.search(rf"\$var {kind} +\d+ \S+ {name} ", waves)
    assert len(set(re.findall(r"^r(\S+) ", waves, re.MULTILINE))) > 100
