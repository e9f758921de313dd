"""Slips that are easy to make in Python either work as meant or get a ChipsimError."""

import numpy as np
import pytest

import chipsim
from chipsim import Chip, ChipsimError, Die


@pytest.mark.parametrize(
    ("slip", "cause"),
    [
        (lambda rom, path: Chip(path), "needs a Rom"),
        (lambda rom, path: Chip(rom, Die(3)), "blocks must be a dict"),
        (lambda rom, path: Chip(rom, trace=["agc"]), "must be a Trace"),
        (lambda rom, path: Chip(rom).feed("yes.wav"), "read_audio"),
        (lambda rom, path: chipsim.evaluate(rom, ["yes.wav"]), "path of a folder"),
        (lambda rom, path: chipsim.save_rom("x.rom", rom), "a Rom and then a path"),
        (lambda rom, path: chipsim.load_spec("thesis", ["vq_memory.bits=6"]), "must be a dict"),
        (lambda rom, path: chipsim.load_spec(rom), "must be a Spec"),
        (lambda rom, path: chipsim.budget(path), "is a ROM, not a spec"),
        (lambda rom, path: chipsim.budget("thesis", 10.5), "whole number"),
        (lambda rom, path: chipsim.Trace(start_s="1"), "numbers of seconds"),
    ],
)
def test_a_slip_is_named(rom, rom_file, slip, cause):
    with pytest.raises(ChipsimError, match=cause):
        slip(rom, rom_file)


def test_numpy_integers_and_a_bare_die_number_are_understood(rom, corpus):
    assert chipsim.budget("thesis", np.int64(12)).rom_cells == 12 * 928
    assert chipsim.evaluate(rom, corpus / "test", die=np.int64(3)) == chipsim.evaluate(rom, corpus / "test", die=Die(3))
