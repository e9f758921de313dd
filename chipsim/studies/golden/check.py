"""Check the chip against a golden suite, bit for bit, and against the float reference."""

import dataclasses
import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from chipsim.batch.progress import progress
from chipsim.chip.extract import extract
from chipsim.chip.first_words import first_of_each
from chipsim.chip.listen import Listener
from chipsim.chip.probes import declared_signals
from chipsim.chip.stream import Chip
from chipsim.chip.wiring import FEATURES, all_blocks, place_of
from chipsim.contract.recorded import Recorded
from chipsim.errors import ChipsimError, warn
from chipsim.formats.settings.spec_file import load_spec
from chipsim.formats.stored import suite
from chipsim.formats.stored.suite import Case, Vectors
from chipsim.formats.waveforms.vcd import write_vcd
from chipsim.numeric.arrays import Array, Floats, Ints
from chipsim.numeric.fixed import Format
from chipsim.rom.rom import Rom
from chipsim.signals.trace import Signal
from chipsim.spec.keys import Tag
from chipsim.spec.model import Spec
from chipsim.spec.overrides import differences, flatten, override
from chipsim.studies.golden import against_reference, coverage, whole_chip
from chipsim.studies.golden.against_reference import BlockError
from chipsim.studies.golden.isolated import recorded_case, run_alone, testable
from chipsim.studies.golden.record import load_case, run_chip

WHOLE_CHIP = "whole chip"
_PACKAGE = Path(__file__).parents[2]
_DEFAULT_SUITES = (Path("golden"), _PACKAGE.parent / "golden", _PACKAGE / "golden")  # yours, a checkout's, a wheel's


@dataclass(frozen=True)
class Mismatch:
    """The first value of a signal that differs from the stored one."""

    case: str
    block: str
    signal: str
    cycle: int
    expected: float | None  # None where one side has no value
    actual: float | None


@dataclass(frozen=True)
class Check:
    case: str
    block: str
    mismatch: Mismatch | None


@dataclass(frozen=True)
class Decisions:
    """The words that a case should give and those that it gave, in order. None is a rejection."""

    case: str
    expected: list[str | None]
    actual: list[str | None]


@dataclass(frozen=True)
class GoldenCheck:
    passed: bool
    bit_exact: bool
    within_tolerance: bool
    first_mismatch: Mismatch | None  # of the block furthest upstream
    failed_blocks: list[str]
    decisions_changed: bool | None  # None if none did, but some case's chip could not be run
    changed_decisions: list[Decisions]
    decisions_compared: int
    too_little: list[str]  # why what was compared is no ground for a pass
    skipped_cases: list[str]  # those in which the overrides are impossible
    folder: str
    spec_difference: dict[str, tuple[Any, Any]]  # recorded, then checked
    reference: list[BlockError] = field(repr=False)
    coverage: dict[str, dict[str, bool]] = field(repr=False)
    checks: list[Check] = field(repr=False)


@dataclass
class _CaseResult:
    """What checking one case gave."""

    alone: list[Check]
    whole: Check | None
    actual: Vectors  # for a waveform of the failure
    changed: dict[str, tuple[Any, Any]]
    values: dict[str, int]  # stored, for each block that the case should test
    decisions: Decisions | None  # None if the ROM does not fit the spec
    goals: coverage.Goals


