"""Read a small TOML file of the user's, and explain why a model of its keys refuses it."""

import tomllib
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from chipsim.errors import ChipsimError, unknown_name
from chipsim.formats.files.text import read_text

_MAX_BYTES = 1_000_000


def read_toml(path: Path, what: str) -> dict[str, Any]:
    return parse_toml(read_text(path, what, _MAX_BYTES), path)


def parse_toml(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise ChipsimError(f"{path} is not valid TOML: {error}") from None


def first_place(error: ValidationError) -> tuple[int | str, ...]:
    """Return the tables and the key at which the error that is reported lies."""
    return _first(error)["loc"]


def _first(error: ValidationError) -> Any:
    """Pick the error to report. A misspelt key comes before the missing one that it causes."""
    return max(error.errors(), key=lambda one: one["type"] == "extra_forbidden")


def refusal(error: ValidationError, table: type[BaseModel]) -> str:
    """Explain a validation error in one line. `table` is the model of the table in which the error lies."""
    first = _first(error)
    key = next((part for part in reversed(first["loc"]) if isinstance(part, str)), "")
    if first["type"] == "extra_forbidden":
        return str(unknown_name("key", key, table.model_fields))
    if first["type"] == "value_error":
        return first["msg"].removeprefix("Value error, ")
    return f"{key}: {first['msg'].replace('Input should', 'it must').replace('Field required', 'it is missing')}"
