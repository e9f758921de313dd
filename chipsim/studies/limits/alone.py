"""Make each imperfection worse, alone, until it costs too much accuracy."""

import contextlib
import itertools
from collections import deque
from collections.abc import Sequence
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
    values, known = rom.spec.flat(), imperfections(rom.spec)
    ladders = {key: deque(one.ladder(values[key])) for key, one in known.items()}
    curves: dict[str, list[Rung]] = {key: [] for key in known}
    for step in itertools.count(1):
        planned = {}
        for key in [key for key, ladder in ladders.items() if ladder]:
            with contextlib.suppress(ChipsimError):
                planned[key] = _trials(rom, key, known[key], ladders[key][0], seed, years)
        if not planned:
            break
        results = iter(trials.run([trial for each in planned.values() for trial in each], f"Each alone, step {step}"))
        for key, each in planned.items():
            right = min(itertools.islice(results, len(each)), key=np.count_nonzero)
            low, high = paired(right, nominal)
            loss = (np.count_nonzero(nominal) - np.count_nonzero(right)) / len(right)
            curves[key].append(
                Rung(ladders[key].popleft(), float(loss), (-high, -low), float(np.mean(right != nominal)))
            )
            if not borne(loss, max_loss):
                ladders[key].clear()
    return curves


def borne(loss: float, max_loss: float) -> bool:
    """Return whether a loss of accuracy is within what may be lost."""
    return loss <= max_loss + 1e-12


def worst_borne(curve: Sequence[Rung], max_loss: float) -> Rung | None:
    """Return the harshest rung that is still borne, if any is."""
    return next((rung for rung in reversed(curve) if borne(rung.loss, max_loss)), None)
