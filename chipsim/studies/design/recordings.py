"""Open all the recordings that a brief names, and keep those of the search apart from those of the review."""

import logging
import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from chipsim.batch.clips import Clip, background_clips, check_words, clips_of, only_words, sounds_of, words_of
from chipsim.batch.fingerprints import fingerprints
from chipsim.batch.workers import workers
from chipsim.errors import ChipsimError, warn
from chipsim.formats.settings.day_file import DAY_HOURS, Day, Scene, read_day
from chipsim.formats.settings.design_file import Search
from chipsim.formats.settings.review_file import Brief
from chipsim.spec.model import Spec
from chipsim.studies.design import outputs
from chipsim.studies.design.material import Material, divided, speakers_aside
from chipsim.studies.review.inputs import check_scene_names
from chipsim.studies.speak.speak import speak
from chipsim.training.train import check_no_commands, training_clips

_REVIEWS_VOICES = 1 / 3
_SILENT_DAY = Day(scene=(Scene(name="silence", hours=DAY_HOURS),))


class Recordings:
    """Making this only lists the files, so that a bad brief is refused at once. `material` reads them."""

    def __init__(self, brief: Brief, search: Search) -> None:
        self.brief, self._search, self.digest = brief, search, ""
        self.day = read_day(search.day) if search.day else _SILENT_DAY
        review_day = read_day(brief.day) if brief.day else _SILENT_DAY
        check_scene_names(brief, [scene.name for scene in review_day.scene])
        if missing := sorted(brief.require.scenes.keys() - {scene.name for scene in self.day.scene}):
            raise ChipsimError(f"{search.day} has no scene '{missing[0]}'; it needs the same scenes as {brief.day}")
        if search.day and brief.day and _outline(self.day) != _outline(review_day):
            warn(
                f"{search.day} and {brief.day} differ in their commands, or in a scene's hours or levels, "
                "so the chip is designed for another day than the one that it is reviewed on"
            )
        commands = [clip for corpus in search.train for clip in clips_of(corpus, "train")]
        self.words = words_of(only_words(commands, brief.words)) if commands else tuple(brief.words or ())
        self.review_commands = only_words(clips_of(brief.corpus, "test"), brief.words) if brief.corpus else []
        if commands and not brief.corpus:
            raise ChipsimError("the brief needs the key corpus: recordings of the words by others, for the review")
        check_words(self.review_commands, self.words)
        self._reviews = [*self.review_commands, *background_clips(brief.other_words or ()), *sounds_of(review_day)]
        commands = only_words(commands, brief.words if commands else None)
        named = [*search.background, *search.other_words, *filter(None, [search.echoes])]
        sounds = [*background_clips(named), *sounds_of(self.day)]
        check_no_commands(commands, sounds)
        self._own = [*commands, *sounds]

    def material(self, out: Path, start: Spec, seed: int, jobs: int | None) -> Material:
        """Check that the search has none of the review's recordings, have the words spoken if need be, and divide."""
        logging.getLogger("chipsim").info("Checking that the search is given none of the review's recordings.")
        _check_apart(self._own, self._reviews, jobs)
        search = self._search if self._search.train else self._spoken(out / outputs.SPOKEN, seed, jobs)
        commands = training_clips(list(search.train), self.words, jobs=jobs)
        if not self.brief.corpus:  # the review can then only hear other synthetic voices
            commands, reviews = speakers_aside(commands, _REVIEWS_VOICES, seed + 1)
            self.brief = self.brief.model_copy(update={"corpus": outputs.list_of(reviews, out)})
        material = divided(commands, search, self.day, out / outputs.SEARCH, start.clock.sample_hz, seed)
        roles = commands, material.background, material.echoes, background_clips(search.other_words)
        with workers(jobs) as pool:  # by content, since spoken files are written anew each time
            names = [fingerprints(clips, pool) for clips in (*roles, sounds_of(self.day))]
        labels = [(clip.word, clip.speaker) for clip in commands]
        self.digest = repr((names, labels, material.aside_day, material.trained_scenes))
        return material

    def _spoken(self, folder: Path, seed: int, jobs: int | None) -> Search:
        spoken = speak(self.words, folder, language=self._search.language, seed=seed, jobs=jobs)
        warn(
            "[design] names no recordings, so synthesisers spoke the words; people are harder to understand than "
            "they are, so the search's figures are too good, and prove nothing until real recordings are tried"
        )
        others = (str(spoken.other_words),)
        update = {"train": (str(spoken.corpus),), "background": self._search.background + others}
        return self._search.model_copy(update=update | {"other_words": self._search.other_words or others})


def _outline(day: Day) -> object:
    """Return all that a day says but for its recordings and names."""
    scenes = [(one.hours, one.background_dbfs, one.snr_db, one.push_to_talk, bool(one.background)) for one in day.scene]
    return day.commands, Counter(scenes)


def _check_apart(own: Sequence[Clip], reviews: Sequence[Clip], jobs: int | None) -> None:
    """Refuse a search that is given any recording of the review, under whatever name."""
    with workers(jobs) as pool:
        known = dict(zip(fingerprints(own, pool), own, strict=True))
        each = zip(fingerprints(reviews, pool), reviews, strict=True)
    if both := [(known[name], clip) for name, clip in each if name and name in known]:
        given, reviewed = both[0]
        copy = "" if os.path.realpath(given.name) == os.path.realpath(reviewed.name) else f", a copy of {reviewed.name}"
        raise ChipsimError(
            f"[design] names {len(both):,} of the review's recordings, such as {given.name}{copy}; "
            "a review proves nothing on what the search has heard, so give the search other recordings"
        )
