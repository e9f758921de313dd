"""From a brief to a chip: solve what formulas decide, search the rest, and have the result reviewed once."""

import logging
import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from pathlib import Path
from typing import Any

from chipsim.batch.cluster import workers_at
from chipsim.errors import ChipsimError, warn, whole_number
from chipsim.formats.audio.spool import decoding_once
from chipsim.formats.files.paths import PathLike
from chipsim.formats.settings.review_file import Brief
from chipsim.rom.rom import Rom
from chipsim.spec.overrides import override
from chipsim.studies.design import features, outputs
from chipsim.studies.design.journal import Journal
from chipsim.studies.design.problem import Problem
from chipsim.studies.design.reasons import Reason, Slack, reasons, slacks
from chipsim.studies.design.search import ENOUGH_CHANCE, Allowance, Searcher
from chipsim.studies.design.space import worth_searching
from chipsim.studies.design.trial import Trial
from chipsim.studies.review.review import Review, review
from chipsim.studies.verdicts.judge import judge
from chipsim.studies.verdicts.measurement import Measurement
from chipsim.studies.verdicts.quantities import percent

DEFAULT_MINUTES = 20.0
_REVIEW_SHARE = 0.2  # of the time is left for the review
_WORTH_A_REVIEW = 0.02  # a chip with less chance to pass is not put before the review, whose recordings stay unheard


@dataclass(frozen=True)
class Obstacle:
    """A requirement that no chip meets, and the nearest value that can be had."""

    name: str
    key: str
    limit: float
    nearest: float
    by_formula: bool  # or else from the trials


@dataclass(frozen=True)
class Design:
    """What `design` returns. If no chip meets the brief, it has `obstacles`, and no `rom`."""

    passed: bool
    minimised: str
    obstacles: list[Obstacle] = field(default_factory=list)
    area_mm2: float | None = None
    chance: float | None = None  # of passing the review, as the search estimated it
    trials: int = 0  # the short ones
    front: list[Trial] = field(default_factory=list, repr=False)  # of the short trials
    finalists: list[Trial] = field(default_factory=list, repr=False)  # those that were trained in full
    keys: list[Reason] = field(default_factory=list, repr=False)
    requirements: list[Slack] = field(default_factory=list, repr=False)
    spoken: bool = False  # whether synthesisers spoke the words that trained and scored the chips
    all_trials: list[Trial] = field(default_factory=list, repr=False)
    chosen: Trial | None = field(default=None, repr=False)
    rom: Rom | None = field(default=None, repr=False)
    review: Review | None = field(default=None, repr=False)


