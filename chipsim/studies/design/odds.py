"""How likely a chip is to pass its review, given what it did on the recordings that the search set aside.

Three things stand between the two. The set-aside figure is noisy, and so is the review's. The review must also meet
the limit with its confidence. And the chip was picked as the best of several, so part of its figure is luck.

Each figure is first put on a scale on which its noise depends only on how much was counted: the arcsine of the root
for a share, and the root for a rate (Anscombe 1948). There, so many files or hours `n` give a variance of 1 / 4n.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import TypeVar

from chipsim.formats.settings.review_file import Required, SceneLimits
from chipsim.studies.room.day import HOUR_S
from chipsim.studies.room.results import Figures, Room, Threshold
from chipsim.studies.room.tally import Use

_Figures = TypeVar("_Figures", bound=Figures)
_NORMAL = NormalDist()
_CERTAIN_SIGMAS = 10  # the lead of a figure that has no noise, such as the false accepts of a silent day
_CHIPS_OWN_NOISE = 0.5  # all chips hear the same files, so only about this share of the noise can favour one of them
_NEARLY_CERTAIN = 0.99  # a better chance than this is not worth rejecting more commands for
_BUSIER_ROOM = 1.5  # the memories are sized for a background that keeps the chip this much busier than the one heard
_RATE = "max_false_accepts_per_hour"
_KEPT_OUT_BY_A_THRESHOLD = (_RATE, "max_other_words", "max_wrong_commands")


@dataclass(frozen=True)
class Outlook:
    """One requirement's figure on the set-aside recordings, and its lead over what the review needs."""

    value: float
    lead_sigmas: float  # in standard deviations of all that is uncertain; 0 is an even chance


def log_chance(outlooks: Iterable[Outlook]) -> float:
    """Return the logarithm of the chance that all these requirements pass, if they are independent."""
    from scipy.special import log_ndtr

    return float(sum(log_ndtr(one.lead_sigmas) for one in outlooks))


