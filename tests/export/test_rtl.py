"""`chipsim export rtl` as its user meets it. tools/cosim holds the RTL itself to the model."""

import json
import re
import shutil
import subprocess

import jinja2
import numpy as np
import pytest

import chipsim
from chipsim.export.rtl import bench, simulation
from chipsim.export.rtl.modules import chip_rtl
from chipsim.export.rtl.render import render
from chipsim.formats.audio.audio_file import write_wav
from tools.cosim.chips import CHIPS, RATE_HZ, jumping_noise, small_rom
from tools.cosim.exported import LIBERTY

NO_CELLS = 'library (none) { time_unit : "1ns"; delay_model : table_lookup; cell (FILL) { area : 1; } }'
needs_icarus = pytest.mark.skipif(not shutil.which("iverilog"), reason="needs Icarus Verilog")


@pytest.fixture
def line(tmp_path):
    rom = small_rom(CHIPS["times"])
    chipsim.save_rom(chipsim.Rom(rom.spec, ("a */ `b", "نعم\n# x", "c"), rom.cells), tmp_path / "small.rom")
    write_wav(tmp_path / "a.wav", jumping_noise(0, 10), RATE_HZ)
    return "export", "rtl", "--rom", tmp_path / "small.rom", "-o", tmp_path / "my chip", "--audio", tmp_path / "a.wav"


@needs_icarus
def test_the_folder_runs_by_itself_and_fails_with_a_status(cli, line, tmp_path):
    folder, once = tmp_path / "my chip", cli(*line, "--json").json
    ran = cli(*line, tmp_path / "a.wav", "--check", "--simulator", "icarus", "--json")
    assert (ran.status, ran.json["passed"], ran.json["first_mismatch"]) == (0, True, None)
    assert len(ran.json["decisions"]) > len(once["decisions"]) > 0
    assert sorted(ran.json["files"]) == sorted(str(path) for path in folder.rglob("*") if path.is_file())
    make = ["make", "-s", "-C", folder, "sim", "SIM=icarus"]
    assert subprocess.check_output(make, text=True).startswith(f"PASS {ran.json['cycles']} cycles")
    (folder / "rtl/scf.v").write_text((folder / "rtl/scf.v").read_text().replace("divider == 0", "divider == 1"))
    failed = subprocess.run(make, capture_output=True, text=True)
    assert failed.returncode and failed.stdout.startswith("FAIL signal scf.tick")


def test_a_mismatch_is_status_1(cli, line, monkeypatch):
    wrong = simulation.Difference("vq", "vq.minimum", 1200, 5, None)
    monkeypatch.setattr(simulation, "chosen_simulator", lambda name: "icarus")
    monkeypatch.setattr(simulation, "simulate", lambda folder, name: simulation.BenchResult(wrong))
    ran = cli(*line, "--check")
    assert ran.status == 1
    assert "block vq, signal vq.minimum, cycle 1,200: expected 5, actual nothing" in ran.err


@needs_icarus
def test_audio_without_a_word_is_no_pass(cli, line, tmp_path):
    write_wav(tmp_path / "a.wav", np.zeros(50), RATE_HZ)
    ran = cli(*line, "--simulator", "icarus", "--json")
    assert (ran.status, ran.json["passed"], "too little was compared" in ran.err) == (1, False, True)
    assert subprocess.run(["make", "-C", tmp_path / "my chip", "sim", "SIM=icarus"], capture_output=True).returncode


@pytest.mark.parametrize("preset", ["thesis", "enhanced"])
def test_the_bench_compares_every_digital_signal_and_the_readme_has_every_port(preset, tmp_path):
    rom = chipsim.load_rom(preset)
    result, trace = chipsim.export_rtl(tmp_path / "chip", rom), chipsim.Trace()
    chipsim.Chip(rom, trace=trace)
    digital = {name for name, signal in trace.signals.items() if signal.format}
    assert digital - set(result.signals) == {"store.code"}  # which never reaches the digital half
    assert len(result.decisions) == 2
    header = (tmp_path / "chip/rtl/chip.v").read_text().split("\n);")[0]
    ports = re.findall(r"^ +(?:input|output) wire (?:\S+ )?(\w+),? +//", header, re.M)
    assert len(ports) == len(re.findall(r"^ +(?:input|output)", header, re.M)) > 20
    assert all(f"| `{port}` |" in (tmp_path / "chip/README.md").read_text() for port in ports)


def test_a_word_stays_text(cli, line, tmp_path):
    cli(*line)
    assert "    1 " + json.dumps("نعم\n# x") + "\n" in (tmp_path / "my chip/README.md").read_text()


