"""`bench`: put one block on the bench."""

import os
from dataclasses import dataclass
from pathlib import Path

from chipsim.chip.custom import replaceable
from chipsim.chip.match import Matcher
from chipsim.chip.wiring import wired
from chipsim.contract.flow import Flow
from chipsim.contract.response import Response
from chipsim.errors import ChipsimError, unknown_name, warn, whole_number
from chipsim.formats.audio.audio_file import AudioOptions
from chipsim.formats.settings.spec_file import Source, load_spec
from chipsim.formats.waveforms.waveform import Reading
from chipsim.rom.rom import Rom
from chipsim.signals.die import NOMINAL, Die, as_die
from chipsim.spec import added
from chipsim.studies.bench.against import Agreement, compare
from chipsim.studies.bench.drive import drive


@dataclass(frozen=True)
class Bench(Response):
    comparison: Agreement | None = None
    input_read: Reading | None = None  # if a table drove the block


def bench(
    name: str,
    chip: Source | Rom = "thesis",
    *,
    stimulus: str | os.PathLike[str] | None = None,
    against: str | os.PathLike[str] | None = None,
    tolerance: float | None = None,
    column: str | None = None,
    in_column: str | None = None,
    run: int | None = None,
    min_coverage: float | None = None,
    band: int = 1,
    die: Die | int = NOMINAL,
    audio: AudioOptions | None = None,
) -> Bench:
    """Measure one block's response, or drive the block from a file, and compare the result with your own.

    Args:
        name: The block's name, which is that of its spec section, such as "agc" or "scf".
        chip: A ROM, or a spec as `load_spec` takes it. A block that reads the ROM needs a ROM.
        stimulus: An audio file or a table to drive the block from. Without one, the block's response is measured.
        against: A table or SPICE rawfile of your own results, to compare the block's output with.
        tolerance: The largest error that passes, in the units of the output. It is needed with `against`.
        column: The column of `against` to compare, by name or number. The default is `out`, or else the last.
        in_column: The column of `stimulus` to use. The default is `in`, or else the first.
        run: Which run to read, counted from 1, from a file that holds several.
        min_coverage: The least share of the block's output that `against` must cover for a pass.
        band: The SCF's band, counted from 1.
        die: The manufactured chip to measure, or its number.
        audio: How to read an audio stimulus.

    Returns:
        The block's `curves` and measured `figures`, with `bands` for the SCF. With `against`, `comparison` says whether
            the results agree, and where they differ most.

    Raises:
        ChipsimError: The chip has no such block, a file cannot be read, or the arguments contradict each other.

    Example:
        >>> round(chipsim.bench("wbf").figures["low_hz"])
        120
    """
    spec = chip.spec if isinstance(chip, Rom) else load_spec(chip)
    if not (block := next((block for block in wired(spec) if block.name == name and block.model), None)):
        if name in replaceable():
            raise ChipsimError(f"this spec has no {name}; use a spec that has this block, such as enhanced")
        if added.find(name):
            raise ChipsimError(f"this spec has no {name}; set {name}.enabled=true, or give a ROM that has the block")
        raise unknown_name("block", name, replaceable())
    band, die = whole_number("the band", band, 1, spec.bands), as_die(die)
    if (against is None) != (tolerance is None) or not 0 <= (tolerance or 0) < float("inf"):
        raise ChipsimError("a comparison needs both a file and a tolerance of 0 or more (--against and --tolerance)")
    if against is None and (column, min_coverage) != (None, None):
        warn("--column and --min-coverage do nothing without --against; --in-column picks the input")
    if min_coverage is not None and not 0 < min_coverage <= 1:
        raise ChipsimError(f"--min-coverage is a fraction above 0 and up to 1, so it cannot be {min_coverage:g}")
    flow = Flow(spec, die=die, rom=Matcher(chip, die).rom if isinstance(chip, Rom) else None)
    if stimulus is None:
        assert block.verify.response
        result, input_read = block.verify.response(flow, band - 1), None
    else:
        result, input_read = drive(block, Path(stimulus), flow, band - 1, audio or AudioOptions(), in_column, run)
    if in_column is not None and not input_read:
        raise ChipsimError("--in-column needs an input with a signal in each column; for audio, give --channel")
    found = None
    if against is not None and tolerance is not None:
        found = compare(result.curves[0], Path(against), tolerance, column, run, min_coverage, stimulus is not None)
    if run not in (None, 1, *(read.run for read in (input_read, found.read if found else None) if read)):
        raise ChipsimError(f"there is no run {run}: no file here holds more than one")
    return Bench(**vars(result), comparison=found, input_read=input_read)
