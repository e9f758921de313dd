"""What every spec section has in common: frozen, typed keys that carry a sentence and a tag."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, ClassVar

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator

ENDLESS_WRITES = 10**15  # the highest endurance, which stands for a cell that does not wear
_RUNGS = 12  # the values that are tried between mild and harsh


class Tag(StrEnum):
    """What a change of the key does to a trained ROM."""

    ROM = "shapes the ROM"  # the change is refused
    FEATURES = "changes the features"  # the change is obeyed, with a warning
    FREE = "free"


ROM, FEATURES, FREE = Tag.ROM, Tag.FEATURES, Tag.FREE


def key(default: object, tag: Tag, doc: str, *, thesis: bool = False, **limits: Any) -> Any:
    """Declare a key. `thesis` marks a default that Rogers (1996) gives; the others are assumptions."""
    extra: dict[str, Any] = {"tag": tag.value, "thesis": thesis}
    return Field(default, description=doc, json_schema_extra=extra, **limits)


def sigma(default: float, doc: str, most: float) -> Any:
    """Declare the standard deviation of an effect that only numbered dies have. `doc` names what varies."""
    return key(default, Tag.FREE, f"On dies, the standard deviation of {doc}", ge=0, le=most)


@dataclass(frozen=True)
class Imperfection:
    """A key that a circuit designer needs a limit for."""

    field: str  # the key's name within its section
    unit: str
    mild: float  # the first value that is tried
    harsh: float  # the last value that is tried
    signed: bool = False  # a fixed error, which the chip must bear with either sign
    sigma: str = ""  # for a signed error, the key by which dies draw the same error
    on_dies: bool = False  # acts only on numbered dies
    in_circuit: bool = False  # acts only in the SCF's circuit model
    ages: bool = False  # acts only over years
    in_lsb: bool = False  # is counted in steps of its section's `bits`

    def ladder(self, present: Any) -> list[float]:
        """Return the values to try, from mild to harsh: bits one by one from `present`, all else in equal ratios."""
        if self.unit == "bits":
            return list(range(present, int(min(self.harsh, present)) - 1, -1))
        return [float(f"{self.mild * (self.harsh / self.mild) ** (rung / (_RUNGS - 1)):.2g}") for rung in range(_RUNGS)]

    def eased(self, value: float, share: float) -> float:
        """Return the value that makes this share of the error that `value` makes."""
        if self.unit == "bits":
            return value + round(-math.log2(share))
        if self.harsh > self.mild:
            return value * share
        if self.unit == "dB":
            return value - 20 * math.log10(share)
        return value / share ** (2 if self.unit == "F" else 1)  # mismatch and kT/C noise go as 1 / √C


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)
    imperfections: ClassVar[tuple[Imperfection, ...]] = ()  # what `chipsim limits` finds a limit for

    def declared(self, section: str) -> Mapping[str, Any]:
        """Return the declaration of each key. `section` is the name that these keys have in the spec."""
        return type(self).model_fields

    @field_validator("*", mode="before")
    @classmethod
    def _plain(cls, value: Any, info: ValidationInfo) -> Any:
        field = cls.model_fields[str(info.field_name)]
        if hasattr(value, "tolist"):  # NumPy scalars and arrays
            value = value.tolist()
        if isinstance(value, bool) and field.annotation is not bool:
            raise ValueError("true and false are not values of this key")
        # TOML has no null, so an optional key is switched off by name.
        return None if isinstance(value, str) and value == "none" and field.default is None else value


@dataclass(frozen=True)
class Key:
    """One key of a spec, with its value and its description."""

    section: str
    field: str
    value: Any
    doc: str
    tag: Tag
    from_thesis: bool

    @property
    def name(self) -> str:
        return f"{self.section}.{self.field}"


def keys_of(spec: BaseModel) -> Iterator[Key]:
    for section_name, section in spec:
        for name, field in section.declared(section_name).items():
            value, extra = getattr(section, name), field.json_schema_extra
            from_thesis = extra["thesis"] and value == field.default
            yield Key(section_name, name, value, field.description, Tag(extra["tag"]), from_thesis)


def nearest(value: float) -> int:
    """Round, with halves going up."""
    return math.floor(value + 0.5)


def cell_endurance() -> Any:
    """Declare the endurance of a memory's cells."""
    doc = "The WRITEs that half of the cells survive. Unset: what the technology's cells survive, or else 100,000."
    return key(100_000, FREE, doc, ge=1, le=ENDLESS_WRITES)


def level(default_db: float, doc: str, thesis: bool = False) -> Any:
    """Declare a level in dB."""
    return key(default_db, FEATURES, doc, thesis=thesis, ge=1, le=120)


def time(default_s: float, doc: str, thesis: bool = False) -> Any:
    """Declare a time in seconds."""
    return key(default_s, FEATURES, doc, thesis=thesis, ge=0, le=10)