@decoding_once()
def design(
    file: PathLike,
    folder: PathLike,
    *,
    minutes: float | None = None,
    trials: int | None = None,
    seed: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Design:
    """Find the smallest chip that meets a brief, and review it on recordings that had no part in the search.

    Args:
        file: The brief: a review's TOML file with a table [design].
        folder: Gets `spec.toml`, `chip.rom`, and `review.toml`, which repeats the review. The trials are kept in it
            too, so that a second call goes on where the first one stopped.
        minutes: The time to take, the review included; 20 if neither this nor `trials` is given.
        trials: The number of short trials. Without `minutes`, the same seed then gives the same chip.
        seed: The seed of the search, in place of the brief's.
        overrides: Spec keys to pin, by "section.key".
        jobs: The number of threads; by default one a core.
        scheduler: The address of a Dask cluster to run the trials on.

    Returns:
        Whether the chip `passed` its `review`, with its `rom` and `area_mm2`. If no chip meets the brief, `obstacles`
        names the requirements in the way, each with the nearest value that can be had.

    Raises:
        ChipsimError: If an input cannot be read, or [design] names a recording of the review.

    Example:
        >>> result = chipsim.design("brief.toml", "slow-chip", overrides={"clock.master_hz": 1_024_000})
        >>> result.passed, [obstacle.name for obstacle in result.obstacles]
        (False, ['max_latency_s'])
    """
    started_s, allowance = time.monotonic(), _allowance(minutes, trials)
    path, out = Path(file).absolute(), Path(folder).absolute()  # a cluster's workers have other current folders
    problem = Problem(path, overrides or {}, seed, allowance.seconds)
    search, solver = problem.search, problem.solver
    outputs.reserve_all(out)
    if nearest := solver.obstacles(override(problem.start, problem.leanest)):
        obstacles = [Obstacle(key, key, solver.limits[key], value, by_formula=True) for key, value in nearest.items()]
        outputs.clear(out)
        return Design(passed=False, minimised=search.minimise, obstacles=obstacles)

    bench, knobs = problem.bench(out, jobs), worth_searching(problem.start, problem.knobs, solver)
    outputs.clear(out)  # only now, so that a brief which is refused loses nothing
    logging.getLogger("chipsim").info("Making the features that the candidates share, and trying the first.")
    journal = Journal(out / outputs.SEARCH, started_s)
    with workers_at(scheduler, jobs) as pool:
        searcher = Searcher(bench, knobs, allowance, journal, pool, search.at_once)
        chosen = searcher.run(problem.leanest)
    features.forget()
    if journal.resumed:
        logging.getLogger("chipsim").info(f"{journal.resumed} of the trials were taken from an earlier run.")
    short, finalists = ([one.trial for one in each] for each in (searcher.short, searcher.finalists))
    found = Design(
        passed=False,
        minimised=search.minimise,
        trials=len(short),
        front=[one.trial for one in searcher.front()],
        finalists=finalists,
        spoken=not search.train,
        all_trials=short,
    )
    if chosen.trial.chance < _WORTH_A_REVIEW and (obstacles := _in_the_way(problem.brief, finalists)):
        return replace(found, obstacles=obstacles)

    assert chosen.rom
    rom = replace(chosen.rom, trained_on=bench.material.heard)
    solved = solver.sized(rom.spec, chosen.trial.memories, chosen.day)
    keys = reasons(bench, knobs, chosen, solved, short)
    for message in chosen.trial.warnings:
        warn(message)
    if chosen.trial.chance < ENOUGH_CHANCE:
        warn(f"no chip was found with much margin: this one has a chance of {percent(chosen.trial.chance)} to pass")
    review_file = outputs.write(out, problem.recordings.brief, search.start, rom, solved.memories, keys)
    logging.getLogger("chipsim").info("The chip is chosen. Its review now hears the brief's corpus and day.")
    reviewed = review(review_file, jobs=jobs)
    return replace(
        found,
        passed=reviewed.passed,
        area_mm2=reviewed.figures["area_mm2"],
        chance=chosen.trial.chance,
        keys=keys,
        requirements=slacks(bench, chosen, solved, short + finalists),
        chosen=chosen.trial,
        rom=rom,
        review=reviewed,
    )


def _allowance(minutes: float | None, trials: int | None) -> Allowance:
    if minutes is not None and not (isinstance(minutes, Real) and 0 < float(minutes) < math.inf):
        raise ChipsimError(f"the minutes must be a number above 0, not {minutes}")
    if trials is not None:
        trials = whole_number("the number of trials", trials, 1, 100_000)
    elif minutes is None:
        minutes = DEFAULT_MINUTES
    return Allowance(trials, None if minutes is None else 60 * minutes * (1 - _REVIEW_SHARE))


def _in_the_way(brief: Brief, finalists: Sequence[Trial]) -> list[Obstacle]:
    """Name the requirement that all the finalists miss, or the one of several that they miss by most."""
    missed = []
    for required in brief.required:
        outlooks = [trial.outlooks[required.name] for trial in finalists if not trial.error]
        nearest = (max if required.key.startswith("min_") else min)(one.value for one in outlooks)
        if judge(required.key, required.limit, Measurement(nearest)).verdict == "fail":
            obstacle = Obstacle(required.name, required.key, required.limit, nearest, by_formula=False)
            missed.append((max(one.lead_sigmas for one in outlooks), obstacle))
    return [min(missed, key=lambda one: one[0])[1]] if missed else []
