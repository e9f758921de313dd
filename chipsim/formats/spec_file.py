"""Specs as TOML, and the measured curve that one may name."""

import os
import textwrap
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from chipsim.errors import ChipsimError, expect, unknown_name
from chipsim.formats.table import read_table
from chipsim.formats.text import read_text
from chipsim.spec.keys import keys_of
from chipsim.spec.model import Spec
from chipsim.spec.overrides import PRESETS, flatten, override, preset

SPEC_VERSION = 1
MAX_SPEC_BYTES = 4_000_000
_MAX_EXTENDS = 16

Source = Spec | str | os.PathLike[str]


def load_spec(source: Source = "thesis", overrides: Mapping[str, Any] | None = None) -> Spec:
    """A preset or a TOML file, with `overrides` such as {"vq_memory.bits": 6} on top."""
    expect(source, (Spec, str, os.PathLike), "a spec must be a Spec, a preset's name or a path")
    base, settings = (source, {}) if isinstance(source, Spec) else _read(os.fspath(source), Path(), 0)
    if not settings and not overrides:
        return base
    try:
        # Applied together, since an override may mend what the file alone leaves impossible.
        return override(base, settings | with_curve(overrides or {}, Path()))
    except ChipsimError as error:
        if not settings or overrides:
            raise
        raise ChipsimError(f"{source}: {error}") from None


def _read(name: str, folder: Path, depth: int) -> tuple[Spec, dict[str, Any]]:
    if name in PRESETS:
        return preset(name), {}
    path = folder / name
    if not path.suffix and len(Path(name).parts) == 1 and not os.path.lexists(path):
        raise unknown_name("preset or spec file", name, PRESETS)
    if depth > _MAX_EXTENDS:
        raise ChipsimError(f"{path}: `extends` goes round in a circle")
    text = read_text(path, "spec", MAX_SPEC_BYTES)
    if '"chipsim ROM"' in text[:200]:
        raise ChipsimError(f"{path} is a ROM, not a spec; give it with --rom, or in Python through load_rom")
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise ChipsimError(f"{path} is not valid TOML: {error}") from None
    check_version(document.pop("format_version", SPEC_VERSION), SPEC_VERSION, path)
    parent = document.pop("extends", "thesis")
    if not isinstance(parent, str):
        raise ChipsimError(f"{path}: `extends` must name a preset or a file, in quotes")
    base, inherited = _read(parent, path.parent, depth + 1)
    return base, inherited | with_curve(document, path.parent)


def check_version(version: object, newest: int, path: object) -> None:
    if type(version) is not int or version < 1:
        raise ChipsimError(f"{path} is damaged: its format version is not a whole number from 1")
    if version > newest:
        raise ChipsimError(
            f"{path} comes from a newer chipsim (format version {version}; this one reads up to {newest}); "
            "upgrade chipsim to open it"
        )


def with_curve(settings: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """The settings with a curve's file name replaced by its points, so that a ROM can carry them."""
    flat = flatten(settings)
    curve = flat.get("compressor.curve")
    if isinstance(curve, str | os.PathLike) and curve != "none":
        flat["compressor.curve"] = read_curve(folder / curve)
    return flat


def read_curve(path: Path) -> list[tuple[float, float]]:
    table = read_table(path, "curve", ("ratio", "input_db", "output_db"))
    named = {"ratio", "input_db"} & set(table.header)
    if not table.header and table.width == 2:
        ratios, levels_db = table.numbers(0), table.numbers(1)
    elif named and "output_db" in table.header:
        ratios = table.numbers("ratio") if "ratio" in named else 10 ** (table.numbers("input_db").clip(-600, 600) / 20)
        levels_db = table.numbers("output_db")
    else:
        raise ChipsimError(f"{path}: a curve needs two columns: ratio (or input_db), and output_db")
    points = sorted(set(zip(ratios.tolist(), levels_db.tolist(), strict=True)))
    if len(points) < 2 or points[0][0] < 0 or len(points) > len(set(ratios.tolist())):
        raise ChipsimError(f"{path}: a curve needs two points or more, no ratio below 0, and one output a ratio")
    return points


def spec_to_toml(spec: Spec) -> str:
    """Every key with its sentence. The text loads as the same spec."""
    import tomlkit

    lines = ["# A chipsim spec. (T) marks a value from Rogers (1996); the others are assumptions."]
    lines += [f"format_version = {SPEC_VERSION}"]
    section = None
    for key in keys_of(spec):
        if key.section != section:
            section = key.section
            lines += ["", f"# {getattr(spec, section).__doc__}", f"[{section}]"]
        doc = f"{key.doc}{' (T)' * key.from_thesis} [{key.tag}]"
        lines += textwrap.wrap(doc, 100, initial_indent="# ", subsequent_indent="# ")
        lines += [f"{key.field} = {tomlkit.item('none' if key.value is None else key.value).as_string()}"]
    return "\n".join(lines) + "\n"
