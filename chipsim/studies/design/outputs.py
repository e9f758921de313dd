"""Write a designed chip: its spec, its ROM, and the file of its review."""

import os
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from chipsim.batch.clips import Clip
from chipsim.formats.files.atomic import check_writable, write_text
from chipsim.formats.files.guard import claim_file, renewing, reserve
from chipsim.formats.settings.review_file import PATH_KEYS, Brief, is_built_in
from chipsim.formats.settings.spec_file import load_spec
from chipsim.formats.stored.rom_file import save_rom
from chipsim.formats.tables.table import write_csv
from chipsim.rom.rom import Rom
from chipsim.spec.keys import keys_of
from chipsim.spec.overrides import PRESETS, differences, nearest_preset, preset
from chipsim.studies.design.formulas import SOLVED
from chipsim.studies.design.reasons import Reason
from chipsim.studies.review.record import JSON_FILE, JUNIT_FILE, PAGE_FILE

SPEC, ROM, TECH, REVIEW_FILE = "spec.toml", "chip.rom", "tech.toml", "review.toml"
REVIEW, PAGE = "review", "design.html"
SEARCH, SPOKEN = "search", "spoken"  # folders: the finished trials, and the words if they had to be spoken
_NO_SPARE_WORDS = {"rom.max_words": "The chip has room for its own words alone."}
_COMMENT_WIDTH = 100


def _own_files(out: Path) -> list[Path]:
    reviews = [out / REVIEW / name for name in (PAGE_FILE, JSON_FILE, JUNIT_FILE)]
    return [*(out / name for name in (SPEC, ROM, TECH, REVIEW_FILE)), *reviews]


def reserve_all(out: Path) -> None:
    """Refuse now a file that cannot be written, or that is an input, as a brief named review.toml would be."""
    for path in _own_files(out):
        check_writable(path)
        reserve(path)


def clear(out: Path) -> None:
    """Remove an earlier chip, which must not stand for this brief's if the search finds none or is stopped."""
    for name in (SPEC, ROM, TECH, REVIEW_FILE):
        claim_file(out / name)  # from now on, reading the file of this name is no clash: it is the new one
    for path in (*_own_files(out), out / PAGE):
        path.unlink(missing_ok=True)


def write(out: Path, brief: Brief, start: str, rom: Rom, memories: Mapping[str, str], keys: Sequence[Reason]) -> Path:
    """Write the chip's files, and return the path of the review's file."""
    import tomlkit

    def from_out(key: str, path: str) -> str:
        return path if is_built_in(key, path) else os.path.relpath(os.path.realpath(path), os.path.realpath(out))

    # A golden suite is of another ROM, and the keys of [set] are in this one.
    left_out = {"rom", "spec", "golden", "set", "design"}
    review = {"rom": ROM} | brief.model_dump(exclude=left_out, exclude_defaults=True)
    review |= {key: from_out(key, review[key]) for key in PATH_KEYS if key in review and key != "rom"}
    with renewing():  # the review reads these files next
        if memories:
            kinds = {key.partition(".")[2]: kind for key, kind in memories.items()}
            write_text(out / TECH, tomlkit.dumps({"extends": review["tech"], "memories": kinds}))
            review["tech"] = TECH
        write_text(out / SPEC, _commented(rom, start if start in PRESETS else nearest_preset(load_spec(start)), keys))
        save_rom(rom, out / ROM)
        write_text(
            out / REVIEW_FILE,
            "# The review of this chip. Repeat it with: chipsim review review.toml -o review\n" + tomlkit.dumps(review),
        )
    return out / REVIEW_FILE


def list_of(clips: Sequence[Clip], out: Path) -> str:
    """Write a corpus as a list of files, and return the list's path."""
    path = out / "review-corpus.csv"
    with renewing():
        write_csv(
            path, ["file", "word", "speaker"], [(os.path.realpath(one.name), one.word, one.speaker) for one in clips]
        )
    return str(path)


def _commented(rom: Rom, extends: str, keys: Sequence[Reason]) -> str:
    """Return the keys that differ from the preset as TOML, each with its meaning and the reason for its value."""
    import tomlkit

    def shown(value: Any) -> str:
        return tomlkit.item("none" if value is None else value).as_string()

    changed, whys = (
        differences(preset(extends), rom.spec),
        SOLVED | _NO_SPARE_WORDS | {reason.key: reason.why for reason in keys},
    )
    lines = [f"# A chip made by `chipsim design`. Its trained ROM is {ROM}, which also holds its threshold."]
    lines += [f'extends = "{extends}"']
    section = None
    for key in (key for key in keys_of(rom.spec) if key.name in changed):
        if key.section != section:
            section = key.section
            lines += ["", f"[{section}]"]
        comment = f"{key.doc} {whys.get(key.name, '')} `{extends}` has {shown(changed[key.name][0])}."
        lines += textwrap.wrap(" ".join(comment.split()), _COMMENT_WIDTH, initial_indent="# ", subsequent_indent="# ")
        lines += [f"{key.field} = {shown(key.value)}"]
    return "\n".join(lines) + "\n"
