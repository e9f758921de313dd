"""The commands that print or convert a stored file: `chipsim spec`, `tech`, `rom show` and `rom export`."""

import dataclasses
import json
from typing import Annotated

from typer import Argument, Option

import chipsim
from chipsim.cli import options as o
from chipsim.cli.output import Output, reserve_outputs
from chipsim.errors import ChipsimError

Source = Annotated[str, Argument(metavar="ROM", help=o.ROM_HELP)]
Image = Annotated[str, Option("-o", "--output", metavar="FILE", help="The image: .mem, .hex, .bin or .h.")]
Format = Annotated[str | None, Option("--format", metavar="readmemh|ihex|bin|c", help="By default, by the extension.")]


def spec(
    source: Annotated[str, Argument(metavar="[SPEC]", help=o.SPEC_HELP)] = "thesis",
    sets: o.Sets = None,
    as_json: o.Json = False,
) -> None:
    """Print every key of a spec as TOML, each with its description."""
    from chipsim.formats.settings.spec_file import load_spec, spec_to_toml

    resolved = load_spec(source, o.overrides(sets))
    print(json.dumps(resolved.model_dump(mode="json"), indent=1) if as_json else spec_to_toml(resolved).rstrip())


def tech(
    source: Annotated[str, Argument(metavar="[TECH]", help=o.TECH_HELP)] = "sky130",
    sets: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="Override a figure (with its unit) or a memory's cell."),
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Print a technology as commented TOML, with its sources."""
    from chipsim.formats.settings.tech_file import load_tech, tech_to_toml

    resolved = load_tech(source, o.overrides(sets))
    print(json.dumps(dataclasses.asdict(resolved), indent=1) if as_json else tech_to_toml(resolved).rstrip())


def show(source: Source, sets: o.Sets = None, as_json: o.Json = False) -> None:
    """Print a ROM's words, address map and use of cells."""
    from chipsim.reports.rom import rom_report

    Output(as_json).show(rom_report(chipsim.load_rom(source, o.overrides(sets))))


def export(source: Source, image: Image, format: Format = None, sets: o.Sets = None, as_json: o.Json = False) -> None:
    """Write a ROM's cells and address map for $readmemh, as Intel HEX, as raw binary or as a C header."""
    from chipsim.formats.files.atomic import is_stream
    from chipsim.formats.stored.rom_image import address_map, export_rom, image_format
    from chipsim.reports.model import Report
    from chipsim.reports.rom import rom_report, rom_use

    format, rom = image_format(image, format), chipsim.load_rom(source, o.overrides(sets))
    reserve_outputs(image)
    if as_json and is_stream(image):
        raise ChipsimError(f"with --json the image needs a file of its own, not {image}")
    files = [str(path) for path in export_rom(rom, image, format)]
    if not is_stream(image):  # a report could land in the middle of the image
        summary = [rom_use(rom), f"Wrote {' and '.join(files)}."]
        data = {"files": files, "format": format} | address_map(rom)
        Output(as_json).show(Report("ROM image", summary, rom_report(rom).parts, data))
