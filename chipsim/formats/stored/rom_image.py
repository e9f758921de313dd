"""Write a ROM's cells and address map for a Verilog simulator, a device programmer or a C compiler."""

import json
import os
import re
from pathlib import Path
from typing import Any

from chipsim.errors import ChipsimError
from chipsim.formats.files.atomic import atomic_write, check_writable, is_stream, write_text
from chipsim.formats.files.guard import guarded
from chipsim.formats.files.paths import PathLike, shown
from chipsim.formats.stored.rom_file import load_rom
from chipsim.numeric.arrays import Ints
from chipsim.rom.rom import Rom
from chipsim.spec.keys import Tag
from chipsim.spec.model import Spec

EXTENSIONS = {"readmemh": (".mem", ".memh", ".vmem"), "ihex": (".hex", ".ihex", ".ihx"), "bin": (".bin",), "c": (".h",)}
_CELLS_PER_LINE = 16
_ONLY_IN_TRAINING = ("training.", "decision.false_", "decision.garbage_accept", "vq.alpha", "vq.delta", "vq.peak_")


@guarded()
def export_rom(rom: Rom | PathLike, path: PathLike, format: str | None = None) -> list[Path]:
    """Write a ROM's cells as an image for another tool.

    Args:
        rom: A ROM, a ROM file, or the name of a preset.
        path: The image's file.
        format: "readmemh", "ihex", "bin" or "c"; by default the path's extension decides.

    Returns:
        The files written. Intel HEX and binary have no room for the address map, which goes to `path` + ".map.json".

    Raises:
        ChipsimError: If the format is unknown, or the file cannot be written.

    Example:
        >>> chipsim.export_rom("home", "home.mem")
        [PosixPath('home.mem')]
    """
    format, rom = image_format(path, format), load_rom(rom)
    image = {"readmemh": readmemh_image, "ihex": _intel_hex, "bin": _binary, "c": _c_header}[format](rom)
    check_writable(path)
    written = [Path(path)]
    # The map is written inside the image's block, so that a failure of either leaves the old pair.
    with atomic_write(path) as file:
        file.write(image)
        file.flush()
        if format in ("ihex", "bin") and not is_stream(path):
            written.append(Path(f"{os.fspath(path)}.map.json"))
            write_text(written[1], json.dumps(address_map(rom), indent=2, ensure_ascii=False) + "\n")
    return written


def image_format(path: PathLike, format: str | None = None) -> str:
    """Return the format that was named, or else the one that the path's extension stands for."""
    choices = "; ".join(f"{name} ({', '.join(extensions)})" for name, extensions in EXTENSIONS.items())
    if format is not None:
        if format.lower() not in EXTENSIONS:
            raise ChipsimError(f"unknown image format '{shown(format)}'; choose from {choices}")
        return format.lower()
    for name, extensions in EXTENSIONS.items():
        if Path(path).name.lower().endswith(extensions):
            return name
    raise ChipsimError(f"the extension of '{shown(path)}' names no image format; change it, or choose from {choices}")


def address_map(rom: Rom) -> dict[str, Any]:
    """Describe where each region lies: `start` counts cells, as $readmemh and C do, and `start_byte` counts bytes."""
    cell_bytes = _cell_bytes(rom)
    regions = [
        {
            "name": region.name,
            "start": region.start,
            "start_byte": region.start * cell_bytes,
            "cells": region.cells,
            "axes": region.axes,
            "format": region.format,
        }
        for region in rom.layout.values()
    ]
    return {
        "rom_cells": len(rom.cells),
        "cell_bits": rom.spec.rom.bits,
        "cell_bytes": cell_bytes,
        "byte_order": "little",
        "method": rom.spec.vq.method,
        "distance": rom.spec.vq.distance,
        "regions": regions,
        "words": list(rom.words),
        "note": rom.note,
    }


