"""Lay out a case's exported files in a folder, and run the bench on them under Icarus Verilog."""

import contextlib
import shutil
from pathlib import Path
from xml.etree import ElementTree

from cocotb_tools.runner import get_runner

from chipsim.data.rom import Rom
from chipsim.errors import ChipsimError
from chipsim.formats.rom_image import export_rom
from chipsim.studies.golden.record import export_golden
from tools.cosim.parameters import outside_rtl, parameters

HERE = Path(__file__).parent
SOURCES = (*sorted((HERE / "rtl").glob("*.v")), HERE / "harness.v")


def export_vectors(audio: Path, rom: Rom, folder: Path) -> Path:
    """The folder of the one case that `golden export` makes of `audio`."""
    (name,) = export_golden([audio], folder, rom)
    return folder / name


def stage(vectors: Path, rom: Rom, folder: Path) -> Path:
    """Fill `folder` with all that the harness and the bench read."""
    if lacking := outside_rtl(rom):
        raise ChipsimError(f"the RTL does not cover {lacking}")
    export_rom(rom, folder / "rom.mem")
    for path in vectors.glob("*.hex"):
        shutil.copyfile(path, folder / path.name)
    spec = rom.spec
    (folder / "replay_cycles.hex").write_text("".join(f"{spec.frame_cycles // n:x}\n" for n in spec.speedups))
    levels, codes = (len((folder / f"{n}.hex").read_text().split()) for n in ("endpoint.level", "vq_memory.code"))
    # Only a bound, after which a block that hangs is given up.
    code_edges = spec.vq_memory.write_cycles + 4 * len(rom.words) * (spec.vq.codewords + 1)
    replayed = levels + codes * spec.downsampler.flush_frames
    max_edges = 1000 + 2 * codes * code_edges + 4 * (spec.bands + 1) * replayed
    values = parameters(rom) | {"LEVELS": levels, "CODES": codes, "MAX_EDGES": max_edges}
    sized = {name: f"{value:d}" if value < 2**31 else f"64'd{value}" for name, value in values.items()}
    lines = [f"localparam {name} = {value};\n" for name, value in sized.items()]
    (folder / "parameters.vh").write_text("".join(lines))
    return folder


def first_mismatch(folder: Path) -> str | None:
    """Simulate a staged folder. A failure to build or run is an exception, never a pass."""
    if not shutil.which("iverilog"):
        raise ChipsimError("the co-simulation needs Icarus Verilog, and iverilog is not on PATH")
    runner, results = get_runner("icarus"), folder / "results.xml"
    runner.build(sources=SOURCES, includes=[folder], hdl_toplevel="harness", build_dir=folder, always=True)
    with contextlib.suppress(SystemExit):  # how the runner reports a failure, which `results` explains
        runner.test(
            "tools.cosim.bench",
            "harness",
            results_xml=str(results),
            extra_env={"COCOTB_REWRITE_ASSERTION_FILES": ""},  # the bench words its own message
        )
    (test,) = ElementTree.parse(results).iter("testcase")
    failures = [part for part in test if part.tag in ("failure", "error", "skipped")]
    return failures[0].get("message") or failures[0].get("error_msg") or "the bench failed" if failures else None
