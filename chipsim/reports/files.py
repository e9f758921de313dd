"""A report as JSON, or as CSV files."""

import dataclasses
import json
import re
from pathlib import Path
from typing import Any

from chipsim.formats.atomic import is_stream
from chipsim.formats.table import write_csv
from chipsim.reports.model import Report


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    return value.tolist()  # NumPy's numbers and arrays


def fields_of(result: Any, *leave_out: str) -> dict[str, Any]:
    return {name: value for name, value in _plain(result).items() if name not in leave_out}


def to_json(report: Report) -> str:
    return json.dumps(report.data, indent=1, default=_plain, allow_nan=False)


def write_tables(report: Report, path: Path) -> list[Path]:
    """The first table goes to `path`, and each other one beside it, named after its title."""
    paths = []
    for index, table in enumerate(table for table in report.tables if table.as_csv):
        if index and not table.rows:
            continue
        name = re.sub(r"\W+", "-", table.title.lower()).strip("-")
        paths.append(path.with_name(f"{path.stem}.{name}{path.suffix}") if index else path)
        write_csv(paths[-1], [heading.strip() for heading in table.columns], table.rows)
        if is_stream(path):
            break
    return paths
