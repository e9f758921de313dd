"""The Verilog of blocks that are added from outside, in the chip's datapath."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import chipsim
from chipsim.export.rtl.bench import default_audio
from chipsim.rom.layout import rom_cells
from chipsim.spec import added
from tools.corpora import ROOT
from tools.cosim.exported import Exported, export
from tools.guides import console_steps, missing_lines

EXAMPLE = ROOT / "docs/examples/weighting"

# An untrained block with state: each value is averaged with the one before it.
SMOOTHING_PY = """
import numpy as np
BEFORE, TOLERANCE = "vq", 0.5
def reference(vectors, spec, weights):
    return (vectors + np.append(0, vectors.ravel()[:-1]).reshape(vectors.shape)) / 2
class Model:
    def __init__(self, spec, weights): pass
    def process(self, vectors): return np.floor(reference(vectors, None, None))
def registers(spec): return {"last": 8}
def gates(spec): return 56
"""
SMOOTHING_V = """module smoothing (input clk, input reset, input start, input valid, input [7:0] in, output [7:0] out);
    reg [7:0] last;
    wire [8:0] sum = in + last;
    wire unused = sum[0];
    assign out = sum[8:1];
    always @(posedge clk) if (reset || start) last <= 0; else if (valid) last <= in;
endmodule
"""


@pytest.fixture(autouse=True)
def no_block_stays_added(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(added, "_loaded", {})


def _exported(preset: str, keys: dict[str, object], folder: Path) -> Exported:
    """Export a chip with three added blocks in a row, of which two are trained."""
    for name in ("weighting", "again"):
        (folder / name).mkdir()
        for source, target in (("block.py", "block.py"), ("weighting.v", f"{name}.v")):
            (folder / name / target).write_text((EXAMPLE / source).read_text().replace("weighting", name))
    (folder / "smoothing").mkdir()
    (folder / "smoothing/block.py").write_text(SMOOTHING_PY)
    (folder / "smoothing/smoothing.v").write_text(SMOOTHING_V)
    names = [chipsim.add_block(folder / name) for name in ("weighting", "smoothing", "again")]
    spec = chipsim.load_spec(preset, keys | {f"{name}.enabled": True for name in names})
    cells = np.random.default_rng(0).integers(0, 256, rom_cells(spec, 3))
    if spec.projects:  # random shifts would leave nothing of the vectors
        shifts = chipsim.Rom(spec, ("a", "b", "c"), cells.copy()).layout["shifts"]
        cells[shifts.start : shifts.start + shifts.cells] = 8
    chip = export(chipsim.Rom(spec, ("a", "b", "c"), cells), np.concatenate(default_audio(spec)), folder / "chip")
    assert len(np.unique(chip.run["weighting.out"])) > 20
    return chip


@pytest.mark.parametrize(
    ("preset", "keys"),
    [("thesis", {"scf.replay_speedup": 32, "clock.read_latency_cycles": 2}), ("home", {})],
    ids=["thesis with latency", "home"],
)
def test_several_added_blocks_equal_their_models(preset: str, keys: dict[str, object], tmp_path: Path) -> None:
    chip = _exported(preset, keys, tmp_path)
    assert chip.first_mismatch("verilator") is None
    assert chip.lint() == ""


def test_a_fault_in_an_added_block_is_blamed_on_it(tmp_path: Path) -> None:
    chip = _exported("thesis", {"scf.replay_speedup": 32}, tmp_path)
    chip.edit("rtl/weighting.v", " + HALF", "")
    mismatch = chip.first_mismatch("verilator")
    assert mismatch and mismatch.block == "weighting"


def test_the_guide_runs_in_a_shell_as_it_is_written(tmp_path: Path) -> None:
    shutil.copytree(EXAMPLE, tmp_path / "docs/examples/weighting")
    exports, path = "", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for command, shown in console_steps((ROOT / "docs/guides/add-a-block.md").read_text("utf-8")):
        if command.startswith("export "):
            exports += f"{command}; "
            continue
        environment = os.environ | {"PATH": path}
        done = subprocess.run(exports + command, shell=True, cwd=tmp_path, env=environment, capture_output=True)
        assert done.returncode == any("FAILED" in line for line in shown), done.stderr
        assert missing_lines(shown, done.stdout.decode()) == [], command
