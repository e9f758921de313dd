"""Specs as TOML, and the measured curve that one may name."""

import os
import re
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from chipsim.errors import ChipsimError, expect, unknown_name, warn
from chipsim.formats.files.paths import locate, shown
from chipsim.formats.files.text import read_text
from chipsim.formats.settings.settings_file import parse_toml
from chipsim.formats.tables.table import read_table
from chipsim.formats.tables.units import NO_UNIT, Unit, split_unit
from chipsim.numeric.arrays import Floats
from chipsim.spec.keys import keys_of
from chipsim.spec.model import Spec
from chipsim.spec.overrides import PRESETS, as_stored, differences, flatten, from_version_1, override, preset
from chipsim.spec.scf import PRICED_KEYS

SPEC_VERSION = 2
MAX_SPEC_BYTES = 4_000_000
_MAX_EXTENDS = 16  # a longer chain of files is taken for a circle
_PRINTED_KEYS = 40  # `chipsim spec` has always printed more; a file written by hand lists only what it changes

Source = Spec | str | os.PathLike[str]


def load_spec(source: Source = "thesis", overrides: Mapping[str, Any] | None = None) -> Spec:
    """Load a spec, which holds all the parameters of a chip.

    Args:
        source: A preset ("thesis", "enhanced", "home" or "remote"), the path of a TOML file, or a loaded spec.
        overrides: Keys to change, by "section.key" or as nested dicts. `chipsim spec` lists the keys.

    Returns:
        A frozen spec, with an attribute for each section and within it for each key.

    Raises:
        ChipsimError: If the file cannot be read, a key is unknown, or the values make no possible chip.

    Example:
        >>> spec = chipsim.load_spec("enhanced", {"vq_memory.bits": 6})
        >>> spec.vq_memory.bits, spec.clock.sample_hz
        (6, 16000)
    """
    expect(source, (Spec, str, os.PathLike), "a spec must be a Spec, a preset's name or a path")
    base, settings = (source, {}) if isinstance(source, Spec) else _read(os.fspath(source), Path(), 0)
    if not settings and not overrides:
        return base
    try:
        # Applied together, since an override may mend what the file alone leaves impossible.
        spec = override(base, settings | with_curve(overrides or {}, Path()))
    except ChipsimError as error:
        if not settings or overrides:
            raise
        raise ChipsimError(f"{source}: {error}") from None
    _warn_of_idle_keys(spec, [name for name, (_, value) in differences(base, spec).items() if value])
    return spec


def _warn_of_idle_keys(spec: Spec, changed: list[str]) -> None:
    """Name the changed keys that the spec's model of the filter does not simulate."""
    model, idle = f"scf.model = {spec.scf.model}", [name for name in changed if name in spec.idle_keys]
    way_out = "set scf.model=circuit to simulate them"
    if spec.scf.model == "circuit":
        way_out = "the circuit's capacitors set those errors"
    if priced := [name for name in idle if name in PRICED_KEYS]:
        warn(f"with {model}, these keys change only the budget's area and energy: {', '.join(priced)}; {way_out}")
    if unused := [name for name in idle if name not in PRICED_KEYS]:
        warn(f"{model} has no use for {', '.join(unused)}; {way_out}")


def _read(name: str, folder: Path, depth: int) -> tuple[Spec, dict[str, Any]]:
    """Return the preset at the end of a chain of `extends`, and the settings that the files put on top."""
    if name in PRESETS:
        return preset(name), {}
    path = locate(folder, name)
    if not path.suffix and len(Path(name).parts) == 1 and not os.path.lexists(path):
        raise unknown_name("preset or spec file", name, PRESETS)
    if depth > _MAX_EXTENDS:
        raise ChipsimError(f"{path}: `extends` goes round in a circle")
    text = read_text(path, "spec", MAX_SPEC_BYTES)
    if '"chipsim ROM"' in text[:200]:
        raise ChipsimError(f"{path} is a ROM, not a spec; give it with --rom, or in Python through load_rom")
    document = parse_toml(text, path)
    if not document:
        warn(f'the spec {path} is empty, so it is the preset thesis; if that is meant, write extends = "thesis" in it')
    for key in flatten(document):
        section, _, last = key.rpartition(".")
        if section and last in ("extends", "format_version"):
            raise ChipsimError(f"{path}: `{last}` goes above the first section, and here it is in [{section}]")
    version = document.pop("format_version", SPEC_VERSION)
    check_version(version, SPEC_VERSION, path)
    if version == 1 and len(flatten(document)) >= _PRINTED_KEYS:
        document = from_version_1(document)
    parent = document.pop("extends", "thesis")
    if not isinstance(parent, str) or not parent.strip():
        raise ChipsimError(f"{path}: `extends` must name a preset or a file, in quotes")
    base, inherited = _read(parent, path.parent, depth + 1)
    return base, inherited | with_curve(document, path.parent)