def check_golden(
    folder: str | os.PathLike[str] | None = None,
    overrides: Mapping[str, Any] | None = None,
    *,
    vcd_folder: str | os.PathLike[str] | None = None,
) -> GoldenCheck:
    """Check the chip against a golden suite bit for bit, and against the float reference within tolerances.

    Each block is first run alone on its stored inputs, so that a fault is blamed on the block that has it.

    Args:
        folder: The suite. The default is ./golden if there is one, and else chipsim's own suite.
        overrides: Spec keys to change before checking, such as {"vq_memory.bits": 7}.
        vcd_folder: If a value differs, this folder gets expected.vcd and actual.vcd of the case that shows it.

    Returns:
        The result. `passed` is the verdict, `first_mismatch` the furthest upstream difference, and `failed_blocks` the
            blocks to blame. It also has the errors against the `reference`, and the suite's `coverage`.

    Raises:
        ChipsimError: The suite is missing or damaged, or the overrides are impossible or change the shape of its ROM.

    Example:
        >>> chipsim.export_golden(["yes.wav"], "suite")
        ['yes']
        >>> chipsim.check_golden("suite", {"vq_memory.bits": 7}).failed_blocks
        ['vq_memory']
    """
    folder = next(filter(Path.is_dir, _DEFAULT_SUITES), _DEFAULT_SUITES[0]) if folder is None else Path(folder)
    manifest = suite.read_manifest(folder)
    errors: dict[str, BlockError] = {}
    reached: dict[str, set[str]] = defaultdict(set)
    alone, whole, changes = list[Check](), list[Check](), {}
    decisions, goals = list[Decisions](), list[coverage.Goals]()
    cases, values = _possible_cases(manifest, overrides), Counter[str]()
    for done, case in enumerate(cases, 1):
        result = _check_case(folder, manifest, case, overrides, errors, reached)
        alone += result.alone
        whole += filter(None, [result.whole])
        changes[case.name] = result.changed
        values.update(result.values)
        decisions += filter(None, [result.decisions])
        goals.append(result.goals)
        progress.get()("Checking", done, len(cases))
    # In the whole chip a fault cascades, so that run counts only when every block passes alone.
    checks = alone if any(check.mismatch for check in alone) else alone + whole
    mismatches = sorted((c.mismatch for c in checks if c.mismatch), key=lambda mismatch: place_of(mismatch.block))
    first = mismatches[0] if mismatches else None
    if not first and len(whole) < len(cases):
        raise ChipsimError(f"{', '.join(changes[cases[0].name])}: this changes the shape of the suite's ROM")
    if first and vcd_folder is not None:
        case = next(case for case in manifest.cases if case.name == first.case)
        _write_waveforms(folder, manifest, case, overrides, Path(vcd_folder))
    within = all(error.passed for error in errors.values())
    too_little = _too_little(values, len(cases), len(manifest.cases))
    moved = [one for one in decisions if one.expected != one.actual]
    end_to_end = [name for name in (whole_chip.FEATURES, whole_chip.SCORES) if name in errors]
    return GoldenCheck(
        passed=within and not first and not too_little,
        bit_exact=not first,
        within_tolerance=within,
        first_mismatch=first,
        failed_blocks=list(dict.fromkeys(mismatch.block for mismatch in mismatches)),
        decisions_changed=bool(moved) if moved or len(decisions) == len(cases) else None,
        changed_decisions=moved,
        decisions_compared=sum(len(one.expected) for one in decisions),
        too_little=too_little,
        skipped_cases=[case.name for case in manifest.cases if case.name not in changes],
        folder=str(folder),
        spec_difference=changes[first.case if first else cases[0].name],
        reference=[errors[name] for name in (*sorted(errors.keys() - end_to_end, key=place_of), *end_to_end)],
        coverage=coverage.table(goals, reached),
        checks=checks,
    )


def _too_little(values: Mapping[str, int], checked: int, cases: int) -> list[str]:
    """Return the reasons why what was compared is no ground for a pass."""
    reasons = []
    if untested := sorted((block for block, count in values.items() if not count), key=place_of):
        reasons += [f"the suite holds no value of {', '.join(untested)}; add a case in which the chip decides a word"]
    if 2 * checked < cases:
        reasons += [f"only {checked} of {cases} cases can be checked with these overrides"]
    return reasons


def _possible_cases(manifest: suite.Manifest, overrides: Mapping[str, Any] | None) -> list[Case]:
    """Return the cases to check. An override may be impossible beside one case's own settings alone."""
    refusals = {}
    for case in manifest.cases if overrides else ():
        try:
            load_spec(override(Spec(), manifest.spec), case.settings | flatten(overrides or {}))
        except ChipsimError as error:
            refusals[case.name] = error
    if len(refusals) == len(manifest.cases):
        raise next(iter(refusals.values()))
    for name, refusal in refusals.items():
        warn(f"the case {name} is not checked: {refusal}")
    return [case for case in manifest.cases if case.name not in refusals]


