"""What the plots share: Matplotlib's types, the ticks of a logarithmic axis, and labels that do not overlap."""

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from chipsim.numeric.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
    from matplotlib.figure import Figure as Figure
else:
    Axes = Figure = Any  # Matplotlib is slow to import, and only a page needs it

_MOST_LABELS, _MOST_LETTERS = 24, 22
_LETTER_PT, _LINE_PT, _DOT_PT = 5.0, 10.0, 4.0
_PLOT_SHARE = 0.78  # of a panel, inside its axes


def label_decades(axes: Axes, ticks: tuple[int, ...], style: str | None = None) -> None:
    """Label a logarithmic x axis at these `ticks` of each decade. Without a `style`, 2000 is shown as 2 k."""
    from matplotlib.ticker import EngFormatter, LogLocator

    axes.xaxis.set_major_locator(LogLocator(subs=ticks))
    axes.xaxis.set_major_formatter(style or EngFormatter(sep=" "))
    axes.xaxis.set_minor_formatter("")


def label_points(
    axes: Axes,
    costs: Floats,
    accuracy: Floats,
    labels: Sequence[str],
    panel_in: tuple[float, float],
    colours: Sequence[str],
    front: Sequence[int] = (),
) -> None:
    """Label the points, the front first. A label with no room is left out, and points in one place share a label."""
    axes.autoscale_view()
    width, height = (72 * _PLOT_SHARE * inches for inches in panel_in)
    xs, ys = ((axes.transScale + axes.transLimits).transform(np.transpose([costs, accuracy])) * (width, height)).T
    together = defaultdict(list)
    for index in dict.fromkeys([*front, *range(len(costs))]):
        together[round(xs[index] / _DOT_PT), round(ys[index] / _DOT_PT)].append(index)
    taken = [(x - _DOT_PT, y - _DOT_PT, x + _DOT_PT, y + _DOT_PT) for x, y in zip(xs, ys, strict=True)]
    for first, *others in list(together.values())[:_MOST_LABELS]:
        text = "; ".join(labels[index] for index in (first, *others))
        if others and len(text) > _MOST_LETTERS:
            text = f"{labels[first]} and {len(others)} more"
        size = _LETTER_PT * len(text)
        corners = (5, 4), (5, -14), (-5 - size, 4), (-5 - size, -14)
        places = [*corners, (6, -5), (-6 - size, -5), (-size / 2, 7), (-size / 2, -17)]
        # A label that lies nearer another's point would be read as that one's.
        gaps = [np.hypot(_gap(xs, xs[first] + dx, size), _gap(ys, ys[first] + dy, _LINE_PT)) for dx, dy in places]
        astray = [
            gap[[first, *others]].min() + 1 > np.delete(gap, [first, *others]).min(initial=np.inf) for gap in gaps
        ]
        for dx, dy in (places[place] for place in np.argsort(astray, kind="stable")):
            x, y = xs[first] + dx, ys[first] + dy
            clear = all(x >= x1 or x + size <= x0 or y >= y1 or y + _LINE_PT <= y0 for x0, y0, x1, y1 in taken)
            if clear and 0 <= x <= width - size and 0 <= y <= height - _LINE_PT:
                taken.append((x - _DOT_PT, y, x + size + _DOT_PT, y + _LINE_PT))
                point = costs[first], accuracy[first]
                axes.annotate(text, point, (dx, dy + 2), textcoords="offset points", fontsize=8, color=colours[first])
                break


def _gap(points: Floats, start: float, length: float) -> Floats:
    """Return each point's distance from a stretch of one axis."""
    return np.abs(points - points.clip(start, start + length))
