"""Divide the recordings that [design] names into those that train a chip, and those that are set aside to score it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from chipsim.batch.clips import Clip, background_clips, labels_of, words_of
from chipsim.batch.fingerprints import fingerprints, training_audio
from chipsim.errors import ChipsimError, warn
from chipsim.formats.audio.audio_file import write_wav
from chipsim.formats.files.paths import PathLike
from chipsim.formats.settings.day_file import Day, Scene
from chipsim.formats.settings.design_file import Search
from chipsim.rom.rom import TrainingAudio
from chipsim.training.thresholds import held_out

_COMMANDS_ASIDE, _MOST_ASIDE = 1 / 4, 800  # a share of the speakers; more files would sharpen little, and take time
_ONE_IN = 3  # of the other recordings, one in so many is set aside


@dataclass(frozen=True, eq=False)
class Material:
    """All that the search hears. Nothing that is set aside is also trained on."""

    words: tuple[str, ...]
    commands: list[Clip]
    background: list[Clip]
    echoes: list[Clip]
    aside_commands: list[Clip]
    aside_day: Day
    trained_scenes: list[Scene]  # each scene of the day, with the part of its background that is not set aside
    aside_other_words: list[Path]
    heard: TrainingAudio  # both parts, since both had a hand in the chip


def divided(commands: Sequence[Clip], search: Search, day: Day, folder: Path, sample_hz: int, seed: int) -> Material:
    """Set aside whole speakers, and whole files of each background. `folder` gets the parts of a file that is cut."""
    kept, aside = speakers_aside(commands, min(_COMMANDS_ASIDE, _MOST_ASIDE / len(commands)), seed)
    if {clip.speaker for clip in kept} & {clip.speaker for clip in aside}:
        warn(
            "the search cannot set whole speakers aside, since the recordings name too few, so its figures are too "
            "good; record five or more speakers, and name the files SPEAKER_TAKE"
        )
    background, echoes = background_clips(search.background), background_clips(search.echoes or ())
    every, others = [*background, *echoes], background_clips(search.other_words)
    divider = _Divider(every, folder, sample_hz)

    def set_aside(scene: Scene) -> Scene:
        rooms = background_clips(scene.echoes or ())
        every.extend([*background_clips(scene.background), *rooms])
        sounds = tuple(path for kind in _kinds(scene.background) for path in divider.aside(kind))
        return scene.model_copy(update={"background": sounds, "echoes": divider.aside(rooms, False)})

    def trained_on(scene: Scene) -> Scene:
        return scene.model_copy(update={"background": divider.trained(background_clips(scene.background))})

    aside_day = Day(commands=day.commands, scene=tuple(map(set_aside, day.scene)))
    aside_others = [path for kind in _kinds(search.other_words) for path in divider.aside(kind, False)]
    return Material(
        words=words_of(commands),
        commands=kept,
        background=divider.kept(background),
        echoes=divider.kept(echoes),
        aside_commands=aside,
        aside_day=aside_day,
        trained_scenes=list(map(trained_on, day.scene)),
        aside_other_words=aside_others,
        heard=training_audio(commands, [*every, *others]),
    )


def _kinds(paths: Sequence[PathLike]) -> list[list[Clip]]:
    """Return the files of each folder, and then the single files. Each may be another kind of sound."""
    folders = [path for path in paths if Path(path).is_dir()]
    return [*map(background_clips, folders), background_clips([path for path in paths if path not in folders])]


def speakers_aside(clips: Sequence[Clip], share: float, seed: int) -> tuple[list[Clip], list[Clip]]:
    """Return the clips that are kept, and those of a share of the speakers."""
    words = words_of(clips)
    is_aside = held_out([clip.speaker for clip in clips], labels_of(clips, words), seed, share)
    kept, aside = ([clips[place] for place in np.flatnonzero(part).tolist()] for part in (~is_aside, is_aside))
    if missing := sorted(set(words) - set(words_of(aside))):
        raise ChipsimError(f"there are too few recordings of '{missing[0]}' to set some aside; add more")
    return kept, aside


class _Divider:
    """Takes recordings away from training. A copy of a recording goes where the recording does."""

    def __init__(self, training: Sequence[Clip], folder: Path, sample_hz: int) -> None:
        self._training, self._folder, self._sample_hz = set(fingerprints(training)), folder, sample_hz
        self._taken: dict[str | None, tuple[list[Clip], Path]] = {}  # what training keeps of each, and what is aside

    def aside(self, clips: Sequence[Clip], may_cut: bool = True) -> tuple[Path, ...]:
        """Return the files that training does not have, and a third of those that it has."""
        named = dict(zip(fingerprints(clips), clips, strict=True))
        shared = [name for name in named if name in self._training]
        if not self._taken.keys() & set(shared):
            if may_cut and len(shared) < _ONE_IN:
                self._taken |= {name: self._cut(named[name], str(name)) for name in shared}
            else:  # in one run, since neighbouring files are often takes of one sound or speaker
                self._taken |= {name: ([], Path(named[name].name)) for name in shared[len(shared) * 2 // _ONE_IN :]}
        own = [Path(clip.name) for name, clip in named.items() if name not in self._training]
        return *own, *(self._taken[name][1] for name in shared if name in self._taken)

    def kept(self, clips: Sequence[Clip]) -> list[Clip]:
        each = zip(fingerprints(clips), clips, strict=True)
        return [part for name, clip in each for part in (self._taken[name][0] if name in self._taken else [clip])]

    def trained(self, clips: Sequence[Clip]) -> tuple[Path, ...]:
        """Return what `aside` leaves of these files."""
        shared = {name: clip for name, clip in zip(fingerprints(clips), clips, strict=True) if name in self._training}
        return tuple(Path(clip.name) for clip in self.kept(list(shared.values())))

    def _cut(self, clip: Clip, name: str) -> tuple[list[Clip], Path]:
        samples = np.concatenate([piece.astype(np.float32) for piece in clip.stream(self._sample_hz)])
        first, last = (self._folder / f"{name}-{part}.wav" for part in ("training", "aside"))
        for path, part in zip((first, last), np.split(samples, [len(samples) * 2 // _ONE_IN]), strict=True):
            write_wav(path, part, self._sample_hz)
        return [Clip(first, "")], last