def _check_case(
    folder: Path,
    manifest: suite.Manifest,
    case: Case,
    overrides: Mapping[str, Any] | None,
    errors: dict[str, BlockError],
    reached: dict[str, set[str]],
) -> _CaseResult:
    audio, rom = load_case(folder, manifest, case)
    recorded = recorded_case(rom, audio, suite.read_vectors(folder, case))
    spec = load_spec(rom.spec, overrides)
    if rom.changed_keys(spec, Tag.ROM):
        rom.with_spec(spec)  # refuses, and says why
    changed = differences(rom.spec, spec)
    try:
        alone, outputs = _run_alone(case, recorded, spec, rom)
        actual = dict(recorded.vectors) | {
            name: (recorded.vectors[name][0][: len(values)], values[: len(recorded[name])])
            for name, values in outputs.items()
        }
        whole, repeated, chip, run = None, False, _refitted(rom, spec), None
        if chip and not any(check.mismatch for check in alone):
            run = run_chip(audio, chip, case.dense)
            actual, mismatch = run.vectors, _whole_mismatch(case, recorded.vectors, run.vectors)
            whole = Check(case.name, WHOLE_CHIP, mismatch or _fused_mismatch(case, recorded, chip))
            whole, repeated = _blamed_on_the_change(whole, changed), not mismatch
            for kind, names in coverage.reached(run, spec).items():
                reached[kind] |= names
        if chip and (run is None or "clock.sample_hz" in changed):
            words = _decided_words(load_case(folder, manifest, case, overrides)[0], chip)
        else:
            words = [word.word for word in run.words] if run else []
        decisions = Decisions(case.name, _stored_words(recorded, rom), words) if chip else None
        if outputs:
            against_reference.compare(errors, recorded, outputs, spec, rom, repeated)
    except ChipsimError:
        raise
    except (KeyError, IndexError, ValueError) as error:
        raise ChipsimError(f"{folder}: the vectors of {case.name} do not fit its spec: {error}") from error
    values = {
        block.name: sum(len(recorded[name]) for name in recorded.vectors if name.startswith(f"{block.name}."))
        for block in testable(rom.spec, case.dense)
    }
    checks = [check for check in alone if check.mismatch or values.get(check.block)]
    goals = coverage.reachable(spec, len(rom.words))
    return _CaseResult(
        alone=checks, whole=whole, actual=actual, changed=changed, values=values, decisions=decisions, goals=goals
    )


def _blamed_on_the_change(check: Check, changed: Mapping[str, object]) -> Check:
    """Blame a wrong cycle on the one block whose keys were changed, if so, and else on the sequencer."""
    sections = {key.partition(".")[0] for key in changed}
    one_block = len(sections) == 1 and sections <= {block.name for block in all_blocks()}
    if not check.mismatch or check.mismatch.block != "clock" or not one_block:
        return check
    return dataclasses.replace(check, mismatch=dataclasses.replace(check.mismatch, block=sections.pop()))


def _refitted(rom: Rom, spec: Spec) -> Rom | None:
    """Return the ROM for the changed spec, or None if it cannot follow. A block upstream then shows the change."""
    try:
        return rom.with_spec(spec)
    except ChipsimError:
        return None


def _run_alone(case: Case, recorded: Recorded, spec: Spec, rom: Rom) -> tuple[list[Check], dict[str, Array]]:
    changed = differences(recorded.spec, spec)
    checks, outputs = list[Check](), dict[str, Array]()
    if {"clock.sample_hz", "clock.frame_hz"} & changed.keys():  # no recorded signal is on these clocks
        return checks, outputs
    for block in testable(recorded.spec, case.dense):
        if changed.keys() & block.verify.fixed_by:
            continue
        names = [name for name in recorded.vectors if name.startswith(f"{block.name}.")]
        pieces = {name: [recorded[name][:0]] for name in names}
        for name, values in run_alone(block, recorded, spec, rom):
            pieces.get(name, []).append(np.ravel(values))
        outputs |= {name: np.concatenate(parts) for name, parts in pieces.items()}
        found = [_mismatch(case, name, *recorded.vectors[name], outputs[name]) for name in names]
        checks.append(Check(case.name, block.name, _earliest(filter(None, found))))
    return checks, outputs


