"""What a ROM is trained on: the features that the chip makes of a corpus and of augmented copies."""

import functools
import zlib
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from chipsim.chip.custom import BUILT_IN, Blocks
from chipsim.data.die import Die
from chipsim.errors import ChipsimError
from chipsim.numeric.arrays import Bools, Floats, Ints
from chipsim.spec.model import Spec
from chipsim.spec.overrides import DIE_EFFECTS, override
from chipsim.studies.clips import Clip, in_chunks, labels_of, words_of
from chipsim.studies.hearing import Heard, Variant, hear
from chipsim.studies.workers import Workers
from chipsim.training.augment import augment, noise_bank

_TRAINING_LOT = 10**15  # a seed of its own, so that no die of a yield was trained on
MAX_COPIES = 50  # of one file; more add little that is new


@dataclass(frozen=True)
class Examples:
    words: tuple[str, ...]
    file_labels: Ints
    file_speakers: list[str | None]
    codes: Ints  # [example, frame, band]
    files: Ints  # the file that each example came from
    original: Bools  # false for an augmented copy
    unreadable: list[str]

    @property
    def labels(self) -> Ints:
        return self.file_labels[self.files]

    @property
    def no_word(self) -> int:
        """Files in which the chip found nothing."""
        return len(self.file_labels) - int(self.original.sum()) - len(self.unreadable)


def examples_key(spec: Spec) -> Hashable:
    """Specs with the same key have the same examples."""
    return Variant(spec).features_key, spec.training.examples, spec.training.offset_sigma


def collect(
    clips: Sequence[Clip], specs: Sequence[Spec], seed: int, pool: Workers, blocks: Blocks = BUILT_IN
) -> list[Examples]:
    """The examples for each spec. Specs with the same key share one set."""
    sharing = defaultdict(list)
    for spec in {examples_key(spec): spec for spec in specs}.values():
        copies = min(max(1, -(-spec.training.examples // len(clips))), MAX_COPIES)
        sharing[copies, spec.clock.sample_hz].append(spec)
    words, chunks, examples = words_of(clips), in_chunks(clips), {}
    for (copies, _), alike in sharing.items():
        task = functools.partial(
            _hear_copies, variants=[Variant(spec) for spec in alike], copies=copies, seed=seed, blocks=blocks
        )
        parts = list(pool.map(task, chunks, "Extracting features"))  # [chunk][copy][spec]
        for index, spec in enumerate(alike):
            by_copy = [Heard.joined([part[copy][index] for part in parts]) for copy in range(copies)]
            copy_of, files = np.nonzero([heard.found for heard in by_copy])
            examples[examples_key(spec)] = Examples(
                words=words,
                file_labels=labels_of(clips, words),
                file_speakers=[clip.speaker for clip in clips],
                codes=np.concatenate([heard.codes for heard in by_copy]),
                files=files,
                original=copy_of == 0,
                unreadable=by_copy[0].errors,
            )
    return [examples[examples_key(spec)] for spec in specs]


def _hear_copies(
    clips: Sequence[Clip], variants: Sequence[Variant], copies: int, seed: int, blocks: Blocks
) -> list[list[Heard]]:
    heard, sample_hz = [hear(clips, variants, blocks)], variants[0].spec.clock.sample_hz
    originals = [_readable(clip, sample_hz) for clip in clips] if copies > 1 else []
    # Seeded by content, so a file gets the same copies in any corpus, order or thread.
    rngs = [np.random.default_rng([seed, zlib.crc32(audio.data)]) for audio in originals]
    for copy in range(1, copies):
        noises = noise_bank(seed, sample_hz)
        changed = [Clip(augment(audio, sample_hz, rng, noises), "") for audio, rng in zip(originals, rngs, strict=True)]
        die = Die(int(rngs[0].integers(10**9)) if copy % 2 else None, _TRAINING_LOT)
        heard.append(hear(changed, [_offset(variant, die) for variant in variants], blocks))
    return heard


def _offset(variant: Variant, die: Die) -> Variant:
    """The chip with no error but the SCF's offset, the one effect of a die that training can teach it to bear."""
    spec = variant.spec
    if die.number is None or not spec.training.offset_sigma:
        return variant
    sigmas = dict.fromkeys(DIE_EFFECTS, 0.0)
    return Variant(override(spec, sigmas | {"scf.offset_sigma": spec.training.offset_sigma}), die)


def _readable(clip: Clip, sample_hz: int) -> Floats:
    """Silence in place of a bad file, which is already counted, or of one too long to copy."""
    try:
        return clip.whole(sample_hz)
    except ChipsimError:
        return np.empty(0)
