"""The commands `chipsim golden check`, `update` and `export`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import chipsim
from chipsim.cli import options as o
from chipsim.cli.messages import say
from chipsim.cli.output import reserve_outputs

Folder = Annotated[Path | None, Argument(metavar="[DIR]", help="The suite; by default ./golden.")]
_HERE = Path("golden")


def check(
    *,
    folder: Annotated[
        Path | None, Argument(metavar="[DIR]", help="The suite; by default ./golden, or chipsim's own.")
    ] = None,
    overrides: o.Overrides,
    junit: Annotated[Path | None, Option(metavar="FILE", help="Write the results as JUnit XML.")] = None,
    vcd: Annotated[Path | None, Option(metavar="DIR", help="On a mismatch, write expected.vcd and actual.vcd.")] = None,
    output: o.PageOutput,
) -> None:
    """Check every block against its stored vectors and against the float reference."""
    from chipsim.formats.files.atomic import write_bytes
    from chipsim.reports import golden

    reserve_outputs(junit, vcd and vcd / "expected.vcd", vcd and vcd / "actual.vcd")
    result = chipsim.check_golden(folder, overrides, vcd_folder=vcd)
    if junit:
        write_bytes(junit, golden.junit(result))
    if vcd and result.first_mismatch:
        say(f"Wrote {vcd / 'expected.vcd'} and {vcd / 'actual.vcd'}.")
    output.show(golden.check_report(result), golden.failures(result))


def update(*, folder: Folder = None, overrides: o.Overrides, output: o.PlainOutput) -> None:
    """Record a suite's vectors anew from its stimuli and ROMs, with any --set, and say what changed."""
    from chipsim.reports.golden import update_report

    output.show(update_report(chipsim.update_golden(folder or _HERE, overrides), folder or _HERE))


def export(
    *,
    files: Annotated[list[str], Argument(metavar="PATH...", help="Audio files or folders; each file is a case.")],
    out: o.Folder,
    rom: o.LoadedRom,
    audio: o.Audio,
    output: o.PlainOutput,
) -> None:
    """Make a suite from your audio and ROM, with its digital signals as $readmemh text."""
    from chipsim.reports.golden import export_report

    cases = chipsim.export_golden(files, out, rom, audio=audio)
    output.show(export_report(cases, out))