def _cell_bytes(rom: Rom) -> int:
    return -(-rom.spec.rom.bits // 8)


def _binary(rom: Rom) -> bytes:
    return rom.cells.astype(f"<u{_cell_bytes(rom)}").tobytes()


def _intel_hex(rom: Rom) -> bytes:
    import bincopy

    image = bincopy.BinFile()
    image.add_binary(_binary(rom))
    return image.as_ihex(number_of_data_bytes=16).encode()


def _quoted(text: str) -> str:
    """Return the text as a JSON string that can neither end a comment, nor open one, nor form a trigraph."""
    readable = json.dumps(text, ensure_ascii=False)
    visible = "".join(char if char.isprintable() else json.dumps(char)[1:-1] for char in readable)
    return re.sub(r"(?<=\*)/|(?<=/)\*|(?<=\?)\?", lambda found: f"\\u{ord(found[0]):04x}", visible)


def _map_lines(rom: Rom) -> list[str]:
    spec = rom.spec
    lines = [
        f"chipsim ROM: {len(rom.cells)} cells of {spec.rom.bits} bits, for {spec.vq.method}, {spec.vq.distance}.",
        "Addresses count cells, and a region's last axis runs fastest.",
    ]
    for region in rom.layout.values():
        shape = " x ".join(f"{size} {axis}" for axis, size in region.axes.items())
        lines += [f"region {region.name}: start {region.start}, {region.cells} cells, {shape}, {region.format}"]
    lines += [f"word {index}: {_quoted(word)}" for index, word in enumerate(rom.words)]
    return [*lines, f"note: {_quoted(rom.note)}"] if rom.note else lines


def _key_lines(rom: Rom) -> list[str]:
    """Name the keys that a chip must share with the ROM, where they are not defaults. `make hear` compares them."""
    shape, features = (rom.changed_keys(Spec(), tag) for tag in (Tag.ROM, Tag.FEATURES))
    shape = [key for key in shape if not key.startswith(_ONLY_IN_TRAINING)]
    if rom.spec.rom.max_words:
        shape.append("rom.max_words")
    values = rom.spec.flat()
    kinds = {"shape": shape, "features": features}
    return [f"{kind} {key} = {json.dumps(values[key])}" for kind, keys in kinds.items() for key in keys]


def hex_lines(values: Ints, bits: int) -> str:
    """Return one value a line, in two's complement. Every line ends in a newline, which $readmemh needs."""
    digits, mask = -(-bits // 4), (1 << bits) - 1
    return "".join(f"{value & mask:0{digits}x}\n" for value in values.tolist())


def readmemh_image(rom: Rom) -> bytes:
    comments = "".join(f"// {line}\n" for line in _map_lines(rom) + _key_lines(rom))
    return (comments + hex_lines(rom.cells, rom.spec.rom.bits)).encode()


def _c_string(text: str) -> str:
    """Return the text as UTF-8 in octal escapes, which mean the same bytes under any compiler's character set."""
    data = text.encode("utf-8", "backslashreplace")
    return '"' + "".join(chr(b) if 32 <= b < 127 and b not in b'"\\?' else f"\\{b:03o}" for b in data) + '"'


def _c_header(rom: Rom) -> bytes:
    defines = {"CELLS": len(rom.cells), "CELL_BITS": rom.spec.rom.bits, "WORDS": len(rom.words)}
    for name, region in rom.layout.items():
        defines |= {f"{name}_START": region.start, f"{name}_CELLS": region.cells}
        defines |= {f"{name}_{axis}_COUNT": size for axis, size in region.axes.items()}
    macros = {re.sub(r"\W", "_", name).upper(): value for name, value in defines.items()}
    cells = [f"0x{digits}," for digits in hex_lines(rom.cells, rom.spec.rom.bits).split()]
    lines = [
        "/*",
        *(f" * {line}" for line in _map_lines(rom)),
        " */",
        "#ifndef CHIPSIM_ROM_H",
        "#define CHIPSIM_ROM_H",
        "",
        "#include <stdint.h>",
        "",
        *(f"#define CHIPSIM_ROM_{name} {value}" for name, value in macros.items()),
        "",
        "static const char *const chipsim_rom_words[CHIPSIM_ROM_WORDS] = {",
        *(f"    {_c_string(word)}," for word in rom.words),
        "};",
        "",
        f"static const uint{8 * _cell_bytes(rom)}_t chipsim_rom[CHIPSIM_ROM_CELLS] = {{",
        *("    " + " ".join(cells[at : at + _CELLS_PER_LINE]) for at in range(0, len(cells), _CELLS_PER_LINE)),
        "};",
        "",
        "#endif",
    ]
    return "".join(f"{line}\n" for line in lines).encode()