def test_an_engineers_work_is_never_replaced(cli, line, tmp_path):
    folder = tmp_path / "my chip"
    assert cli(*line).status == 0
    (folder / "build").mkdir()
    (folder / "build/notes.txt").write_text("mine")
    (folder / "build/kit").symlink_to(tmp_path)
    assert cli(*line).status == 0
    assert ((folder / "build/notes.txt").read_text(), (folder / "build/kit").readlink()) == ("mine", tmp_path)
    (folder / "rtl/kit").symlink_to(tmp_path)
    assert "kit is not as an export wrote it" in cli(*line).error
    (folder / "rtl/kit").unlink()
    (folder / "rtl/vq.v").write_text("mine")
    assert "vq.v is not as an export wrote it" in cli(*line).error
    assert (folder / "rtl/vq.v").read_text() == "mine"
    assert "a.wav is not as an export wrote it" in cli("export", "rtl", "-o", tmp_path).error


@pytest.mark.parametrize(("flag", "name"), [("--html", "README.md"), ("--csv", "rtl/vq.v"), ("--html", ".")])
def test_a_report_cannot_take_the_place_of_an_exported_file(cli, line, tmp_path, flag, name):
    assert "another output" in cli(*line, flag, tmp_path / "my chip" / name).error
    assert not (tmp_path / "my chip").exists()


def test_what_cannot_be_done_is_refused_before_anything_is_written(cli, line, tmp_path, monkeypatch):
    assert "unknown simulator 'xcelium'" in cli(*line, "--simulator", "xcelium").error
    assert "not a Liberty file" in cli(*line, "--liberty", tmp_path / "a.wav").error
    assert "give --liberty FILE" in cli(*line, "--power").error
    assert "--tech needs --power" in cli(*line, "--tech", "sky130").error
    (tmp_path / "empty.lib").write_text(NO_CELLS)
    rom = small_rom({"decision.false_reject_rate": 0.1, "rom.bits": 1})
    with pytest.raises(chipsim.ChipsimError, match=r"^clock\.frame_hz = 200: .* the 96 cycles"):
        chipsim.export_rtl(tmp_path / "my chip", rom)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "apt-get install make verilator g++" in cli(*line, "--check").error
    assert "apt-get install make yosys" in cli(*line, "--liberty", tmp_path / "empty.lib").error
    assert not (tmp_path / "my chip").exists()


@pytest.mark.skipif(not (shutil.which("yosys") and shutil.which("sta") and LIBERTY.exists()), reason="needs synthesis")
@pytest.mark.slow
def test_a_clock_that_the_netlist_misses_is_status_1_and_a_library_without_cells_is_refused(cli, line, tmp_path):
    fast = "--set", "clock.master_hz=2000000000", "--set", "scf.replay_speedup=1"
    write_wav(tmp_path / "a.wav", jumping_noise(0, 3), RATE_HZ)
    ran = cli(*line, *fast, "--liberty", LIBERTY, "--json")
    assert (ran.status, "misses the master clock" in ran.err) == (1, True)
    assert -2e-8 < ran.json["slack_s"] + 12e-9 < 0  # chip.sdc gives the memory 10 ns, and its address 2
    assert ran.json["flip_flops"] == ran.json["register_bits"]
    (tmp_path / "empty.lib").write_text(NO_CELLS)
    assert "Liberty file" in cli(*line, "--liberty", tmp_path / "empty.lib").error


@pytest.mark.parametrize("seed", range(20))
def test_runs_unfold_to_the_values(seed):
    random = np.random.default_rng(seed)
    cycles, values = np.repeat(random.integers(1, 3, (2, seed)), random.integers(1, 5, seed), axis=1).cumsum(axis=1)
    count, *runs = (list(map(int, row.split())) for row in bench.runs_text(cycles, -values).splitlines())
    unfolded = [(c + n * dc, v + n * dv) for c, v, length, dc, dv in runs for n in range(length)]
    assert (count, unfolded) == ([len(cycles)], list(zip(cycles, -values, strict=True)))
    assert len(runs) <= seed


def test_a_source_keeps_only_its_chips_lines_and_constants(tmp_path):
    source = tmp_path / "a.v"
    source.write_text(
        " localparam X = ${X};\n localparam Y = 4;\n{% if A %}\n{{X{1'b0}}} // Y\n{% else %}\nY\n{% endif %}\n"
    )
    assert render(source, {"A": True, "X": 2**31}) == " localparam X = 64'd2147483648;\n{{X{1'b0}}} // Y\n"
    with pytest.raises(jinja2.UndefinedError, match="'A'"):
        render(source, {"X": 3})


@pytest.mark.parametrize("name", CHIPS)
def test_every_module_forbids_implicit_nets_and_explains_each_constant(name):
    for module, text in chip_rtl(small_rom(CHIPS[name]).spec, 3).modules.items():
        assert text.index("`default_nettype none") < text.index(f"module {module}")
        assert text.endswith("`default_nettype wire\n")
        assert [line for line in re.findall(r"localparam .*", text) if "  // " not in line] == []
        assert "parameter" not in text or module in ("delay", "minifloat", "rescale", "threshold")
