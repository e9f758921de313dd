"""Write the folder that an RTL team takes away, and run its checks."""

import hashlib
import json
import os
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import jinja2

from chipsim.contract.rtl import Traced
from chipsim.errors import ChipsimError, warn
from chipsim.export.gates.cells import Cells
from chipsim.export.gates.power import Estimate, GatePower, estimate_power, measure_power, technology_of
from chipsim.export.rtl import bench, hearing, simulation, synthesis, tools
from chipsim.export.rtl.liberty import SPECIAL_CELLS, read_liberty
from chipsim.export.rtl.modules import ChipRtl, chip_rtl
from chipsim.export.rtl.render import HERE, render
from chipsim.export.rtl.simulation import Difference
from chipsim.export.rtl.synthesis import Synthesised
from chipsim.formats.audio.audio_file import AudioOptions, read_audio
from chipsim.formats.corpus.folder import audio_in
from chipsim.formats.files.atomic import atomic_folder
from chipsim.formats.files.guard import guarded, reserve
from chipsim.formats.files.paths import PathLike, files_under, shown
from chipsim.formats.settings.tech_file import TechSource, load_tech
from chipsim.formats.stored.rom_file import load_rom
from chipsim.formats.stored.rom_image import readmemh_image
from chipsim.rom.layout import boot_cycles
from chipsim.rom.rom import Rom

CHECKSUMS = "SHA256SUMS"
_FOLDERS = ("rtl", "analog", "hear", "host", "bench", "vectors", "synth")
# All that is exported.
_ENTRIES = ("README.md", "Makefile", "rom.mem", CHECKSUMS, *_FOLDERS)
_BUILD = "build"  # where `make` works; a later export keeps all that is in it
_SLOW_CYCLES = 30_000_000  # Icarus Verilog needs many minutes for more
# Each template, and its folder.
_TEMPLATES = {"README.md": "", "Makefile": "", "synth.ys": "synth/", "timing.tcl": "synth/", "chip.sdc": "synth/"}


@dataclass(frozen=True)
class RtlExport:
    """What `export_rtl` wrote and found. The results of a check or a synthesis that was not asked for are None."""

    folder: str
    files: list[str] = field(repr=False)
    decisions: list[str | None]  # what the model decided in the bench's audio; None is a rejection
    cycles: int  # the master cycles that the bench runs
    signals: list[str] = field(repr=False)  # the signals that the bench compares
    register_bits: int
    hearing: str  # the check of the whole chip with its analog models: "passed", "failed", or "not run: " and why
    simulator: str | None = None
    passed: bool | None = None
    first_mismatch: Difference | None = None
    area_um2: float | None = None
    flip_flops: int | None = None
    slack_s: float | None = None  # the least slack of any path, at the master clock
    blocks: list[Synthesised] = field(default_factory=list, repr=False)
    gates: GatePower | None = None
    estimate: Estimate | None = None


@guarded()
def export_rtl(
    folder: PathLike,
    rom: Rom | PathLike = "thesis",
    audio: Sequence[PathLike] | PathLike = (),
    *,
    check: bool = False,
    simulator: str | None = None,
    liberty: PathLike | None = None,
    power: bool = False,
    tech: TechSource | None = None,
    audio_options: AudioOptions | None = None,
) -> RtlExport:
    """Write a ROM's chip as Verilog: its digital half, models of its analog half, and benches for both.

    Args:
        folder: Where to write. It must be new, empty, or an earlier export that nobody has edited.
        rom: A ROM, a ROM file, or the name of a preset for its built-in ROM.
        audio: Files or folders that one chip hears in turn in the bench. Without any, it hears two synthetic words.
        check: Whether to run the digital half's bench too and then, under Verilator, to check that the whole chip
            hears the audio as the model does.
        simulator: "verilator" or "icarus". Naming one runs the bench. The default is whichever is installed.
        liberty: A Liberty cell library. With one, the chip is also synthesised and timed.
        power: Whether to run that netlist on the bench too, and price its toggles. The figures are in `gates`.
        tech: The technology of the budget's `estimate` of that power; by default the library's namesake.
        audio_options: How to read the audio files.

    Returns:
        The files that were written, and the results of the bench and the synthesis. A bench that fails is no error:
        `passed` is then False, and `first_mismatch` names the block, the signal and the cycle.

    Raises:
        ChipsimError: An input cannot be read, the folder holds files that would be lost, the RTL cannot express the
            spec, or a program that the check or the synthesis needs is missing.

    Example:
        >>> export = chipsim.export_rtl("chip", "home")
        >>> len(export.decisions), export.passed
        (2, None)
    """
    rom, target = load_rom(rom), Path(folder)
    spec, chip = rom.spec, chip_rtl(rom.spec, len(rom.words))
    simulator = simulation.chosen_simulator(simulator) if check or simulator else None
    cells = None if liberty is None else read_liberty(liberty)
    if cells:
        tools.require("synthesis", "yosys")
    if (power and not cells) or (tech and not power):
        raise ChipsimError("--power needs a cell library: give --liberty FILE" if power else "--tech needs --power")
    if power and cells:
        tools.require("the gates' power", "verilator", "g++")
        prices, technology = Cells(cells), load_tech(tech or technology_of(cells))
    for name in _ENTRIES:
        reserve(target / name)
    _check_replaceable(target)
    paths = [
        file for path in ([audio] if isinstance(audio, str | os.PathLike) else audio) for file in audio_in(Path(path))
    ]
    heard = [read_audio(path, spec.clock.sample_hz, audio_options or AudioOptions()) for path in paths]
    heard = heard or bench.default_audio(spec)
    run, words = bench.trace_model(rom, heard)
    if not words and power:
        raise ChipsimError("the chip finds no word in this audio, so a word's energy cannot be measured")
    if not words:
        warn("the chip finds no word in this audio, so the bench tests too little to pass a check")
    if simulator == "icarus" and run.end > _SLOW_CYCLES and not spec.clock.slow_hz:  # the bench skips idle cycles
        warn(f"Icarus Verilog will take many minutes for {run.end:,} cycles; Verilator is far faster")
    files, bits = files_of(rom, chip, run), {name: sum(each.values()) for name, each in _registers(rom, chip).items()}
    with atomic_folder(folder, keep=_BUILD) as new:
        write_files(new, files)
    with tempfile.TemporaryDirectory() as scratch:  # the tools leave nothing in the user's folder
        if simulator or cells:
            write_files(Path(scratch), files)
        result = simulation.simulate(Path(scratch), simulator) if simulator else None
        verdict = _why_not_heard(rom, simulator, result)
        if verdict is None:
            difference = hearing.check_hearing(Path(scratch), rom, heard)
            result, verdict = simulation.BenchResult(difference, not difference), "failed" if difference else "passed"
        blocks = synthesis.synthesise(Path(scratch), cells, bits) if cells else []
        power = power and not (result and result.first_mismatch)  # the netlist is held to an RTL that is right
        gates = measure_power(Path(scratch), target, prices, run, bench.probes_of(chip, run)) if power else None
    return RtlExport(
        folder=str(target),
        files=[str(target / name) for name in sorted(files)],
        decisions=[word.word for word in words],
        cycles=run.end,
        signals=[Path(name).stem for name in files if name.endswith(".txt")],
        register_bits=sum(bits.values()),
        hearing=verdict,
        simulator=simulator,
        passed=result.passed if result else None,
        first_mismatch=result.first_mismatch if result else None,
        area_um2=sum(block.area_um2 for block in blocks) if blocks else None,
        flip_flops=sum(block.flip_flops for block in blocks) if blocks else None,
        slack_s=min((block.slack_s for block in blocks if block.slack_s is not None), default=None),
        blocks=blocks,
        gates=gates,
        estimate=estimate_power(run, gates, technology) if gates and gates.passed else None,
    )


