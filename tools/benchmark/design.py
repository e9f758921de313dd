"""The short trials of `chipsim design` against random search in the same CPU time. It needs the corpora."""

import contextlib
import functools
import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from chipsim.batch.workers import workers
from chipsim.errors import ChipsimError
from chipsim.formats.audio.spool import decoding_once
from chipsim.spec.overrides import override
from chipsim.studies.design.journal import Journal
from chipsim.studies.design.problem import Problem
from chipsim.studies.design.search import Allowance, Searcher, penalised
from chipsim.studies.design.space import Knob, worth_searching
from chipsim.studies.design.trial import Bench, Trained, Trial
from tools.benchmark.corpus import scratch
from tools.benchmark.timing import Row
from tools.tables.design import write_brief

_SEEDS, _TRIALS, _EXAMPLES = 3, 20, 15_000  # less than a whole search, so that all seeds end in forty minutes
_SOLVED_KEYS = {  # from the least that could serve, to what the presets have
    "clock.master_hz": [1_024_000 * 2**step for step in range(5)],
    "vq_memory.write_cycles": [64, 256, 1024, 4096],
    "store.seconds": [2.0, 3.0, 4.0, 6.0, 10.0, 16.0, 22.0],
    "vq_memory.banks": [1, 2, 4, 8, 16, 32, 96],
}


def _best(trials: list[Trial]) -> Trial:
    return min(trials, key=lambda trial: penalised(trial, "area_mm2"))


def _drawn_until(end_s: float, knobs: Sequence[Knob], rng: np.random.Generator) -> Iterator[dict[str, Any]]:
    while time.process_time() < end_s:
        yield {knob.key: knob.values[int(rng.integers(len(knob.values)))] for knob in knobs}


def _unsolved(bench: Bench, trained: Trained, rng: np.random.Generator) -> Trial:
    """Return a trial as if its solved keys were drawn at random too. They cost area and life, but no accuracy.

    A draw that misses a limit even in a silent room is drawn again, and is not charged any time.
    """
    spec = override(bench.start, trained.trial.choices)
    while True:
        solver = replace(bench.solver, allowed={key: [rng.choice(one).item()] for key, one in _SOLVED_KEYS.items()})
        with contextlib.suppress(ChipsimError):
            if not solver.solved(spec).missed:
                solved = solver.solved(spec, trained.day)
                error = f"it misses {', '.join(solved.missed)}" if solved.missed else None
                return replace(trained.trial, figures=trained.trial.figures | solved.figures, error=error)


def against_random_search() -> Iterator[Row]:
    """All sides share the features and the scoring, so they differ only in which candidates they try."""
    with decoding_once(), workers() as pool:
        problem = Problem(write_brief(scratch()), {"training.examples": _EXAMPLES}, None, None)
        bench = problem.bench(scratch() / "design", None)
        bench.tried(problem.leanest, False, 0, None, pool.count)  # makes the features
        for seed in range(_SEEDS):
            started_s, seeded = time.process_time(), replace(bench, seed=seed)
            knobs, journal = worth_searching(problem.start, problem.knobs, problem.solver), scratch() / f"search-{seed}"
            searcher = Searcher(seeded, knobs, Allowance(_TRIALS, None), Journal(journal, 0), pool, pool.count)
            searcher.screen(problem.leanest)
            end_s, rng = 2 * time.process_time() - started_s, np.random.default_rng(seed)
            draws = _drawn_until(end_s, problem.knobs, rng)
            task = functools.partial(seeded.tried, full=False, effort=0, day=None, threads=1)
            drawn = [one for one in pool.in_order(task, draws, ahead=1) if not one.trial.error]
            ours = _best([one.trial for one in searcher.short])
            for peer, trials in (
                ("random search", [_unsolved(seeded, one, rng) for one in drawn]),
                ("random search with the same formulas", [one.trial for one in drawn]),
            ):
                detail = "; ".join(
                    f"best of {count}: {best.figures['area_mm2']:.2f} mm² with a chance of {100 * best.chance:.2g} %"
                    for count, best in ((_TRIALS, ours), (f"{len(trials)} at random", _best(trials)))
                )
                gain = math.exp(penalised(_best(trials), "area_mm2") - penalised(ours, "area_mm2"))
                yield Row(f"area weighted by risk, seed {seed}", gain, f"× less than {peer}", 1, detail=detail)
