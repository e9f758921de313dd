"""The report of `chipsim review`: the verdict first, and then all that it rests on."""

import reprlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from chipsim.batch.clips import listed
from chipsim.formats.settings.tech_file import spelt
from chipsim.reports import silicon
from chipsim.reports.budget import budget_report
from chipsim.reports.diagram import diagram
from chipsim.reports.die_yield import yield_report
from chipsim.reports.files import fields_of, junit_xml
from chipsim.reports.limits import limits_summary, limits_tables
from chipsim.reports.model import NUMBER, Part, Prose, Report, Table, as_text, counted, percent, span
from chipsim.reports.room import confusion_table, described, room_plots, room_report, scenes_and_day, scenes_table
from chipsim.reports.settings import describe, on_synthetic_speech
from chipsim.spec.keys import keys_of
from chipsim.spec.model import Spec
from chipsim.spec.scf import PRICED_KEYS
from chipsim.studies.review.measure import NOMINAL
from chipsim.studies.review.record import Change
from chipsim.studies.review.requirements import Requirement
from chipsim.studies.review.review import Review
from chipsim.studies.verdicts.quantities import QUANTITIES

_STATES = {"passed": "PASS", "failed": "FAIL", "not run": "NOT RUN"}
_INDEPENDENCE = {
    True: "None of the recordings trained the ROM.",
    False: "Some of the recordings trained the ROM, so they prove nothing.",
    None: "The ROM does not record its training audio, so the review cannot tell whether these recordings are new.",
}


def _failure(requirement: Requirement) -> str:
    if requirement.verdict == "unproved":
        return f"{requirement.name} is unproved: {requirement.too_little}"
    quantity = QUANTITIES[requirement.key]
    return (
        f"{requirement.name}: {quantity.label} {quantity.show(requirement.worst_value)}, against "
        f"{quantity.show(requirement.limit)}. Weighs most: {requirement.weighs_most} ({requirement.why})"
    )


def failures(review: Review) -> list[str]:
    """Say why each requirement or check that did not pass stands in the review's way."""
    failed = [f"the {check.name} check: {check.detail}" for check in review.checks if check.state == "failed"]
    return [_failure(one) for one in review.requirements if not one.passed] + failed


def _headline(review: Review) -> str:
    verdicts = Counter(requirement.verdict for requirement in review.requirements)
    failed_checks = sum(check.state == "failed" for check in review.checks)
    outcome = "PASSED" if review.passed else "FAILED" if verdicts["fail"] or failed_checks else "UNPROVED"
    line = f"{outcome}: {verdicts['pass']} of {counted(verdicts.total(), 'requirement')} met at every corner"
    if review.confidence:
        line += f", with {100 * review.confidence:g} % confidence"
    if verdicts["unproved"]:
        line += f"; {verdicts['unproved']} unproved"
    if failed_checks:
        line += f"; {counted(failed_checks, 'check')} failed"
    return f"{line}."


def summary(review: Review) -> list[str]:
    budget = review.conditions[0].budget
    lines = [_headline(review), f"The ROM's words: {', '.join(review.words)}."]
    if review.untested_words:
        lines += [f"The corpus has no files of {listed(review.untested_words)}, so the review says nothing of them."]
    lines += [_INDEPENDENCE[review.independent], *on_synthetic_speech(review.synthetic_files)]
    if skipped := [check.name for check in review.checks if check.state == "not run"]:
        lines += [f"Incomplete: these checks were not run, and count for nothing: {', '.join(skipped)}."]
    if budget.tech:
        area, energy = (percent(budget.assumed_share[name]) for name in ("area", "day"))
        lines += [f"{area} of the area and {energy} of a day's energy rest on assumed figures."]
    if review.warnings:
        lines += [f"Read the {counted(len(review.warnings), 'warning')} too."]
    return lines


def requirements_table(review: Review) -> Table:
    rows = []
    for one in review.requirements:
        quantity, is_minimum = QUANTITIES[one.key], one.key.startswith("min")
        label = quantity.label if one.scene is None else f"{quantity.label} in '{one.scene}'"
        worst = quantity.show(one.worst_value)
        if one.worst_corner != NOMINAL:
            worst += f" ({one.worst_corner})"
        limit = f"{'≥' if is_minimum else '≤'} {quantity.show(one.limit)}"
        interval = span(one.worst_interval, quantity.show) if one.worst_interval else None
        rows.append((label, limit, quantity.show(one.value), worst, interval, one.verdict.upper()))
    columns = {"requirement": "", **dict.fromkeys(("limit", "nominal", "worst", "interval"), NUMBER), "verdict": ""}
    if review.confidence:
        note = f"Each end of an interval is a one-sided bound at {100 * review.confidence:g} % confidence."
    else:
        note = "The intervals are of 95 %."
    note += (
        " They are at the worst corner. The slow corner is 85 °C with the supply 10 % low, and the fast corner "
        "−40 °C with the supply 10 % high. Both use the SCF's circuit model."
    )
    return Table("Requirements", columns, rows, note)


