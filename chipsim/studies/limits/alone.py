"""Make each imperfection worse, alone, until it costs too much accuracy."""

import contextlib
import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from chipsim.batch.deciding import ChipToTest
from chipsim.errors import ChipsimError
from chipsim.numeric.arrays import Bools
from chipsim.rom.rom import Rom
from chipsim.signals.die import Die
from chipsim.spec.keys import Imperfection
from chipsim.spec.model import Spec
from chipsim.spec.overrides import DIE_EFFECTS, override
from chipsim.studies.limits.trials import Trials
from chipsim.studies.verdicts.statistics import Interval, paired


@dataclass(frozen=True)
class Rung:
    """One value that was tried for an imperfection, and what it cost."""

    value: float
    loss: float  # of accuracy; for a pinned error, with its worse sign
    interval: Interval  # 95 %, paired by file
    flipped: float  # the share of files that went from right to wrong or back, a finer measure than the loss


def proof_model(spec: Spec) -> dict[str, Any]:
    """Return the keys that put the proof on the SCF's circuit model, for a chip whose filter has one."""
    return {"scf.model": "circuit"} if spec.scf.is_clocked else {}


def imperfections(spec: Spec) -> dict[str, Imperfection]:
    """Return, by key, the imperfections that the proof's model has.

    An error that dies draw at random is limited by its spread. The limits then take the place of the spec's own errors,
    which might cost the whole loss by themselves.
    """
    idle = override(spec, proof_model(spec)).idle_keys
    found = {}
    for name, keys in spec:
        for one in keys.imperfections:
            drawn = one.sigma and f"{name}.{one.sigma}" not in idle
            limited = replace(one, field=one.sigma, signed=False, on_dies=True) if drawn else one
            found[f"{name}.{limited.field}"] = limited
    return {key: one for key, one in found.items() if key not in idle}


def needs(imperfection: Imperfection) -> dict[str, Any]:
    """Return the keys without which an imperfection has no effect."""
    return {"scf.model": "circuit"} if imperfection.in_circuit else {}


def _trials(rom: Rom, key: str, one: Imperfection, value: float, seed: int, years: float) -> list[ChipToTest]:
    """Return the chips that try one value of a key. It raises ChipsimError if the ROM cannot have that value."""
    settings = needs(one)
    if one.on_dies:  # with the effects that it scales, and no others
        scaled = override(rom.spec, {"scf.model": "clocked"}).idle_keys if one.in_circuit else []
        settings |= {effect: 0.0 for effect in DIE_EFFECTS if effect not in scaled}
    die = Die(0 if one.on_dies else None, seed, years=years if one.ages else 0)
    specs = [override(rom.spec, settings | {key: value * sign}) for sign in ((1, -1) if one.signed else (1,))]
    return [ChipToTest(rom.with_spec(spec), die, one.on_dies) for spec in specs]


def climb(rom: Rom, trials: Trials, nominal: Bools, max_loss: float, seed: int, years: float) -> dict[str, list[Rung]]:
    """Return each key's curve of losses, up to the first value that costs more than `max_loss`."""
    values, ladders = rom.spec.flat(), dict[str, list[tuple[float, list[ChipToTest]]]]()
    for key, one in imperfections(rom.spec).items():
        ladders[key] = []
        with contextlib.suppress(ChipsimError):  # a ladder ends before the first value that the ROM cannot have
            for value in one.ladder(values[key]):
                ladders[key].append((value, _trials(rom, key, one, value, seed, years)))
    tried: dict[str, dict[int, Rung]] = {key: {} for key in ladders}
    for step in itertools.count(1):
        places = {key: next_rung(tried[key], len(ladder), max_loss) for key, ladder in ladders.items()}
        if not (planned := [(key, place, *ladders[key][place]) for key, place in places.items() if place is not None]):
            break
        results = iter(trials.run([chip for *_, chips in planned for chip in chips], f"Each alone, step {step}"))
        for key, place, value, chips in planned:
            tried[key][place] = _rung(value, list(itertools.islice(results, len(chips))), nominal)
    ends = {key: _first_too_costly(rungs, len(ladders[key]), max_loss) for key, rungs in tried.items()}
    return {key: [rungs[place] for place in sorted(rungs) if place <= ends[key]] for key, rungs in tried.items()}


def next_rung(tried: Mapping[int, Rung], rungs: int, max_loss: float) -> int | None:
    """Return the place on a ladder of so many rungs to try next, or None if its limit is known.

    A rung is harmless if the files that it flips could all be lost, and it would still be borne. Milder rungs flip
    fewer, so they need no trial. The harshest harmless rung is found by halving, and every rung above it is tried.
    """
    end = _first_too_costly(tried, rungs, max_loss)
    harmless = max((at for at, rung in tried.items() if at < end and borne(rung.flipped, max_loss)), default=-1)
    above = min((at for at in tried if at > harmless), default=rungs)
    if above > harmless + 1:
        return (harmless + above) // 2
    return next((at for at in range(above, end) if at not in tried), None)


def _first_too_costly(tried: Mapping[int, Rung], rungs: int, max_loss: float) -> int:
    return min((at for at, rung in tried.items() if not borne(rung.loss, max_loss)), default=rungs)


def _rung(value: float, by_sign: Sequence[Bools], nominal: Bools) -> Rung:
    """Compare the files that a value gets right, with its worse sign, to those of the nominal chip."""
    right = min(by_sign, key=np.count_nonzero)
    low, high = paired(right, nominal)
    loss = (np.count_nonzero(nominal) - np.count_nonzero(right)) / len(right)
    return Rung(value, float(loss), (-high, -low), float(np.mean(right != nominal)))


def borne(loss: float, max_loss: float) -> bool:
    """Return whether a loss of accuracy is within what may be lost."""
    return loss <= max_loss + 1e-12


def worst_borne(curve: Sequence[Rung], max_loss: float) -> Rung | None:
    """Return the harshest rung that is still borne, if any is."""
    return next((rung for rung in reversed(curve) if borne(rung.loss, max_loss)), None)
