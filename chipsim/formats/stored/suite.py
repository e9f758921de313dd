"""A golden suite on disk: a manifest, pinned ROMs, and each case's stimulus and vectors."""

import hashlib
import io
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, Field

from chipsim.errors import ChipsimError
from chipsim.formats.files.atomic import write_bytes, write_text
from chipsim.formats.files.guard import note_inputs
from chipsim.formats.files.paths import open_input
from chipsim.formats.stored.rom_image import hex_lines
from chipsim.formats.stored.sealed import seal, unseal
from chipsim.numeric.arrays import Array, Ints
from chipsim.signals.trace import MAX_TRACE_VALUES, Signal

SUITE_VERSION = 2
MANIFEST = "manifest.json"
MAX_MANIFEST_BYTES = 64_000_000
MAX_FILE_BYTES = 16 * MAX_TRACE_VALUES

Vectors = dict[str, tuple[Ints, Array]]  # by signal: master cycles and values
Name = Annotated[str, Field(pattern=r"^\w[\w-]{0,99}$")]  # never a path out of the suite


class StoredSignal(BaseModel):
    clock: str
    format: str  # "real", or as in u8 and s16.15
    count: int


class Case(BaseModel):
    name: Name
    about: str
    rom: Name
    settings: dict[str, Any]  # the keys that differ from the manifest's spec
    dense: bool  # whether the signals at the sample rate are stored too
    signals: dict[str, StoredSignal] = {}
    files: dict[str, str] = {}  # the SHA-256 of each file of the case


class Manifest(BaseModel):
    spec: dict[str, Any]
    hex: bool  # whether digital signals are also written as text
    roms: dict[Name, str]  # the SHA-256 of each ROM file
    cases: list[Case] = Field(min_length=1)


def read_manifest(folder: Path) -> Manifest:
    if not (folder / MANIFEST).is_file():
        raise ChipsimError(f"{folder} is not a golden suite: it has no {MANIFEST}")
    manifest = unseal(folder / MANIFEST, "golden manifest", SUITE_VERSION, Manifest, MAX_MANIFEST_BYTES)
    note_inputs(files_of(folder, manifest), "the suite's file")
    return manifest


def files_of(folder: Path, manifest: Manifest) -> set[Path]:
    cases = {folder / case.name / name for case in manifest.cases for name in case.files}
    return {folder / MANIFEST, *(rom_path(folder, name) for name in manifest.roms), *cases}


def write_manifest(folder: Path, manifest: Manifest) -> None:
    write_text(folder / MANIFEST, seal("golden manifest", SUITE_VERSION, manifest))


def rom_path(folder: Path, name: str) -> Path:
    return folder / f"{name}.rom"


def stimulus_path(folder: Path, case: Case) -> Path:
    return folder / case.name / "stimulus.wav"


def file_checksum(path: Path) -> str:
    with open_input(path, "the suite's file") as file:
        data = file.read(MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:
        raise ChipsimError(f"{path} is past the limit of {MAX_FILE_BYTES:,} bytes")
    return hashlib.sha256(data if path.suffix in (".npz", ".wav") else data.replace(b"\r\n", b"\n")).hexdigest()


def check_file(path: Path, checksum: str | None) -> None:
    if file_checksum(path) != checksum:
        raise ChipsimError(f"{path} is damaged: its checksum is not the manifest's")


def format_name(signal: Signal) -> str:
    return str(signal.format or "real")


def write_vectors(folder: Path, case: Case, vectors: Vectors, declared: Mapping[str, Signal], as_hex: bool) -> Case:
    """Write a case's vectors beside its stimulus, and return its entry for the manifest."""
    home, arrays = folder / case.name, dict[str, Any]()
    for stale in home.glob("*.hex"):
        stale.unlink()
    files = [stimulus_path(folder, case), home / "vectors.npz"]
    for name, (cycles, values) in vectors.items():
        arrays[name], arrays[f"{name}.steps"] = values, np.diff(cycles, prepend=0)  # equal steps pack to nothing
        if as_hex and (number := declared[name].format):
            files += [home / f"{name}.hex", home / f"{name}.cycles.hex"]
            write_text(files[-2], hex_lines(values, number.word))
            write_text(files[-1], hex_lines(cycles, 64))
    packed = io.BytesIO()
    np.savez_compressed(packed, **arrays)
    write_bytes(files[1], packed.getvalue())
    signals = {
        name: StoredSignal(clock=declared[name].clock, format=format_name(declared[name]), count=len(values))
        for name, (_, values) in vectors.items()
    }
    return case.model_copy(update={"signals": signals, "files": {path.name: file_checksum(path) for path in files}})


def read_vectors(folder: Path, case: Case) -> Vectors:
    home = folder / case.name
    for name in {"stimulus.wav", "vectors.npz", *case.files}:
        if Path(name).name != name:
            raise ChipsimError(f"{folder / MANIFEST} is damaged: '{name}' is not a file of the case {case.name}")
        check_file(home / name, case.files.get(name))
    try:
        with np.load(home / "vectors.npz", allow_pickle=False) as archive:
            if sum(member.file_size for member in archive.zip.infolist()) > MAX_FILE_BYTES + 2**20:
                raise ValueError(f"it unpacks to more than {MAX_FILE_BYTES:,} bytes")
            vectors = {name: (archive[f"{name}.steps"].cumsum(), archive[name]) for name in case.signals}
        for name, (cycles, values) in vectors.items():
            stored = case.signals[name]
            kinds = ("i8", "f8" if stored.format == "real" else "i8")
            if (cycles.dtype, values.dtype) != kinds or not cycles.shape == values.shape == (stored.count,):
                raise ValueError(f"{name} is not what the manifest says")
    except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise ChipsimError(f"{home / 'vectors.npz'} is damaged: {error}") from None
    return vectors
