"""Train one candidate chip, briefly or in full, and score it on the recordings that are set aside."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Any

import numpy as np

from chipsim.batch.deciding import ChipToTest, decide_in_turn
from chipsim.batch.workers import IN_PLACE, workers
from chipsim.blocks.decision.regions import threshold_cells
from chipsim.chip.custom import BUILT_IN
from chipsim.errors import ChipsimError, collected_warnings
from chipsim.formats.settings.tech_file import load_tech
from chipsim.rom.rom import Rom
from chipsim.signals.die import Die
from chipsim.spec.model import Spec
from chipsim.spec.overrides import override
from chipsim.studies.accuracy.die_yield import PASSING_LOSS
from chipsim.studies.design import features
from chipsim.studies.design.formulas import FIGURE_OF, Solved, Solver
from chipsim.studies.design.material import Material
from chipsim.studies.design.odds import Outlook, Planned, log_chance, own_threshold, with_all_wakes
from chipsim.studies.limits.together import corners
from chipsim.studies.room.day import hear_background
from chipsim.studies.room.results import Room
from chipsim.studies.room.room import room
from chipsim.studies.room.tally import Use
from chipsim.training.examples import Examples, collect, examples_key
from chipsim.training.train import fit

_SHORT_STEPS = 1500
_SHORT_DIE_PASSES, _FULL_DIE_PASSES = 1, 3  # over the commands, at each corner that is tried
_MISSED_SIGMAS = 10  # a calculated figure is certain, so it meets or misses its limit by at least this lead


@dataclass(frozen=True)
class Trial:
    """A candidate chip, and what it did on the set-aside recordings."""

    choices: dict[str, Any]  # of the keys that are searched
    full: bool  # whether it was trained in full
    error: str | None = None  # why it could not be trained; it then has no figures
    memories: dict[str, str] = dataclasses.field(default_factory=dict)  # the kinds of cell, where they were chosen
    figures: dict[str, float] = dataclasses.field(default_factory=dict)
    outlooks: dict[str, Outlook] = dataclasses.field(default_factory=dict)  # by the requirement's name
    warnings: list[str] = dataclasses.field(default_factory=list)

    @property
    def log_chance(self) -> float:
        """The logarithm of the chance that this chip would pass the review."""
        return -math.inf if self.error else log_chance(self.outlooks.values())

    @property
    def chance(self) -> float:
        return math.exp(self.log_chance)


@dataclass(frozen=True)
class Trained:
    """A trial with what is needed to go on from it."""

    trial: Trial
    day: Use | None = None
    rom: Rom | None = None  # only after full training


@dataclass(frozen=True)
class Bench:
    """What all trials of one search share. It is sent to a cluster's workers with each of them."""

    name: str  # changes with anything that could change a trial's result
    start: Spec
    material: Material
    solver: Solver
    planned: Planned
    shared: Spec  # the chip whose features train the candidates
    own_features: frozenset[str]  # the searched keys for which those features will not do
    seed: int

    def tried(self, choices: Mapping[str, Any], full: bool, effort: float, day: Use | None, threads: int) -> Trained:
        """Train a candidate, briefly or in full, and score it.

        Full training takes `effort` times the spec's steps. `day` is the candidate's use in its short trial.
        """
        trial = Trial(dict(choices), full)
        with collected_warnings():
            try:
                solved = self.solver.solved(override(self.start, choices), day)
                steps = solved.spec.training.steps
                steps = min(steps, max(_SHORT_STEPS, round(effort * steps)) if full else _SHORT_STEPS)
                spec = override(solved.spec, {"training.steps": steps})
                with collected_warnings() as warnings:
                    examples = self._examples(spec, choices, threads)
                    rom = fit(examples, spec, self.seed, holds_out=not self._sets_threshold(spec))
                return self._scored(replace(trial, warnings=warnings), rom, solved)
            except ChipsimError as error:
                return Trained(replace(trial, error=str(error)))

    def _examples(self, spec: Spec, choices: Mapping[str, Any], threads: int) -> Examples:
        source = override(self.shared, {key: choices[key] for key in self.own_features})
        material = self.material

        def collected() -> Examples:
            with workers(threads) as pool:
                sounds = material.background, material.echoes
                return collect(material.commands, [source], self.seed, pool, BUILT_IN, *sounds)[0]

        return features.as_heard_by(spec, features.shared((self.name, examples_key(source)), collected), source)

    def _scored(self, trial: Trial, rom: Rom, solved: Solved) -> Trained:
        """Choose the threshold, size the memories for the day that was heard, and try the corners."""
        in_training = [
            hear_background(scene, rom.spec, len(rom.words), None, IN_PLACE).use if scene.background else None
            for scene in self.material.trained_scenes
        ]
        nominal = self._heard(rom, in_training)
        point = own_threshold(nominal)
        if self._sets_threshold(rom.spec):
            point = self.planned.best_threshold(nominal)
            rom = _with_threshold(rom, nominal.curve[point].min_margin)
        solved = self.solver.sized(rom.spec, solved.memories, nominal.use)
        rom = rom.with_spec(solved.spec)
        outlooks = [self.planned.at_threshold(nominal, point)]
        keys = corners(rom.spec, load_tech(self.solver.tech, solved.memories))
        for name in ("slow", "fast") if trial.full else ("slow",):
            at_corner = rom.with_spec(override(rom.spec, keys[name]))
            if any(required.key == "min_yield" for required in self.planned.required):
                outlooks.append(self.planned.of_yield(self._passing(rom, at_corner, trial.full)))
            if trial.full:
                heard = self._heard(at_corner, in_training)
                outlooks.append(self.planned.at_threshold(heard, own_threshold(heard)))
        worst: dict[str, Outlook] = {}
        for name, outlook in (item for one in outlooks for item in one.items()):
            worst[name] = min(worst.get(name, outlook), outlook, key=lambda one: one.lead_sigmas)
        for key in self.solver.limits:
            lead = -_MISSED_SIGMAS * (1 + solved.missed[key]) if key in solved.missed else _MISSED_SIGMAS
            worst[key] = Outlook(solved.figures[FIGURE_OF[key]], lead)
        figures = solved.figures | {"accuracy": nominal.curve[point].accuracy}
        trial = replace(trial, memories=solved.memories, figures=figures, outlooks=worst)
        return Trained(trial, nominal.use, rom if trial.full else None)

    def _sets_threshold(self, spec: Spec) -> bool:
        """Whether a requirement calls for a threshold, and the ROM holds one that no key of the spec overrides."""
        keys = spec.decision
        return self.planned.needs_a_threshold and bool(keys.false_reject_rate) and keys.min_margin is None

    def _heard(self, rom: Rom, in_training: Sequence[Use | None]) -> Room:
        material = self.material
        day, others = material.aside_day, material.aside_other_words
        heard = room(rom, material.aside_commands, day=day, other_words=others, seed=self.seed, jobs=1)
        return with_all_wakes(heard, in_training)

    def _passing(self, rom: Rom, at_corner: Rom, full: bool) -> float:
        """Estimate the yield from how many decisions dies change, which takes far fewer dies than to count it."""
        clips = self.material.aside_commands
        passes = range(_FULL_DIE_PASSES if full else _SHORT_DIE_PASSES)
        dies = [ChipToTest(at_corner, Die(len(clips) * one, self.seed + 1), spread=True) for one in passes]
        nominal, *others = (
            one.right(clips, rom) for one in decide_in_turn(clips, [ChipToTest(rom), *dies], IN_PLACE, "")
        )
        losses = nominal.astype(int) - np.array(others)
        spread = math.sqrt(max(float(np.abs(losses).mean()), 1 / losses.size) / self.planned.files)
        return NormalDist(float(losses.mean()), spread).cdf(PASSING_LOSS)


def _with_threshold(rom: Rom, min_margin: int) -> Rom:
    cells = threshold_cells([rom.numbers("thresholds")[0], min_margin], rom.spec)
    return Rom.of_regions(rom.spec, rom.words, {**rom.regions(), **cells}, rom.note)
