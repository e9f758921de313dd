"""The commands `chipsim export rtl` and `spice`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import chipsim
from chipsim.cli import options as o
from chipsim.errors import collected_warnings, warn

Audio = Annotated[
    list[str] | None,
    Option(metavar="PATH", help="A file or folder for the bench; may be repeated. By default, two synthetic words."),
]


def rtl(
    *,
    out: o.Folder,
    rom: o.LoadedRom,
    audio: Audio = None,
    more_audio: Annotated[list[str] | None, Argument(metavar="[PATH]...", help="More audio, after --audio.")] = None,
    check: Annotated[
        bool, Option("--check", help="Run the benches; exit with 1 if the RTL and the model differ.")
    ] = False,
    simulator: Annotated[
        str | None, Option(metavar="NAME", help="Check under verilator or icarus; by default the first that is there.")
    ] = None,
    liberty: Annotated[
        Path | None, Option(metavar="FILE", help="Synthesise for this cell library; exit with 1 if the timing fails.")
    ] = None,
    power: Annotated[
        bool, Option("--power", help="With --liberty: run the netlist on the bench, and price its toggles.")
    ] = False,
    tech: Annotated[
        str | None,
        o.input_option("--tech", "TECH", "With --power: the budget's technology; by default the library's namesake."),
    ] = None,
    audio_options: o.Audio,
    output: o.FullOutput,
) -> None:
    """Write the chip as Verilog that hears a WAV file, with its ROM and benches that hold it to the model."""
    from chipsim.reports.rtl import failures, rtl_report

    result = chipsim.export_rtl(
        out,
        rom,
        [*(audio or ()), *(more_audio or ())],
        check=check,
        simulator=simulator,
        liberty=liberty,
        power=power,
        tech=tech,
        audio_options=audio_options,
    )
    output.show(rtl_report(result, rom), failures(result))


def spice(
    *,
    folder: Annotated[str, Option("-o", "--output", metavar="DIR", help="The folder to write; your edits are kept.")],
    spec: o.OptionalSpec = None,
    rom: o.OptionalRom = None,
    sets: o.Sets = None,
    block: Annotated[str, Option(metavar="NAME", help="scf, wbf, or envelope: the rectifier with its LPF.")] = "scf",
    band: Annotated[
        int | None,
        Option(
            metavar="N",
            help="The band whose clock drives the SCF's bench. By default that is band 1, "
            "and --check also runs the bands with the slowest and the fastest clock.",
        ),
    ] = None,
    check: Annotated[
        bool, Option("--check", help="Run the bench; exit with 1 if ngspice and the model differ.")
    ] = False,
    word: Annotated[
        Path | None, o.input_option("--audio", "AUDIO", "Also send this file's first word through the block.")
    ] = None,
    tech: Annotated[str | None, Option(metavar="sky130", help="Build the SCF of this process's transistors.")] = None,
    pdk: Annotated[Path | None, Option(metavar="PATH", help="The process kit's folder; by default PDK_ROOT.")] = None,
    audio: o.Audio,
    output: o.FullOutput,
) -> None:
    """Write an analog block as a SPICE subcircuit, of ideal switches or of transistors, with a bench."""
    from chipsim.reports.settings import describe
    from chipsim.reports.spice import spice_report

    with collected_warnings() as messages:
        chip = o.spec_or_rom(spec, rom, sets)
    for message in messages:
        if block != "scf" or "set scf.model=circuit" not in message:  # its netlist is always the circuit
            warn(message)
    result = chipsim.export_spice(
        folder, chip, block=block, band=band, check=check, word=word, audio=audio, tech=tech, pdk=pdk
    )
    output.show(spice_report(result, describe(chip)), result.failures)
