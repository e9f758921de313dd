"""Search for the cheapest chip that is likely enough to pass its review.

Optuna proposes the candidates, and each gets a short trial. That ranks them only roughly, and makes all look worse than
they are. So the most promising are then trained in full, and measured on more dies and at the corners.
"""

import functools
import logging
import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from chipsim.batch.progress import progress
from chipsim.batch.workers import Workers
from chipsim.errors import ChipsimError
from chipsim.spec.overrides import override
from chipsim.studies.design.journal import Journal
from chipsim.studies.design.space import Knob
from chipsim.studies.design.trial import Bench, Trained, Trial
from chipsim.studies.sweep.journal import digest
from chipsim.studies.sweep.sweep import on_front
from chipsim.studies.verdicts.quantities import GOALS, percent

ENOUGH_CHANCE = 0.8  # of passing the review
_NEARLY_THE_BEST = 0.9  # if no chip has that chance, this share of the best chip's will do
_ROUNDS, _FINALISTS_A_ROUND = 2, 2
FINALISTS = _ROUNDS * _FINALISTS_A_ROUND
_RANDOM_TRIALS = 6  # before Optuna has enough to learn from
_MOST_DROPPED = 200  # proposals in a row that are known or impossible; after so many, nothing new is left
_SHORT_SHARE = 0.6  # of the search's time; the rest trains the finalists
_SCORING_TIME, _TRAINING_TIME = 5, 9  # of a round of finalists, in short trials
_RISK_WEIGHT = 0.6  # from a chance of 37 % to one of 80 % is then worth about a third of the cost


@dataclass(frozen=True)
class Allowance:
    """When the short trials end: after so many, or so that the whole search ends after so long."""

    trials: int | None
    seconds: float | None


def penalised(trial: Trial, goal: str) -> float:
    """Return the logarithm of a chip's cost, plus a risk of failing that grows like its shortfall in sigmas."""
    if trial.error:
        return math.inf
    return math.log(trial.figures[goal]) + _RISK_WEIGHT * math.sqrt(-min(trial.log_chance, math.log(ENOUGH_CHANCE)))