def _why_not_heard(rom: Rom, simulator: str | None, result: simulation.BenchResult | None) -> str | None:
    """Return why the check of hearing cannot follow the digital bench, or None if it can."""
    if reason := hearing.unmodelled(rom.spec):
        return f"not run: {reason}"
    if result is None:
        return "not run: no check was asked for"
    if simulator != "verilator":
        return "not run: it needs Verilator"
    return None if result.passed else "not run: the digital half must pass first"


def _registers(rom: Rom, chip: ChipRtl) -> dict[str, dict[str, int]]:
    return {block.name: block.registers(rom.spec, len(rom.words)) for block in chip.blocks}


def files_of(rom: Rom, chip: ChipRtl, run: Traced) -> dict[str, str]:
    """Return the text of every file of the exported folder, by its path there."""
    loader = jinja2.FileSystemLoader(HERE / "templates")
    templates = jinja2.Environment(
        loader=loader, trim_blocks=True, keep_trailing_newline=True, undefined=jinja2.StrictUndefined
    )
    facts = {
        "spec": rom.spec,
        "blocks": chip.blocks,
        "ports": chip.ports,
        "top": chip.top,
        "top_ports": chip.top_ports,
        "regions": rom.layout.values(),
        "words": [json.dumps(word, ensure_ascii=not word.isprintable()) for word in rom.words],
        "registers": _registers(rom, chip),
        "boot_cycles": boot_cycles(rom.spec),
        "cycles": run.end,
        "special_cells": SPECIAL_CELLS,
        "unmodelled": hearing.unmodelled(rom.spec),
    }
    files = {place + name: templates.get_template(name).render(facts) for name, place in _TEMPLATES.items()}
    files |= {f"rtl/{name}.v": text for name, text in chip.modules.items()}
    files |= {"rom.mem": readmemh_image(rom).decode()} | bench.bench_files(chip, run)
    files |= hearing.hearing_files(rom.spec, chip) | host_files(chip)
    return files | {CHECKSUMS: "".join(f"{_checksum(files[name].encode())}  {name}\n" for name in sorted(files))}


def host_files(chip: ChipRtl) -> dict[str, str]:
    """Return the registers' description, their header and their page, and the example of a bench."""
    if "description" not in chip.facts:
        return {}
    names = "registers.h", "registers.md", "example.py", "example_top.sv"
    facts = chip.facts | {"ports": chip.top_ports}
    files = {f"host/{name}": render(HERE / "host" / f"{name}.jinja", facts) for name in names}
    return files | {"host/registers.rdl": str(chip.facts["description"])}


def write_files(folder: Path, files: Mapping[str, str]) -> None:
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text.encode())


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _check_replaceable(folder: Path) -> None:
    """Refuse a folder with anything in it that an export did not write, such as an engineer's own block."""
    try:
        listed = (folder / CHECKSUMS).read_text("utf-8", "replace") if (folder / CHECKSUMS).is_file() else ""
        is_export = "  bench/bench.v\n" in listed
        for path in files_under(folder):
            name = path.relative_to(folder).as_posix()
            if is_export and (name == CHECKSUMS or name.partition("/")[0] == _BUILD):
                continue
            is_plain = path.is_file() and not path.is_symlink()
            if not (is_export and is_plain and f"{_checksum(path.read_bytes())}  {name}\n" in listed):
                raise ChipsimError(f"{shown(path)} is not as an export wrote it, and would be lost; name a new folder")
    except OSError as error:
        raise ChipsimError(f"cannot read {shown(folder)}: {error.strerror}") from None
