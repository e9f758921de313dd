"""Measure all of a review's figures on the nominal chip, and again at the slow and the fast corner."""

import functools
import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from chipsim.errors import CircuitError
from chipsim.formats.settings.review_file import Required
from chipsim.formats.settings.tech_file import load_tech
from chipsim.rom.rom import Rom
from chipsim.spec.overrides import override
from chipsim.studies.accuracy.die_yield import Yield, die_yield
from chipsim.studies.budget.budget import Budget, budget
from chipsim.studies.limits.together import corners
from chipsim.studies.review.inputs import Inputs
from chipsim.studies.room.results import Room, SceneFigures
from chipsim.studies.room.room import room
from chipsim.studies.verdicts.measurement import Measurement
from chipsim.technology.spec_keys import keys_from

NOMINAL = "nominal"
_EFFECT_DIES = 2  # enough to name the effect that costs most, if the yield fails


@dataclass(frozen=True)
class Condition:
    """What was measured on the chip at one corner."""

    name: str
    rom: Rom  # with the corner's keys, and those that the technology fills in
    room: Room
    budget: Budget
    run_dies: Callable[[], Yield] = field(repr=False)
    pass_accuracy: float | None  # at a corner, that of the nominal chip's lot

    @functools.cached_property
    def lot(self) -> Yield:
        """The dies take most of a corner's time, so they are run only if something asks for them."""
        return self.run_dies()

    @property
    def passing(self) -> Measurement:
        """The share of the lot that is near the accuracy of the nominal chip at no corner."""
        return self.lot.measurement(self.pass_accuracy)

    def scenes_of(self, required: Required) -> list[SceneFigures]:
        return [scene for scene in self.room.scenes if required.scene in (None, scene.name)]

    def measurement(self, required: Required) -> Measurement:
        if required.scene is not None:
            return self.scenes_of(required)[0].measurements[required.key]
        if required.key == "min_yield":
            return self.passing
        return {**self.budget.measurements, **self.room.measurements}[required.key]


def measure_corners(inputs: Inputs, jobs: int | None) -> tuple[list[Condition], dict[str, str]]:
    """Return the conditions, the nominal one first, and the cause for each corner at which the chip cannot work."""
    brief, spec = inputs.brief, inputs.rom.spec
    nominal = _measure(inputs, NOMINAL, keys_from(load_tech(brief.tech) if brief.tech else None, spec), None, jobs)
    conditions, broken = [nominal], {}
    for name in ("slow", "fast"):
        try:
            conditions.append(_measure(inputs, name, corners(spec, brief.tech)[name], nominal, jobs))
        except CircuitError as error:
            broken[name] = str(error)
    return conditions, broken


def _measure(
    inputs: Inputs, name: str, keys: Mapping[str, object], nominal: Condition | None, jobs: int | None
) -> Condition:
    logging.getLogger("chipsim").info(f"Measuring the {name} {'corner' if nominal else 'chip'}.")
    brief, chip = inputs.brief, inputs.rom.with_spec(override(inputs.rom.spec, keys))
    heard = room(chip, inputs.clips, day=inputs.day, other_words=brief.other_words, seed=brief.seed, jobs=jobs)
    costs = budget(chip, day=heard if inputs.day else None, tech=brief.tech, **brief.product)
    effect_dies = 0 if nominal else _EFFECT_DIES
    dies = functools.partial(
        die_yield, chip, inputs.clips, brief.dies, seed=brief.seed, effect_dies=effect_dies, jobs=jobs
    )
    condition = Condition(name, chip, heard, costs, dies, nominal.lot.pass_accuracy if nominal else None)
    if not nominal or any(required.key == "min_yield" for required in brief.required):
        _ = condition.lot  # now, since a die that cannot work makes this a broken corner
    return condition
