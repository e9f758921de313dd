"""A chip's exported folder, to run and to tamper with."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from chipsim.contract.rtl import Traced
from chipsim.export.rtl import tools
from chipsim.export.rtl.bench import trace_model
from chipsim.export.rtl.folder import files_of, write_files
from chipsim.export.rtl.modules import chip_rtl
from chipsim.export.rtl.simulation import Difference, chosen_simulator, simulate
from chipsim.numeric.arrays import Array, Floats, Ints
from chipsim.rom.rom import Rom

LIBERTY = Path("/usr/share/qflow/tech/osu018/osu018_stdcells.lib")  # of Debian's qflow-tech-osu018


@dataclass(frozen=True)
class Exported:
    folder: Path
    run: Traced

    def first_mismatch(self, simulator: str = "icarus") -> Difference | None:
        result = simulate(self.folder, chosen_simulator(simulator))
        assert result.passed or result.first_mismatch or not len(self.run["decision.word"])
        return result.first_mismatch

    def lint(self) -> str:
        tools.require("lint", "verilator")
        status, output = tools.make(self.folder, "lint")
        return output if status else ""

    def edit(self, file: str, old: str, new: str) -> None:
        text = (self.folder / file).read_text()
        assert old in text, f"{file} has no '{old}'"
        (self.folder / file).write_text(text.replace(old, new))


def export(rom: Rom, audio: Floats, folder: Path, stored: Mapping[str, tuple[Ints, Array]] | None = None) -> Exported:
    """`stored` vectors take the place of the model's."""
    run, _ = trace_model(rom, [audio])
    if stored:  # they end as the chip is back in `listen`, without the bench's last frame
        vectors = {name: stored.get(name, own) for name, own in run.vectors.items()}
        run = replace(run, vectors=vectors, end=run.end - rom.spec.frame_cycles)
    write_files(folder, files_of(rom, chip_rtl(rom.spec, len(rom.words)), run))
    return Exported(folder, run)