def check_version(version: object, newest: int, path: object) -> None:
    """Refuse a stored file whose format version is damaged, or newer than this chipsim reads."""
    if type(version) is not int or version < 1:
        raise ChipsimError(f"{path} is damaged: its format version is not a whole number from 1")
    if version > newest:
        raise ChipsimError(
            f"{path} comes from a newer chipsim (format version {version}; this one reads up to {newest}); "
            "upgrade chipsim to open it"
        )


def with_curve(settings: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Return the settings with a curve's file name replaced by its points, so that a ROM can carry the curve."""
    flat = flatten(settings)
    curve = flat.get("compressor.curve")
    if isinstance(curve, str | os.PathLike) and curve != "none":
        flat["compressor.curve"] = read_curve(locate(folder, os.fspath(curve)))
    return flat


def read_curve(path: Path) -> list[tuple[float, float]]:
    """Read a compressor's measured curve as pairs of input ratio and output level in dB."""
    table = read_table(path, "curve", ("ratio", "input_db", "output_db"))
    places = {_curve_role(heading): at for at, heading in enumerate(table.header)}
    if not table.header and table.width == 2:
        places = {"ratio": 0, "output_db": 1}
    if "output_db" not in places or not {"ratio", "input_db"} & places.keys():
        has = f"; its columns are {shown(', '.join(table.header))}" if table.header else ""
        raise ChipsimError(f"{path}: a curve needs two columns: ratio (or input_db), and output_db{has}")

    def column(role: str) -> Floats:
        if sum(_curve_role(heading) == role for heading in table.header) > 1:
            raise ChipsimError(f"{path} has more than one column {role}; rename all but one")
        return table.numbers(places[role], Unit("dB") if role.endswith("_db") else NO_UNIT)

    ratios = column("ratio") if "ratio" in places else 10 ** (column("input_db").clip(-600, 600) / 20)
    levels_db = column("output_db")
    points = sorted(set(zip(ratios.tolist(), levels_db.tolist(), strict=True)))
    if len(points) < 2 or points[0][0] < 0 or len(points) > len(set(ratios.tolist())):
        raise ChipsimError(f"{path}: a curve needs two points or more, no ratio below 0, and one output a ratio")
    return points


def _curve_role(heading: str) -> str:
    """Return which column of a curve a heading names, however it is spelt: `Output (dB)`, `out_db`, `Input ratio`."""
    name, unit = split_unit(heading)
    words = set(re.split(r"[\W_]+", re.sub(r"(?<=put)db$", " db", name)))
    in_db = unit.base == "dB" or "db" in words
    if words & {"output", "out"}:
        return "output_db" if in_db else ""
    if in_db:
        return "input_db" if words & {"input", "in", "ratio"} else ""
    return "ratio" if "ratio" in words and not unit.text else ""


def spec_to_toml(spec: Spec) -> str:
    """Return the spec as TOML, with a comment on every key. The text loads as the same spec."""
    import tomlkit

    lines = ["# A chipsim spec. (T) marks a value from Rogers (1996); the others are assumptions."]
    lines += [f"format_version = {SPEC_VERSION}"]
    section, stored = None, as_stored(spec)
    for key in keys_of(spec):
        if key.section != section:
            section = key.section
            lines += ["", f"# {getattr(spec, section).__doc__}", f"[{section}]"]
        doc = f"{key.doc}{' (T)' if key.from_thesis else ''} [{key.tag}]"
        lines += textwrap.wrap(doc, 100, initial_indent="# ", subsequent_indent="# ")
        value = stored[key.section][key.field]
        line = f"{key.field} = {tomlkit.item('none' if value is None else value).as_string()}"
        lines += textwrap.wrap(line, 100, subsequent_indent="    ") if isinstance(value, list) else [line]
    return "\n".join(lines) + "\n"
