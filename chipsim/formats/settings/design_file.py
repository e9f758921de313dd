"""The table [design] of a brief: what the search may learn from, and which keys it may choose."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from chipsim.errors import ChipsimError, warn
from chipsim.formats.files.paths import locate
from chipsim.formats.settings.review_file import Brief
from chipsim.formats.settings.settings_file import refusal
from chipsim.formats.settings.spec_file import with_curve
from chipsim.formats.settings.tech_file import MEMORIES
from chipsim.spec.overrides import PRESETS, check_key, flatten

TEMPLATE = Path(__file__).with_name("design.toml")
_Paths = Annotated[tuple[str, ...], BeforeValidator(lambda paths: [paths] if isinstance(paths, str) else paths)]


@dataclass(frozen=True)
class Between:
    """A key's range, with both ends included."""

    least: float
    most: float


Allowed = list[Any] | Between  # a pinned key is a list of one value


class Search(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    train: _Paths = ()
    language: str = "en"  # in which the words are spoken, if there is no `train`
    background: _Paths = ()
    echoes: str | None = None
    day: str | None = None
    other_words: _Paths = ()
    start: str = "remote"
    minimise: Literal["area_mm2", "listening_w", "day_energy_j", "latency_s"] = "area_mm2"
    review_files_a_word: int = Field(default=60, ge=1, strict=True)  # the margin is planned for a review of this size
    review_hours: float = Field(default=4, gt=0, strict=True)
    at_once: int = Field(default=3, ge=1, le=256, strict=True)
    keys: dict[str, Any] = {}


def read_search(brief: Brief, path: Path) -> Search:
    """Check a brief's table [design], and make its paths count from the file's own folder."""
    try:
        search = Search.model_validate(brief.design)
    except ValidationError as error:
        raise ChipsimError(f"{path}, [design]: {refusal(error, Search)}") from None
    if not brief.tech:
        raise ChipsimError(f'{path}: a design needs the prices of a technology, such as tech = "sky130"')
    if not search.train and not brief.words:
        raise ChipsimError(f"{path}: a design needs the key words, or recordings under train in [design]")
    if brief.day and not search.day:
        raise ChipsimError(
            f"{path}: the review has a day, so [design] needs the key day too: the same scenes, of other recordings"
        )
    if any(one.key == "max_other_words" for one in brief.required) and search.train and not search.other_words:
        raise ChipsimError(f"{path}: max_other_words needs the key other_words in [design] too, with other recordings")

    if brief.spec:
        warn(f"a design ignores the brief's key spec; to start from {brief.spec}, name it as start in [design]")
    if not any(one.key == "min_accuracy" for one in brief.required):
        warn("the brief has no min_accuracy, so the search will take the cheapest chip however badly it hears")

    def beside(name: str) -> str:
        return str(locate(path.parent, name))

    paths: dict[str, Any] = {
        key: tuple(map(beside, getattr(search, key))) for key in ("train", "background", "other_words")
    }
    paths |= {key: beside(name) for key in ("echoes", "day") if (name := getattr(search, key))}
    if search.start not in PRESETS:
        paths["start"] = beside(search.start)
    return search.model_copy(update=paths | {"keys": with_curve(search.keys, path.parent)})


def allowed_values(keys: Mapping[str, Any]) -> dict[str, Allowed]:
    """Read the table [design.keys], in which a key has one value, `{ choose = [...] }` or `{ from = A, to = B }`."""
    allowed: dict[str, Allowed] = {}
    for name, given in flatten(keys).items():
        if name not in MEMORIES:
            check_key(name)
        match given:
            case {"choose": list(values), **others} if values and not others:
                allowed[name] = values
            case {"from": int(least) | float(least), "to": int(most) | float(most), **others} if not others:
                if least > most:
                    raise ChipsimError(f"[design.keys]: {name} runs from {least} down to {most}; swap the two")
                allowed[name] = Between(least, most)
            case dict():
                raise ChipsimError(
                    f"[design.keys]: {name} takes a value, {{ choose = [A, B] }} or {{ from = A, to = B }}"
                )
            case _:
                allowed[name] = [given]
    return allowed
