"""Recognise a recording by its samples, whatever its file's name or lossless format."""

import contextlib
import functools
import hashlib
from collections.abc import Iterable, Sequence
from pathlib import Path

from chipsim.batch.clips import Clip
from chipsim.batch.workers import IN_PLACE, Workers
from chipsim.errors import ChipsimError, collected_warnings
from chipsim.formats.audio.audio_file import AudioOptions, stream_unresampled
from chipsim.numeric.arrays import Floats
from chipsim.rom.rom import TrainingAudio

_DIGEST_BYTES = 8  # a million recordings then share a fingerprint by chance once in 40 million corpora
_REMEMBERED_FILES = 200_000  # a review meets each file at every corner
_TASKS = 64  # enough to keep every thread busy, and few enough that starting them costs little


def fingerprint(clip: Clip) -> str | None:
    """Return a hash of the clip's mono samples, or None if its file cannot be read."""
    if not isinstance(clip.source, Path):
        return _hash([clip.source])
    # The study that hears a bad or damaged file is the one to report it.
    with contextlib.suppress(OSError, ChipsimError), collected_warnings():
        status = clip.source.stat()
        return _hash_file(clip.source, clip.options, (status.st_ino, status.st_size, status.st_ctime_ns))
    return None


def fingerprints(clips: Sequence[Clip], pool: Workers = IN_PLACE) -> list[str | None]:
    """Return the fingerprint of each clip."""
    # A background's long files are listed side by side. `in_chunks` would give them all to one thread.
    tasks = [clips[first::_TASKS] for first in range(min(_TASKS, len(clips)))]
    found: list[str | None] = [None] * len(clips)
    parts = pool.map(lambda task: list(map(fingerprint, task)), tasks, "Reading the recordings" if tasks else "")
    for first, part in enumerate(parts):
        found[first::_TASKS] = part
    return found


def training_audio(commands: Sequence[Clip], background: Sequence[Clip], pool: Workers = IN_PLACE) -> TrainingAudio:
    """Describe the audio that trains a ROM, so that a later test can show that it uses none of it."""
    return TrainingAudio(
        fingerprints=frozenset(filter(None, fingerprints([*commands, *background], pool))),
        speakers=frozenset(clip.speaker for clip in commands if clip.speaker),
        synthetic_files=sum(clip.made_by is not None for clip in commands),
    )


@functools.lru_cache(maxsize=_REMEMBERED_FILES)
def _hash_file(path: Path, options: AudioOptions, _file_state: tuple[int, int, int]) -> str:
    return _hash(stream_unresampled(path, options))  # a resampler's last bits may differ between machines


def _hash(pieces: Iterable[Floats]) -> str:
    """Stored ROMs hold these hashes, so the method must never change."""
    digest = hashlib.sha256()
    for piece in pieces:
        digest.update((piece + 0.0).astype("<f4").data)  # adding zero turns −0 into 0
    return digest.digest()[:_DIGEST_BYTES].hex()