def _changed(change: Change) -> tuple[str, str, str, str]:
    """Return a change's row: its kind, what it is, and its old and new values."""
    name, _, field = change.name.rpartition(": ") if change.kind == "requirement" else (change.name, "", "")
    scene, _, key = name.removeprefix("scenes.").rpartition(".")
    quantity = None
    if change.kind in ("requirement", "figure"):
        quantity = QUANTITIES.get(key) or QUANTITIES.get(f"min_{key}") or QUANTITIES.get(f"max_{key}")

    def shown(value: Any) -> str:
        if quantity and isinstance(value, float):
            return quantity.show(value)
        return as_text(value) if isinstance(value, int | float | str | None) else reprlib.repr(value)

    label = quantity.label if quantity else name
    if quantity and scene:
        label += f" in '{scene}'"
    if field:
        label += f": {field}"
    if change.kind in ("requirement", "figure"):
        label = label.replace("_", " ")
    return change.kind, label, shown(change.old), shown(change.new)


def _on_page(title: str, summary: Sequence[str], parts: Iterable[Part]) -> list[Part]:
    """Return a chapter that is shown on the page and not in the terminal."""
    return [
        Prose(title, summary),
        *(replace(part, in_terminal=False) if isinstance(part, Table) else part for part in parts),
    ]


def _assumed_keys(spec: Spec) -> Table:
    sections = defaultdict(list)
    for key in keys_of(spec):
        if not key.from_thesis and (key.name not in spec.idle_keys or key.name in PRICED_KEYS):
            sections[key.section].append(
                f"{key.field} = {list(key.value)[:64] if isinstance(key.value, tuple) else key.value}"
            )
    rows = [(section, "; ".join(keys)) for section, keys in sections.items()]
    return Table(
        "Assumed in the spec", {"section": "", "keys": ""}, rows, "Every key whose value is not that of Rogers (1996)."
    )


def review_report(review: Review, file: Path) -> Report:
    nominal, brief = review.conditions[0], review.brief
    b, room = nominal.budget, nominal.room
    costs, heard, lot = budget_report(b, []), room_report(room, []), yield_report(nominal.lot, [])
    parts: list[Part] = [requirements_table(review), scenes_and_day(room)]
    if review.changes is not None:
        rows = [row for row in map(_changed, review.changes) if row[2] != row[3]] or [("", "nothing", "", "")]
        parts += [Table("Since the earlier review", {"kind": "", "what": "", "was": "", "is": ""}, rows)]
    checks = [(one.name, _STATES[one.state], one.detail) for one in review.checks]
    parts += [Table("Checks", {"check": "", "state": "", "on": ""}, checks), diagram(b)]
    sources = {part.title for part in silicon.workings(b, ())}
    budgeted = [part for part in costs.parts if part.title not in sources]
    parts += _on_page("Area, power, memory and timing", costs.summary, budgeted)
    lengths = (
        "This life is with the corpus's own words. The requirement is held against the budget's life, "
        f"which is with words of {b.word_s:g} s."
    )
    parts += _on_page(
        "The room", [*heard.summary, lengths], [scenes_table(room), confusion_table(room), *room_plots(room)]
    )
    parts += _on_page("Dies", lot.summary, lot.parts)
    if review.limits:
        parts += _on_page("For the circuit designers", limits_summary(review.limits), limits_tables(review.limits))
    assumed = [(one.key, spelt(one), one.source) for one in b.assumed_figures]
    scenes = [f"'{one.name}', {one.hours:g} h: {described(one.scene)}." for one in room.scenes]
    stated = [
        f"{room.commands_per_day:g} commands a day. Latency, WRITEs and energy are for a word of {b.word_s:g} s.",
        *scenes,
    ]
    tables = [
        _assumed_keys(b.spec),
        Table("Assumed in the technology", {"figure": "", "value": NUMBER, "why": ""}, assumed),
    ]
    parts += _on_page("Assumptions", stated, tables)
    repeat = [(f"SHA-256 of {name}", value) for name, value in review.checksums.items()] + list(review.versions.items())
    parts += _on_page(
        "To repeat it", [f"chipsim review {file} -o DIR"], [Table("Inputs and versions", {"of": "", "is": ""}, repeat)]
    )
    data = fields_of(review, "brief", "rom", "conditions") | {
        "room": heard.data,
        "budget": costs.data,
        "yield": lot.data,
    }
    settings = [
        f"ROM: {brief.rom}; corpus: {brief.corpus}; technology: {b.tech or 'none'}; day: {brief.day or 'silence'}"
    ]
    return Report("Design review", summary(review), parts, data, settings + describe(review.rom))


def review_junit(review: Review) -> bytes:
    required = [("review", one.name, None if one.passed else _failure(one)) for one in review.requirements]
    checks = [("review", one.name, None if one.state == "passed" else one.detail) for one in review.checks]
    return junit_xml(
        "chipsim review",
        {"requirements": required, "checks": checks},
        [one.name for one in review.checks if one.state == "not run"],
        review.warnings,
    )
