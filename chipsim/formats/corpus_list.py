"""A corpus given as a CSV or TSV list of file, word and perhaps speaker."""

import itertools
import os
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from chipsim.errors import ChipsimError, warn
from chipsim.formats.corpus_files import AUDIO_SUFFIXES, starts_as_audio
from chipsim.formats.delimited import HEAD_ROWS, WHITESPACE, Row, split_rows
from chipsim.formats.paths import shown
from chipsim.formats.text import read_text

MAX_LIST_BYTES = 256 << 20
# For each column the names that it goes by, the likeliest first.
_FILE = ("file", "path", "filename", "filepath", "audio", "audiofile", "audiopath", "wav", "wavfilename")
_WORD = ("word", "label", "keyword", "command", "class", "transcript", "text", "sentence", "digit")
_SPEAKER = ("speaker", "speakerid", "speakername", "talker", "spk", "clientid")

Columns = tuple[int, int, int | None]  # the places of file, word and speaker


def read_list(path: Path) -> Iterator[tuple[Path, str, str | None]]:
    """Each row's file, word and speaker. A file that is missing is still given."""
    name = f"corpus list {shown(path)}"
    folder = path.absolute().parent

    def uncomment(line: str) -> str:
        """A file's name may start as a comment does."""
        first = re.split(r"[,;\t]", line)[0]
        return line if Path(first).suffix.lower() in AUDIO_SUFFIXES and _exists(folder / first) else ""

    delimiter, rows = split_rows(read_text(path, "corpus list", MAX_LIST_BYTES), name, uncomment)
    head = list(itertools.islice(rows, HEAD_ROWS))
    header, start, (file_at, word_at, speaker_at) = _layout(head, folder, name)
    seen: dict[Path, int] = {}
    repeats = []
    for line, cells in itertools.chain(head[start:], rows):
        if cells == header:
            continue
        if len(cells) > (len(header) or (2 if delimiter == WHITESPACE else 3)):
            raise ChipsimError(
                f"{name}, line {line}: {len(cells)} cells are too many; name every column in a header, "
                "and quote any value that holds the separator"
            )
        file, word, speaker = (_cell(cells, at) for at in (file_at, word_at, speaker_at))
        if not file or not word:
            lacking = "word" if file else "file"
            raise ChipsimError(f"{name}, line {line}: '{shown(' '.join(cells), 80)}' has no {lacking}")
        located = _locate(folder, file)
        if seen.setdefault(located, line) != line:
            repeats.append(f"line {line} repeats {shown(file)} from line {seen[located]}")
        yield located, word, speaker or None
    if repeats:
        warn(f"{name}: {len(repeats):,} row(s) count a file again; {repeats[0]}")


def _cell(cells: list[str], at: int | None) -> str:
    return cells[at] if at is not None and at < len(cells) else ""


def _layout(head: list[Row], folder: Path, name: str) -> tuple[list[str], int, Columns]:
    """The header, if any, the first row of data, and the columns."""
    for at, (line, cells) in enumerate(head):
        keys = _keys(cells)
        file, word, speaker = (
            next((keys.index(key) for key in names if key in keys), None) for names in (_FILE, _WORD, _SPEAKER)
        )
        if file is not None and word is not None:
            return cells, at + 1, (file, word, speaker)
        files = [place for place, cell in enumerate(cells) if _names_a_file(cell, folder)]
        if not files:
            continue
        above = head[at - 1][1] if at else []
        unclear = len(cells) > 2 and (files[0] > 0 or len(above) >= len(cells))
        if unclear or set(_keys(above)) & set(_SPEAKER):
            raise ChipsimError(
                f"{name}, line {line}: cannot tell which column is the word; use the header file,word,speaker"
            )
        if len(above) > 1 and not set(_keys(above)) & {*_FILE, *_WORD}:
            warn(f"{name}, line {head[at - 1][0]}: taking '{shown(' '.join(above), 80)}' for a heading")
        return [], at, (files[0], 1 - files[0], 2)
    raise ChipsimError(f"{name} names no audio files; each row should hold a file and its word")


def _keys(cells: list[str]) -> list[str]:
    return [re.sub(r"[\W_]", "", cell.lower()) for cell in cells]


def _names_a_file(cell: str, folder: Path) -> bool:
    located = _locate(folder, cell)
    return located.suffix.lower() in AUDIO_SUFFIXES or starts_as_audio(located)


def _exists(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113 - Path.is_file raises on a name that is too long


def _locate(folder: Path, file: str) -> Path:
    """Lists travel between systems, which differ in their slashes and in how they spell accents."""
    path = folder / file
    if (file.isascii() and "\\" not in file) or _exists(path):
        return path
    forward = file.replace("\\", "/")
    spellings = (folder / unicodedata.normalize(form, forward) for form in ("NFC", "NFD"))
    return next(filter(_exists, spellings), folder / forward)
