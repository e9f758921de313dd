"""Why each key of a designed chip has its value, which requirements bind, and what loosening each would save."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any

from chipsim.errors import ChipsimError
from chipsim.spec.overrides import differences, override
from chipsim.studies.design.formulas import SOLVED, Solved, Solver
from chipsim.studies.design.odds import Outlook, log_chance
from chipsim.studies.design.search import ENOUGH_CHANCE
from chipsim.studies.design.space import Knob
from chipsim.studies.design.trial import Bench, Trained, Trial

_LOOSER = 2  # a limit that a formula meets is loosened by this factor
_LEAST_SAVING = 0.002  # a requirement that costs a smaller share does not bind


@dataclass(frozen=True)
class Reason:
    key: str
    value: Any
    start: Any  # the value in the spec that the search started from
    how: str  # "searched", "solved", "kept" or "pinned"
    why: str
    leaner: Any = None  # the next leaner value, if there is one
    leaner_saves: float | None = None  # of what is minimised, by formula
    leaner_loses: float | None = None  # the accuracy of the short trials that were leaner, below that of the others


@dataclass(frozen=True)
class Slack:
    """What one requirement costs."""

    name: str
    key: str
    limit: float
    value: float  # of the chosen chip, on the set-aside recordings
    binds: bool
    looser: float | None  # the figure of a cheaper chip that this requirement alone rules out
    saves: float | None  # with that chip, of what is minimised


def reasons(
    bench: Bench, knobs: Sequence[Knob], chosen: Trained, solved: Solved, short: Sequence[Trial]
) -> list[Reason]:
    """Explain each key that was searched, and each other key that differs from the start."""
    start, found, goal = bench.start.flat(), [], bench.solver.goal
    for knob in knobs:
        value, place = solved.spec.flat()[knob.key], knob.values.index(chosen.trial.choices[knob.key])
        if len(knob.values) == 1:
            how, why = ("kept", knob.trade) if knob.is_ordered else ("pinned", "The brief pins it.")
            found.append(Reason(knob.key, value, start[knob.key], how, why))
            continue
        reason = Reason(knob.key, value, start[knob.key], "searched", knob.trade)
        if place:
            leaner = _solved(bench, bench.solver, chosen, {knob.key: knob.values[place - 1]})
            sides: list[list[float]] = [[], []]
            for trial in (trial for trial in short if not trial.error):
                sides[knob.values.index(trial.choices[knob.key]) < place].append(trial.figures["accuracy"])
            reason = replace(
                reason,
                leaner=knob.values[place - 1],
                leaner_saves=solved.figures[goal] - leaner.figures[goal] if leaner else None,
                leaner_loses=fmean(sides[0]) - fmean(sides[1]) if all(sides) else None,
            )
        found.append(reason)
    changed = differences(bench.start, solved.spec) | {
        key: (bench.solver.tech.memories[key.partition(".")[2]], kind) for key, kind in solved.memories.items()
    }
    for key, (was, value) in changed.items():
        allowed = bench.solver.allowed.get(key)
        if isinstance(allowed, list) and allowed == [value]:
            found.append(Reason(key, value, was, "pinned", "The brief pins it."))
        elif key not in chosen.trial.choices:
            found.append(Reason(key, value, was, "solved", SOLVED.get(key, "Training was cut to fit the time given.")))
    return found


def slacks(bench: Bench, chosen: Trained, solved: Solved, trials: Sequence[Trial]) -> list[Slack]:
    """Find what each requirement costs: by formula where there is one, and else from the cheaper trials."""
    goal, found = bench.solver.goal, []
    for required in bench.planned.required:
        looser, cost = None, solved.figures[goal]
        if required.key in bench.solver.limits:
            looser = required.limit * (_LOOSER if required.key.startswith("max_") else 1 / _LOOSER)
            loosened = replace(bench.solver, limits={**bench.solver.limits, required.key: looser})
            cost = (_solved(bench, loosened, chosen, {}) or solved).figures[goal]
        elif ruled_out := _ruled_out_by(required.name, chosen.trial, trials):
            cheapest = min(ruled_out, key=lambda trial: trial.figures[goal])
            looser, cost = cheapest.outlooks[required.name].value, cheapest.figures[goal]
        saves, value = solved.figures[goal] - cost, chosen.trial.outlooks[required.name].value
        binds = saves > _LEAST_SAVING * solved.figures[goal]
        found.append(Slack(required.name, required.key, required.limit, value, binds, None, None))
        if binds:
            found[-1] = replace(found[-1], looser=looser, saves=saves)
    return found


def _solved(bench: Bench, solver: Solver, chosen: Trained, changes: dict[str, Any]) -> Solved | None:
    try:
        return solver.solved(override(bench.start, chosen.trial.choices | changes), chosen.day)
    except ChipsimError:
        return None


def _ruled_out_by(name: str, chosen: Trial, trials: Sequence[Trial]) -> list[Trial]:
    """Return the trials that would be enough without this requirement, and that are weakest in it.

    A short trial is first credited with what full training gave the chosen chip.
    """
    before = next(trial for trial in trials if trial.choices == chosen.choices and not trial.full)

    def credited(trial: Trial) -> Trial:
        outlooks = {
            key: Outlook(
                one.value + chosen.outlooks[key].value - before.outlooks[key].value,
                one.lead_sigmas + chosen.outlooks[key].lead_sigmas - before.outlooks[key].lead_sigmas,
            )
            for key, one in trial.outlooks.items()
        }
        return trial if trial.full else replace(trial, outlooks=outlooks)

    def without(trial: Trial) -> float:
        return log_chance(one for key, one in trial.outlooks.items() if key != name)

    def weakest(trial: Trial) -> str:
        return min(trial.outlooks, key=lambda key: trial.outlooks[key].lead_sigmas)

    needed = min(math.log(ENOUGH_CHANCE), chosen.log_chance)
    usable = [credited(trial) for trial in trials if not trial.error]
    return [trial for trial in usable if trial.log_chance < needed <= without(trial) and weakest(trial) == name]
