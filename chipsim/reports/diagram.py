"""Draw the chip's figure from its wiring, with each block's share of area and power."""

from collections.abc import Sequence
from functools import partial

from chipsim.chip import wiring
from chipsim.chip.wiring import wired
from chipsim.contract.block import Block
from chipsim.reports.model import Plot, percent
from chipsim.reports.plots import Figure
from chipsim.studies.budget.budget import Budget

_WIDTH, _HEIGHT = 0.8, 0.74
_MEASURES = {"area": "area_mm2", "listening": "listening_w", "a word": "energy_j"}


def diagram(b: Budget) -> Plot:
    note = "Each block's share of the area, the power while listening and a word's energy. Darker is more."
    return Plot("The chip", partial(_draw, b), 4.6, note if b.tech else "Shares of area and power need a technology.")


def _draw(b: Budget, figure: Figure) -> None:
    from matplotlib import colormaps
    from matplotlib.patches import Rectangle

    chains: dict[str, Sequence[Block]] = {
        "listen": [*wiring.ALWAYS, *wiring.LISTENING],
        "replay": [*wiring.READOUT, *wiring.PASSES],
        "compress": wiring.FEATURES,
        "search": [wiring.ROM, *wiring.SEARCH],
    }
    axes, costs = figure.subplots(), {block.name: block for block in b.blocks}
    arrow = {"arrowstyle": "->", "color": "#5a6575", "shrinkA": 0, "shrinkB": 0}

    def box(name: str, x: float, y: float, again: bool = False) -> None:
        cost = None if again else costs.get(name)
        shares = {label: getattr(cost, field) / (getattr(b, field) or 1) for label, field in _MEASURES.items() if cost}
        colour = colormaps["Oranges"](0.55 * max(shares.values(), default=0) ** 0.7)
        axes.add_patch(
            Rectangle((x - _WIDTH / 2, y - _HEIGHT / 2), _WIDTH, _HEIGHT, facecolor=colour, edgecolor="#5a6575")
        )
        text = "(counted above)" if again else "\n".join(f"{label} {percent(share)}" for label, share in shares.items())
        axes.text(x, y - 0.24 if text else y, name, ha="center", va="center", weight="bold")
        axes.text(x, y + 0.11, text, ha="center", va="center", fontsize=8)

    drawn: set[str] = set()
    rows = [[block.name for block in wired(b.spec, chain)] for chain in chains.values()]
    for y, (label, names) in enumerate(zip(chains, rows, strict=True)):
        axes.text(-0.5, y, label, ha="right", va="center", color="#5a6575")
        for x, name in enumerate(names):
            box(name, x, y, name in drawn)
            drawn.add(name)
            if x:
                axes.annotate("", (x - _WIDTH / 2, y), (x - 1 + _WIDTH / 2, y), arrowprops=arrow)
        if y + 1 < len(rows):  # into the next row's first block, or past the ROM that feeds it too
            last, into = len(names) - 1, int(y + 2 == len(rows))
            axes.plot([last, last, into], [y + _HEIGHT / 2, y + 0.46, y + 0.46], color="#5a6575", linewidth=1)
            axes.annotate("", (into, y + 1 - _HEIGHT / 2), (into, y + 0.46), arrowprops=arrow)
    across = max(map(len, rows))
    box(wiring.CLOCK.name, across - 1, 2)
    axes.set(xlim=(-1, across - 0.5), ylim=(len(rows) - 0.55, -0.45))
    axes.set_axis_off()
