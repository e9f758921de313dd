"""Rebuild the built-in ROMs from `commands/train`: python -m tools.make_roms [PRESET...]"""

import dataclasses
import sys

import chipsim
from chipsim.formats.rom_file import BUILT_IN
from chipsim.spec.overrides import PRESETS
from tools.corpora import CORPORA

CREDIT = "The files are from Speech Commands v0.02 (Pete Warden, Google, 2018), under CC BY 4.0."

if __name__ == "__main__":
    for preset in sys.argv[1:] or PRESETS:
        rom = chipsim.train(CORPORA / "commands" / "train", preset)
        chipsim.save_rom(dataclasses.replace(rom, note=f"{rom.note} {CREDIT}"), BUILT_IN / f"{preset}.rom")
