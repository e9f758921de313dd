"""A corpus: audio files, each with its word and, where known, its speaker."""

import os
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from chipsim.errors import ChipsimError, warn
from chipsim.formats.corpus.folder import AUDIO_SUFFIXES, check_count, list_audio, scan, starts_as_audio
from chipsim.formats.corpus.listing import MAX_LIST_BYTES, read_list
from chipsim.formats.files.guard import note_inputs
from chipsim.formats.files.paths import PathLike, shown
from chipsim.formats.files.text import read_text

Role = Literal["train", "test"]

_SPLITS = frozenset({"train", "training", "test", "testing", "dev", "val", "valid", "validation", "eval"})
_VALIDATION_LIST, _TESTING_LIST = "validation_list.txt", "testing_list.txt"
_LAYOUT = "a corpus is a folder with a sub-folder for each word, or a CSV list of file and word"


@dataclass(frozen=True)
class Entry:
    path: Path
    word: str
    speaker: str | None


@dataclass(frozen=True)
class Corpus:
    name: str
    entries: tuple[Entry, ...]

    @property
    def words(self) -> tuple[str, ...]:
        return tuple(sorted({entry.word for entry in self.entries}))


def read_corpus(path: PathLike, role: Role) -> Corpus:
    """Read a folder or a list, sorted by word and path. No audio is decoded, so bad files are entries too."""
    source = Path(path)
    if not os.fspath(path) or not os.path.lexists(source):
        raise ChipsimError(f"corpus '{shown(path)}' does not exist")
    if source.is_dir():
        entries = _apply_lists(source, _read_folder(source), role)
    elif source.suffix.lower() in AUDIO_SUFFIXES or starts_as_audio(source):
        raise ChipsimError(f"corpus {shown(path)} is a single audio file; {_LAYOUT}")
    else:
        entries = [_entry(*row) for row in read_list(source)]
        note_inputs((entry.path for entry in entries), "audio file")
    check_count(len(entries), path)
    if not entries:
        raise ChipsimError(f"corpus {shown(path)} holds no audio files to {role} on; {_LAYOUT}")
    _warn_of_twins(path, {entry.word for entry in entries})
    return Corpus(os.fspath(path), tuple(sorted(entries, key=lambda entry: (entry.word, entry.path.parts))))


def _warn_of_twins(path: PathLike, words: set[str]) -> None:
    spellings: dict[str, str] = {}
    for word in sorted(words):
        if (first := spellings.setdefault(word.casefold(), word)) != word:
            warn(f"corpus {shown(path)}: '{shown(first)}' and '{shown(word)}' count as different words")


def _entry(path: Path, word: str, speaker: str | None = None) -> Entry:
    word = _normal(word)
    if not word or any(unicodedata.category(letter) in ("Cc", "Cs") for letter in word):
        raise ChipsimError(f"the word '{shown(word)}' of {shown(path)} is not printable text; rename it")
    speaker = speaker or _speaker(path.stem, word)
    return Entry(path, word, speaker and _normal(speaker))


def _normal(text: str) -> str:
    return unicodedata.normalize("NFC", text).strip()


def _speaker(stem: str, word: str) -> str | None:
    """Take the speaker from a name such as SPEAKER_TAKE or SPEAKER_nohash_TAKE, leaving out the word itself."""
    named = re.fullmatch(r"(.+?)(?:_nohash)?_[^_]+", _normal(stem))
    if not named:
        return None
    return f"_{named[1]}_".replace(f"_{word}_", "_", 1).strip("_") or None


def _read_folder(source: Path) -> list[Entry]:
    folders, loose = scan(source.absolute())
    _refuse_splits(source, folders)
    entries: list[Entry] = []
    for folder in folders:
        files = list_audio(folder)
        if not files:
            warn(f"folder {shown(folder)} holds no audio, so it is not a word")
        entries += [_entry(file, folder.name) for file in files]
        check_count(len(entries), source)
    loose = [file for file in loose if file.suffix.lower() in AUDIO_SUFFIXES or starts_as_audio(file)]
    if loose and not entries:
        raise ChipsimError(f"corpus {shown(source)} holds audio files but no word folders; {_LAYOUT}")
    if loose:
        warn(
            f"corpus {shown(source)}: leaving out {len(loose)} audio file(s) in no word's folder, "
            f"such as {shown(loose[0].name)}"
        )
    return entries


def _refuse_splits(source: Path, folders: list[Path]) -> None:
    """Refuse a folder that holds splits such as train/ and test/, rather than words.

    "Train" and "test" may be words too, but then they lie among other words, and hold files rather than folders.
    """
    if [folder.name for folder in folders] == ["other-words", "words"]:  # as `chipsim speak` writes them
        raise ChipsimError(f"{shown(source)} holds a corpus and a background; point at {shown(source / 'words')}")
    splits = [folder for folder in folders if folder.name.lower() in _SPLITS]
    nested = [folder for folder in splits if scan(folder)[0]]
    if (splits and len(splits) == len(folders)) or (nested and 2 * len(splits) >= len(folders)) or len(nested) > 1:
        choices = " or ".join(shown(source / folder.name) for folder in splits)
        raise ChipsimError(f"corpus {shown(source)} holds splits, not words; point at one: {choices}")


def _apply_lists(source: Path, entries: list[Entry], role: Role) -> list[Entry]:
    """Keep the entries for this role, in a Speech Commands folder, whose two lists name the held-out files."""
    root = source.absolute()
    names = [name for name in (_VALIDATION_LIST, _TESTING_LIST) if (root / name).exists()]
    if not names:
        return entries
    if role == "train":
        held_out = {key for name in names for key in _listed(root / name)}
        kept = [entry for entry in entries if _key(entry.path) not in held_out]
        left_out = len(entries) - len(kept)
        warn(f"corpus {shown(source)}: leaving out the {left_out:,} files of {' and '.join(names)}")
        return kept
    listed = _listed(root / names[-1])
    kept = [entry for entry in entries if _key(entry.path) in listed]
    # A word whose folder is gone was dropped on purpose; a file that is gone must be counted.
    folders = {entry.path.parent for entry in entries}
    present = {_key(entry.path) for entry in kept}
    missing = [path for key, path in listed.items() if key not in present and path.parent in folders]
    kept += [_entry(path, path.relative_to(root).parts[0]) for path in missing]
    warn(f"corpus {shown(source)}: testing on only the {len(kept):,} files of {names[-1]}")
    return kept


def _listed(path: Path) -> dict[str, Path]:
    lines = read_text(path, "split list", MAX_LIST_BYTES).replace("\\", "/").split("\n")
    files = (path.parent / line.strip() for line in lines if line.strip())
    return {_key(file): file for file in files}


def _key(path: Path) -> str:
    """Identify a file without its extension, so that the lists still hold after the audio has been converted."""
    return _normal(f"{path.parent}/{path.stem}")