class Searcher:
    def __init__(
        self, bench: Bench, knobs: Sequence[Knob], allowance: Allowance, journal: Journal, pool: Workers, at_once: int
    ) -> None:
        self._bench, self._knobs, self._allowance, self._journal, self._pool = bench, knobs, allowance, journal, pool
        self._at_once, self._goal = at_once, bench.solver.goal
        self._first_s = self._short_s = 0.0  # when the first short trial ended, and the time of each later one
        self.short: list[Trained] = []
        self.finalists: list[Trained] = []

    def run(self, leanest: dict[str, Any]) -> Trained:
        """Run the short trials, train the best in full, and return the cheapest of those that is likely enough to pass.

        `leanest` has the searched keys' values that do best by the formulas. It is among the first candidates.
        """
        self.screen(leanest)
        if not (untried := [one for one in self.short if not one.trial.error]):
            raise ChipsimError(f"no candidate could be trained; the first: {self.short[0].trial.error}")
        for done in range(_ROUNDS):
            picked, effort = self._next_finalists(untried), self._effort(_ROUNDS - done)
            untried = [one for one in untried if not any(one is other for other in picked)]
            for wait in [self._start_full(one, effort) for one in picked]:
                self.finalists.append(wait())
                self._say(f"Trained in full: {self._described(self.finalists[-1].trial)}.")
        if all(one.trial.error for one in self.finalists):
            raise ChipsimError(f"no candidate could be trained in full: {self.finalists[0].trial.error}")
        return min(filter(self._is_enough, self.finalists), key=self._cost)

    def front(self) -> list[Trained]:
        """Return the short trials that no other beats in both cost and chance, from the cheapest up."""
        done = [one for one in self.short if not one.trial.error]
        flags = on_front(np.array([(self._cost(one), -one.trial.log_chance) for one in done]))
        return sorted((one for one, flag in zip(done, flags, strict=True) if flag), key=self._cost)

    def screen(self, leanest: dict[str, Any]) -> None:
        """Run short trials. Results are taken in the order of proposal, so the threads cannot change what follows."""
        import optuna

        optuna.logging.set_verbosity(optuna.logging.ERROR)
        # The tree-structured Parzen estimator of Bergstra et al. (2011).
        sampler = optuna.samplers.TPESampler(
            seed=self._bench.seed % 2**32, n_startup_trials=_RANDOM_TRIALS, constant_liar=True
        )
        study = optuna.create_study(sampler=sampler)
        own, middle = self._bench.start.flat(), {knob.key: knob.values[len(knob.values) // 2] for knob in self._knobs}
        for first in (own, leanest, middle):
            study.enqueue_trial({k.key: k.values.index(first[k.key]) for k in self._knobs if first[k.key] in k.values})
        running: deque[tuple[Any, Callable[[], Trained]]] = deque()
        proposed, dropped = set[str](), 0
        self._report_progress()
        while True:
            at_once = self._at_once if self.short else 1  # the first trial is timed, and makes the shared features
            if len(running) < at_once and dropped < _MOST_DROPPED and self._may_propose(len(running)):
                asked = study.ask()
                choices = {k.key: k.values[asked.suggest_int(k.key, 0, len(k.values) - 1)] for k in self._knobs}
                if repr(choices) not in proposed and self._is_possible(choices):
                    running.append((asked, self._start_short(choices)))
                    dropped = 0
                else:
                    study.tell(asked, state=optuna.trial.TrialState.PRUNED)
                    dropped += 1
                proposed.add(repr(choices))
            elif running:
                asked, wait = running.popleft()
                study.tell(asked, self._taken(wait()))
            else:
                return

    def _may_propose(self, running: int) -> bool:
        count, seconds = self._allowance.trials, self._allowance.seconds
        if count is not None and len(self.short) + running >= count:
            return False
        return seconds is None or not self.short or self._journal.elapsed_s < _SHORT_SHARE * seconds

    def _is_possible(self, choices: dict[str, Any]) -> bool:
        """Whether the formulas leave this candidate a chance, even in a silent room."""
        try:
            return not self._bench.solver.solved(override(self._bench.start, choices)).missed
        except ChipsimError:
            return False

    def _start_short(self, choices: dict[str, Any]) -> Callable[[], Trained]:
        task = functools.partial(self._bench.tried, full=False, effort=0, day=None, threads=self._pool.own_threads)
        return self._journal.result(digest(self._bench.name, choices), lambda: self._pool.submit(task, choices))

    def _start_full(self, short: Trained, effort: float) -> Callable[[], Trained]:
        choices = short.trial.choices
        task = functools.partial(
            self._bench.tried, full=True, effort=effort, day=short.day, threads=self._pool.own_threads
        )
        name = digest(self._bench.name, choices, effort)
        return self._journal.result(name, lambda: self._pool.submit(task, choices))

    def _taken(self, trained: Trained) -> float:
        """Note a short trial, and return what Optuna is to make least."""
        if self._penalised(trained) < min(map(self._penalised, self.short), default=math.inf):
            self._say(f"Trial {len(self.short) + 1} is the best so far: {self._described(trained.trial)}.")
        self.short.append(trained)
        self._first_s = self._first_s or self._journal.elapsed_s
        self._short_s = (self._journal.elapsed_s - self._first_s) / (len(self.short) - 1 or math.inf) or self._first_s
        self._report_progress()
        return self._penalised(trained)

    def _penalised(self, trained: Trained) -> float:
        return penalised(trained.trial, self._goal)

    def _next_finalists(self, untried: Sequence[Trained]) -> list[Trained]:
        """Pick the best trial and the safest. Once a finalist is safe enough, pick only cheaper ones."""
        best_first = sorted(untried, key=self._penalised)
        if safe := [self._cost(one) for one in self.finalists if one.trial.chance >= ENOUGH_CHANCE]:
            return [one for one in best_first if self._cost(one) < min(safe)][:_FINALISTS_A_ROUND]
        safest_first = sorted(best_first[1:], key=lambda one: -one.trial.log_chance)
        return [*best_first[:1], *safest_first[: _FINALISTS_A_ROUND - 1]]

    def _effort(self, rounds_left: int) -> float:
        """Return the share of the spec's training steps that a finalist can have in the time left."""
        if self._allowance.seconds is None:
            return 1.0
        round_s = (self._allowance.seconds - self._journal.elapsed_s) / rounds_left
        return round(min(max((round_s / self._short_s - _SCORING_TIME) / _TRAINING_TIME, 0), 1), 1)

    def _is_enough(self, finalist: Trained) -> bool:
        best = max(one.trial.log_chance for one in self.finalists)
        least = min(math.log(ENOUGH_CHANCE), best + math.log(_NEARLY_THE_BEST))
        return not finalist.trial.error and finalist.trial.log_chance >= least

    def _cost(self, trained: Trained) -> float:
        return trained.trial.figures[self._goal]

    def _described(self, trial: Trial) -> str:
        if trial.error:
            return f"it failed, because {trial.error}"
        text = f"{GOALS[self._goal].show(trial.figures[self._goal])}, {percent(trial.figures['accuracy'])} right"
        return f"{text}, with a chance of {percent(trial.chance)} to pass" if trial.full else text

    def _report_progress(self) -> None:
        count, seconds = self._allowance.trials, self._allowance.seconds
        shares = [len(self.short) / count] if count else []
        shares += [self._journal.elapsed_s / (_SHORT_SHARE * seconds)] if seconds else []
        progress.get()("Short trials", min(100, round(100 * max(shares))), 100)

    @staticmethod
    def _say(message: str) -> None:
        logging.getLogger("chipsim").info(message)