def _earliest(mismatches: Iterable[Mismatch]) -> Mismatch | None:
    # A value that should not exist has no cycle of its own, so it comes last.
    return min(mismatches, key=lambda m: (m.expected is None, m.cycle, place_of(m.block)), default=None)


def _mismatch(case: Case, signal: str, cycles: Ints, expected: Array, actual: Array) -> Mismatch | None:
    common = min(len(expected), len(actual))
    differing = np.flatnonzero(expected[:common] != actual[:common])
    if not len(differing) and len(expected) == len(actual):
        return None
    at = int(differing[0]) if len(differing) else common
    cycle = int(cycles[at]) if at < len(cycles) else int(cycles.max(initial=0))
    expected_value, actual_value = (side.item(at) if at < len(side) else None for side in (expected, actual))
    return Mismatch(case.name, signal.partition(".")[0], signal, cycle, expected_value, actual_value)


def _whole_mismatch(case: Case, expected: Mapping[str, tuple[Ints, Array]], actual: Vectors) -> Mismatch | None:
    """Return the earliest wrong value or wrong cycle in a run of the whole chip."""
    found = []
    for name, (cycles, values) in expected.items():
        actual_cycles, actual_values = actual.get(name, (cycles[:0], values[:0]))
        if wrong := _mismatch(case, name, cycles, cycles, actual_cycles):
            cycle = min(int(when) for when in (wrong.expected, wrong.actual) if when is not None)
            found.append(Mismatch(case.name, "clock", f"{name} (its cycle)", cycle, wrong.expected, wrong.actual))
        found += filter(None, [_mismatch(case, name, cycles, values, actual_values[: len(values)])])
    return _earliest(found)


def _fused_mismatch(case: Case, recorded: Recorded, rom: Rom) -> Mismatch | None:
    """Check the path that a corpus takes, in vector lanes from the front end on, which a traced chip does not."""
    recordings = list(Listener(rom.spec, len(rom.words)).hear_file([recorded.audio]))
    ((first, _),) = first_of_each([recorded.audio], rom.spec)
    recordings[:1] = [first] if first else []
    codes = extract(2 * recordings, rom.spec).codes[len(recordings) :]
    name = f"{FEATURES[-1].name}.{FEATURES[-1].out}"
    return _mismatch(case, f"{name} (in lanes)", *recorded.vectors[name], codes.transpose(0, 2, 1).ravel())


def _write_waveforms(
    folder: Path, manifest: suite.Manifest, case: Case, overrides: Mapping[str, Any] | None, out: Path
) -> None:
    _, rom = load_case(folder, manifest, case)
    spec = load_spec(rom.spec, overrides)
    actual = _check_case(folder, manifest, case, overrides, {}, defaultdict(set)).actual
    expected = suite.read_vectors(folder, case)
    for name, vectors, its_spec in (("expected", expected, rom.spec), ("actual", actual, spec)):
        declared = declared_signals(its_spec, len(rom.words))
        write_vcd(out / f"{name}.vcd", vectors, [_wide_enough(s, vectors) for s in declared], its_spec.clock.master_hz)


def _wide_enough(signal: Signal, vectors: Vectors) -> Signal:
    """Widen a signal if a faulty block gave values past its declared width, so that the waveform shows them."""
    if signal.format is None or signal.name not in vectors:
        return signal
    values = vectors[signal.name][1]
    fits = signal.format.least <= values.min(initial=0) and values.max(initial=0) <= signal.format.most
    return signal if fits else dataclasses.replace(signal, format=Format(64, signed=True))


def _stored_words(recorded: Recorded, rom: Rom) -> list[str | None]:
    pairs = zip(recorded["decision.word"].tolist(), recorded["decision.rejected"].tolist(), strict=True)
    return [None if rejected else rom.words[index] for index, rejected in pairs]


def _decided_words(audio: Floats, rom: Rom) -> list[str | None]:
    chip = Chip(rom)
    return [word.word for word in chip.feed(audio) + chip.flush()]
