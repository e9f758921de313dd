from typing import Annotated

from typer import Argument

from chipsim.cli import options as o
from chipsim.cli.output import Output

Source = Annotated[str, Argument(metavar="ROM", help=o.ROM_HELP)]


def show(source: Source, sets: o.Sets = None, as_json: o.Json = False) -> None:
    """Print a ROM's words, address map and use of cells."""
    from chipsim.formats.rom_file import load_rom
    from chipsim.reports.rom import rom_report

    Output(as_json).show(rom_report(load_rom(source, o.overrides(sets))))
