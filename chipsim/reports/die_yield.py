"""The report of `chipsim yield`."""

from functools import partial

import numpy as np

from chipsim.reports.files import fields_of
from chipsim.reports.model import NUMBER, PERCENT, Plot, Report, Table, counted, percent, with_interval
from chipsim.reports.plots import Figure
from chipsim.studies.accuracy.die_yield import Yield, passes


def yield_report(result: Yield, settings: list[str]) -> Report:
    accuracies = np.array(result.accuracies)
    columns = {"die": "d", "accuracy": PERCENT, "passes": ""}
    dies = [(die, accuracy, passes(accuracy, result.pass_accuracy)) for die, accuracy in enumerate(result.accuracies)]
    effects = Table(
        "Effects",
        {"effect alone": "", "sigma": NUMBER, "accuracy lost, points": "z.2f", "decisions changed": ".2%"},
        [(e.key, e.sigma, 100 * e.accuracy_loss, e.decisions_changed) for e in result.effects],
        f"Means over {counted(result.effect_dies, 'die')}. One file is {100 / result.files:.2f} points, so small "
        "losses are chance; the decisions changed are the finer measure.",
    )
    worst = Table(
        "Worst dies", columns, [dies[die] for die in result.worst_dies], "chipsim eval --die N replays a die."
    )
    parts: list[Table | Plot] = []
    if np.ptp(accuracies):
        parts += [Plot("Accuracy over dies", partial(_draw_spread, result), 3)]
    parts += [Table("Dies", columns, dies, in_terminal=False, on_page=False), worst, _draws(result), effects]
    if any(effect.decisions_changed for effect in result.effects):
        parts += [Plot("What each effect costs alone", partial(_draw_effects, result))]
    summary = [
        f"Yield: {with_interval(result.passing, result.interval)} of {counted(len(dies), 'die')} "
        f"reach {percent(result.pass_accuracy)}.",
        f"Accuracy on {counted(result.files, 'file')}: nominal {percent(result.nominal_accuracy)}; dies "
        f"{percent(accuracies.min())} to {percent(accuracies.max())}, mean {percent(accuracies.mean())}, "
        f"standard deviation {100 * accuracies.std():.2f} points.",
    ]
    return Report("Yield", summary, parts, {"yield": result.passing, **fields_of(result, "passing")}, settings)


def _draws(result: Yield) -> Table:
    columns = {"error": ""} | {f"die {number}": "+.2g" for number in result.worst_dies}
    rows = [(key, *(drawn[key] for drawn in result.worst_draws)) for key in result.worst_draws[0]]
    return Table("What they drew", columns, rows, "--set pins any of these on the nominal chip. Noise is not shown.")


def _draw_spread(result: Yield, figure: Figure) -> None:
    axes = figure.subplots()
    # Accuracy moves a file at a time, so the bins are whole files wide.
    correct = np.rint(np.array(result.accuracies) * result.files)
    width = max(1, np.ptp(correct) // 30)
    edges = np.arange(correct.min() - 0.5, correct.max() + width, width) / result.files
    axes.hist(100 * np.array(result.accuracies), (100 * edges).tolist(), rwidth=0.9)
    axes.axvline(100 * result.nominal_accuracy, color="black", label="nominal")
    axes.axvline(100 * result.pass_accuracy, color="tab:red", linestyle="--", label="the least that passes")
    axes.set(xlabel="accuracy, %", ylabel="dies")
    axes.locator_params(axis="y", integer=True)
    figure.legend(loc="outside right upper")


def _draw_effects(result: Yield, figure: Figure) -> None:
    lost, changed = figure.subplots(1, 2, sharey=True)
    keys = [effect.key for effect in result.effects]
    lost.barh(keys, [100 * effect.accuracy_loss for effect in result.effects])
    changed.barh(keys, [100 * effect.decisions_changed for effect in result.effects], color="tab:orange")
    lost.set(xlabel="accuracy lost, points")
    changed.set(xlabel="decisions changed, %")
    lost.invert_yaxis()
