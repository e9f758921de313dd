"""Describe, at the top of a report, the chip that it is about and any synthetic speech behind it."""

import reprlib

from chipsim.reports.model import counted
from chipsim.rom.rom import Rom
from chipsim.signals.die import NOMINAL, Die
from chipsim.spec.model import Spec
from chipsim.spec.overrides import differences, nearest_preset, preset


def on_synthetic_speech(files: int) -> list[str]:
    """Return the line that labels a report's figures, if any files of its corpus are synthetic."""
    return [f"These figures rest on {counted(files, 'file')} of synthetic speech."] if files else []


def synthetic_training(rom: Rom) -> list[str]:
    """Return a line that says so, if synthetic speech trained the ROM."""
    files = rom.trained_on.synthetic_files if rom.trained_on else 0
    return [f"Synthetic speech trained the ROM: {counted(files, 'file')}."] if files else []


def describe(chip: Spec | Rom, die: Die = NOMINAL) -> list[str]:
    """Return lines that name the nearest preset, the keys that differ from it, and the die."""
    spec = chip.spec if isinstance(chip, Rom) else chip
    name = nearest_preset(spec)
    changes = [f"{key} = {reprlib.repr(new)}" for key, (_, new) in differences(preset(name), spec).items()]
    lines = [f"Spec: {name}, with {', '.join(changes)}" if changes else f"Spec: {name}"]
    if isinstance(chip, Rom):
        lines += synthetic_training(chip)
    if die != NOMINAL:
        which = "nominal" if die.number is None else f"{die.number} of seed {die.seed}"
        lines += [f"Die: {which}{die.age}"]
    return lines
