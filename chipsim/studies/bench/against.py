"""Hold a block's output against a user's own results."""

from pathlib import Path

import numpy as np

from chipsim.errors import ChipsimError, warn
from chipsim.formats.table import read_table
from chipsim.studies.bench.drive import HEADINGS, rising
from chipsim.studies.bench.result import Comparison, Curve

_SNAP = 0.01  # of a step: a printed time this near an instant of the block means that instant
_WELL_COVERED = 0.9


def compare(curve: Curve, path: Path, tolerance: float, column: str | None) -> Comparison:
    """At each of the user's points, however they are spaced. One column alone means the block's own instants."""
    table = read_table(path, "results", HEADINGS)
    theirs = table.numbers(-1 if column is None else int(column) - 1 if column.isdecimal() else column)
    if table.width == 1 and len(theirs) != len(curve.x):
        raise ChipsimError(
            f"{table.name} has {len(theirs):,} values and the block gave {len(curve.x):,}; "
            f"give as many, or put {curve.x_name} in a first column"
        )
    x = curve.x if table.width == 1 else rising(table)
    slack = _SNAP * np.diff(curve.x).min(initial=1.0)
    inside = (x >= curve.x[0] - slack) & (x <= curve.x[-1] + slack)
    if not inside.any():
        raise ChipsimError(
            f"{table.name} has no point in the block's {curve.x_name}, {curve.x[0]:g} to {curve.x[-1]:g}"
        )
    # A simulator's last point often lies just past the block's last sample, which is no news.
    if beyond := np.count_nonzero((x < curve.x[0] - slack / _SNAP) | (x > curve.x[-1] + 1.01 * slack / _SNAP)):
        warn(f"{beyond:,} of the {len(x):,} points of {table.name} lie outside the block's output and are not checked")
    x, theirs, lines = x[inside], theirs[inside], table.lines[inside]
    place = np.interp(x, curve.x, np.arange(len(curve.x)))
    place = np.where(np.abs(place - place.round()) < _SNAP, place.round(), place)
    model = curve.out[place.astype(int)] if curve.held else np.interp(place, np.arange(len(curve.x)), curve.out)
    covered = float(np.ptp(place) + 1) / len(curve.x)
    if covered < _WELL_COVERED:
        warn(f"{table.name} spans only {covered:.0%} of the block's output; the rest is not checked")
    errors = theirs - model
    worst = int(np.abs(errors).argmax())
    return Comparison(
        passed=bool(abs(errors[worst]) <= tolerance),
        tolerance=tolerance,
        points=len(x),
        covered=covered,
        worst_error=float(abs(errors[worst])),
        worst_at=float(x[worst]),
        worst_line=int(lines[worst]),
        model=float(model[worst]),
        theirs=float(theirs[worst]),
        x=x,
        values=theirs,
        errors=errors,
    )
