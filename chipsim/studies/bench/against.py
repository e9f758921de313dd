"""Hold a block's output against a user's own results."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from chipsim.contract.response import Curve
from chipsim.errors import ChipsimError, warn
from chipsim.formats.waveforms.waveform import Reading, Waveform, read_waveform
from chipsim.numeric.arrays import Floats

_SNAP = 0.01  # of a step: a printed time this near an instant of the block means that instant
_WELL_COVERED = 0.9  # a check that covers less of the output than this gets a warning
_REACH = 0.1  # the gap between two points counts as covering at most this share of the output
# A response's range is the bench's choice and not the user's, so less of it is asked for.
_LEAST_DRIVEN, _LEAST_OF_RESPONSE = 0.75, 1 / 3


@dataclass(frozen=True)
class Agreement:
    """How well a user's own results agree with the block's output."""

    passed: bool
    tolerance: float
    points: int  # how many of the file's points were compared
    file_points: int
    covered: float  # the share of the block's output that the points span
    shortfalls: list[str]  # why too little was compared, if so
    read: Reading
    worst_error: float
    worst_at: float
    worst_line: int
    counts: str  # what `worst_line` counts: lines of a table, or points of a rawfile
    model: float  # the two values at the worst point
    theirs: float
    x: Floats = field(repr=False)
    values: Floats = field(repr=False)
    errors: Floats = field(repr=False)


def compare(
    curve: Curve,
    path: Path,
    tolerance: float,
    column: str | None = None,
    run: int | None = None,
    min_coverage: float | None = None,
    driven: bool = True,
) -> Agreement:
    """Compare the block's curve with a file at each of the file's points, however they are spaced.

    A file with only one column is taken to have a value for each of the block's own instants.
    """
    wave = _on_axis(read_waveform(path, "results", curve.x_name, next(reversed(curve.ys)), column, run), curve)
    assert wave.x is not None
    first_step, last_step = np.diff(curve.x)[[0, -1]] if len(curve.x) > 1 else (1e-9, 1e-9)
    inside = (wave.x >= curve.x[0] - _SNAP * first_step) & (wave.x <= curve.x[-1] + _SNAP * last_step)
    if not inside.any():
        raise ChipsimError(
            f"{wave.name} has no point in the block's {curve.x_name}, {curve.x[0]:g} to {curve.x[-1]:g}: "
            f"it runs from {wave.x[0]:g} to {wave.x[-1]:g}, read as {wave.reading}"
        )
    x, theirs, lines = wave.x[inside], wave.y[inside], wave.lines[inside]
    place = np.interp(x, curve.x, np.arange(len(curve.x)))
    place = np.where(np.abs(place - place.round()) < _SNAP, place.round(), place)
    model = curve.out[place.astype(int)] if curve.held else np.interp(place, np.arange(len(curve.x)), curve.out)
    # A simulator's last point often lies just past the block's last sample, which is no news.
    beyond = int(np.count_nonzero((wave.x < curve.x[0] - first_step) | (wave.x > curve.x[-1] + 1.01 * last_step)))
    least = (_LEAST_DRIVEN if driven else _LEAST_OF_RESPONSE) if min_coverage is None else min_coverage
    shortfalls = _shortfalls(wave, place, len(curve.x), beyond, least, driven)
    errors = theirs - model
    worst = int(np.abs(errors).argmax())
    return Agreement(
        passed=bool(abs(errors[worst]) <= tolerance) and not shortfalls,
        tolerance=tolerance,
        points=len(x),
        file_points=len(wave.x),
        covered=float(np.ptp(place) + 1) / len(curve.x),
        shortfalls=shortfalls,
        read=wave.reading,
        worst_error=float(abs(errors[worst])),
        worst_at=float(x[worst]),
        worst_line=int(lines[worst]),
        counts=wave.counts,
        model=float(model[worst]),
        theirs=float(theirs[worst]),
        x=x,
        values=theirs,
        errors=errors,
    )


def _on_axis(wave: Waveform, curve: Curve) -> Waveform:
    """Give the user's waveform the curve's axis if it has none, or line their times up if a trigger parts them."""
    if wave.x is None:
        if len(wave.y) != len(curve.x):
            raise ChipsimError(
                f"{wave.name} has {len(wave.y):,} values and the block gave {len(curve.x):,}; "
                f"give as many, or put {curve.x_name} in a first column"
            )
        return replace(wave, x=curve.x)
    # Two records of one length are one event, though only one of them counts its time from a trigger.
    shift_s, length_s = float(curve.x[0] - wave.x[0]), float(np.ptp(curve.x))
    triggered = curve.x_name == "time_s" and min(curve.x[0], wave.x[0]) < 0 == max(curve.x[0], wave.x[0])
    if triggered and abs(np.ptp(wave.x) - length_s) < 0.01 * min(length_s, abs(shift_s)):
        reading = replace(wave.reading, notes=(*wave.reading.notes, f"its time is moved by {shift_s:+g} s"))
        return replace(wave, x=wave.x + shift_s, reading=reading)
    return wave


def _shortfalls(wave: Waveform, place: Floats, size: int, beyond: int, least: float, driven: bool) -> list[str]:
    """Return the reasons why too little was compared for a pass. Lesser gaps only get a warning."""
    spanned = float(np.ptp(place) + 1) / size
    reached = float(np.minimum(np.diff(place), max(1.0, _REACH * size)).sum() + 1) / size
    gaps: list[tuple[float, str]] = []
    if beyond:
        # A sweep that holds the whole response may go on as far as it likes.
        share = 1 - beyond / len(wave.y) if driven or reached < _WELL_COVERED else 1.0
        gaps += [(share, f"{beyond:,} of the {len(wave.y):,} points of {wave.name} lie outside the block's output")]
    if spanned < max(_WELL_COVERED, least):
        gaps += [(spanned, f"{wave.name} spans only {spanned:.0%} of the block's output")]
    if reached < least <= spanned:
        gaps += [(reached, f"the {len(place):,} points of {wave.name} are too far apart to cover the block's output")]
    for share, gap in gaps:
        if share >= least:
            warn(f"{gap}, so the check is partial")
    return [gap for share, gap in gaps if share < least]