@dataclass(frozen=True)
class Planned:
    """The review that the margin is planned for. Its recordings are not looked at, so its size is the brief's guess."""

    required: Sequence[Required]
    confidence: float | None
    files: int
    other_words: int
    hours: float
    dies: int
    picks: int  # the chips among which the best is picked

    @property
    def needs_a_threshold(self) -> bool:
        return any(required.key in _KEPT_OUT_BY_A_THRESHOLD for required in self.required)

    def at_threshold(self, room: Room, point: int) -> dict[str, Outlook]:
        """Judge the requirements of hearing at one point of the room's curve of thresholds."""
        heard = [required for required in self.required if required.key in SceneLimits.model_fields]
        return {required.name: self._of_hearing(required, room, point) for required in heard}

    def best_threshold(self, room: Room) -> int:
        """Return the point of the room's curve that gives the best chance, or the lowest that is nearly certain.

        Other speakers and rooms have narrower margins than those that resemble the training set. So the accuracy that
        a threshold costs here is counted twice.
        """

        def wary(figures: _Figures) -> _Figures:
            lost = [figures.curve[0].accuracy - point.accuracy for point in figures.curve]
            curve = [
                replace(point, accuracy=point.accuracy - again, missed=point.missed + again)
                for point, again in zip(figures.curve, lost, strict=True)
            ]
            return replace(figures, curve=curve)

        room = replace(wary(room), scenes=list(map(wary, room.scenes)))
        chances = [log_chance(self.at_threshold(room, point).values()) for point in range(len(room.curve))]
        enough = min(max(chances), math.log(_NEARLY_CERTAIN))
        return next(point for point, chance in enumerate(chances) if chance >= enough)

    def of_yield(self, passing: float) -> dict[str, Outlook]:
        return {
            required.name: self.outlook(required, passing, math.inf, self.dies)
            for required in self.required
            if required.key == "min_yield"
        }

    def _of_hearing(self, required: Required, room: Room, point: int) -> Outlook:
        scenes = [scene for scene in room.scenes if required.scene in (None, scene.name)]
        figures: Figures = room if required.scene is None else scenes[0]
        if required.key != _RATE:
            value = _shares(figures.curve[point])[required.key]
            counted = figures.measurements[required.key].evidence
            planned = self.other_words if required.key == "max_other_words" else self.files
            return self.outlook(required, value, counted.amount if counted else math.inf, planned)
        # A scene that fills a sixth of the day makes an hour of its background worth six of the day's mean.
        all_hours = sum(scene.hours for scene in scenes)
        value = sum(one.curve[point].false_accepts_per_hour * one.hours for one in scenes) / all_hours
        heard = [(one.background_hours, all_hours / one.hours) for one in scenes if one.background_hours]
        counted_hours = min((hours * worth for hours, worth in heard), default=math.inf)
        planned_hours = min((self.hours * worth for _, worth in heard), default=math.inf)
        return self.outlook(required, value, counted_hours, planned_hours)

    def outlook(self, required: Required, value: float, counted: float, planned: float) -> Outlook:
        """Judge a figure that rests on `counted` files, dies or hours, for a review that has `planned` of them."""

        def scaled(figure: float) -> float:
            return math.sqrt(figure) if required.key == _RATE else math.asin(math.sqrt(min(max(figure, 0), 1)))

        own, reviews = 0.5 / math.sqrt(counted), 0.5 / math.sqrt(planned)
        better = 1 if required.key.startswith("min_") else -1
        half_a_count = 0.5 / planned if self.confidence else 0  # by which a review's exact bounds are stricter
        expected = value + 3 / 8 / counted if required.key == _RATE else value  # no count of 0 shows a rate of 0
        lead = better * (scaled(expected - better * half_a_count) - scaled(required.limit))
        lead -= reviews * (_NORMAL.inv_cdf(self.confidence) if self.confidence else 0)
        luckiest_sigmas = _NORMAL.inv_cdf((self.picks - 0.375) / (self.picks + 0.25))  # Blom (1958)
        lead -= _CHIPS_OWN_NOISE * own * luckiest_sigmas
        noise = math.hypot(own, reviews)
        return Outlook(value, lead / noise if noise else math.copysign(_CERTAIN_SIGMAS, lead))


def with_all_wakes(room: Room, in_training: Sequence[Use | None]) -> Room:
    """Return the false accepts to expect and the use to plan for, given how the training backgrounds wake the chip.

    A few talkers cause most wakes, so those who were set aside may be far livelier or calmer than the rest. A wake owes
    nothing to the ROM, so all the background can tell how often one comes. Only the share of the wakes that are
    accepted must come from the part that was set aside.
    """
    use, scenes = room.use, []
    for scene, background, rest in zip(room.scenes, room.backgrounds, in_training, strict=True):
        aside = background.use
        usual = (aside + rest) * (aside.seconds / (aside.seconds + rest.seconds)) if rest else aside
        livelier = (aside.recordings + 1) / (usual.recordings + 1)  # the ones keep a few wakes from saying much
        curve = [replace(one, false_accepts_per_hour=one.false_accepts_per_hour / livelier) for one in scene.curve]
        scenes.append(replace(scene, curve=curve, background_hours=scene.background_hours * livelier))
        planned = replace(usual * _BUSIER_ROOM, seconds=usual.seconds)
        use += (planned + aside * -1) * (scene.hours * HOUR_S / aside.seconds)
    return replace(room, scenes=scenes, use=replace(use, accepted=room.use.accepted))


def own_threshold(room: Room) -> int:
    """Return the point of the room's curve that has the ROM's own threshold."""
    return [point.min_margin for point in room.curve].index(room.min_margin)


def _shares(point: Threshold) -> Mapping[str, float]:
    return {
        "min_accuracy": point.accuracy,
        "max_wrong_commands": max(0.0, 1 - point.accuracy - point.missed),
        "max_other_words": point.other_words_accepted or 0.0,
    }
