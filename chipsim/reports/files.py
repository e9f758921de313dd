"""A report as JSON, or as CSV files."""

import dataclasses
import json
import re
from pathlib import Path
from typing import Any

from chipsim.formats.atomic import is_stream
from chipsim.reports.model import Report, Table


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    return value.tolist()  # NumPy's numbers and arrays


def fields_of(result: Any, *leave_out: str) -> dict[str, Any]:
    return {name: value for name, value in _plain(result).items() if name not in leave_out}


def to_json(report: Report) -> str:
    return json.dumps(report.data, indent=1, default=_plain, allow_nan=False)


def csv_files(report: Report, path: Path) -> dict[Path, Table]:
    """The first table goes to `path`, and each other one beside it, named after its title."""
    first, *others = (table for table in report.tables if table.as_csv)
    names = {
        re.sub(r"\W+", "-", table.title.lower()).strip("-"): table
        for table in others
        if table.rows and not is_stream(path)
    }
    return {path: first} | {path.with_name(f"{path.stem}.{name}{path.suffix}"): table for name, table in names.items()}
