"""A user's own blocks, standing in for the built-in ones. docs/verify-a-block.md gives the protocol."""

import copy
from collections.abc import Mapping
from typing import Any, TypeVar, cast

import numpy as np

from chipsim.data.datapath import Datapath
from chipsim.errors import ChipsimError, expect, unknown_name
from chipsim.numeric.arrays import Array
from chipsim.spec.model import Spec

BuiltIn = TypeVar("BuiltIn")

REPLACEABLE = (
    "input", "agc", "wbf", "envelope", "endpoint", "store", "trim", "boost",
    "scf", "compressor", "downsampler", "vq_memory", "projection", "vq", "decision",
)  # fmt: skip


class Blocks:
    """The user's blocks by spec section."""

    def __init__(self, own: Mapping[str, Any] | None = None) -> None:
        expect(own or {}, Mapping, "blocks must be a dict such as {'compressor': Mine()}")
        self._own = dict(own or {})
        for name, block in self._own.items():
            if name not in REPLACEABLE:
                raise unknown_name("block", str(name), REPLACEABLE)
            if isinstance(block, type) or not callable(getattr(block, "process", None)):
                raise ChipsimError(f"the block for '{name}' must be an object with a process method")

    def __contains__(self, name: str) -> bool:
        return name in self._own

    def check(self, spec: Spec) -> None:
        if absent := spec.absent_blocks & self._own.keys():
            raise ChipsimError(f"this spec has no {min(absent)} for your block to stand in for")

    def fresh(self, name: str, built_in: BuiltIn, spec: Spec, words: int = 0) -> BuiltIn:
        """The block at reset: a copy of the user's, if they gave one."""
        if name not in self._own:
            return built_in
        return cast(BuiltIn, _Checked(name, copy.deepcopy(self._own[name]), spec, words))


BUILT_IN = Blocks()


class _Checked:
    """Holds a user's block to its contract, since the kernels after it check nothing."""

    def __init__(self, name: str, block: Any, spec: Spec, words: int) -> None:
        self._name, self._block, self._spec, self._words = name, block, spec, words

    @property
    def saturations(self) -> int:
        return int(getattr(self._block, "saturations", 0))

    def process(self, given: Array, *more: int) -> Any:
        if self._name == "vq":
            most = Datapath(self._spec).score.most
            sums = np.stack([self._call(one.astype(np.int64), (self._words,), 0, 2**62) for one in given])
            return np.minimum(sums, most), (sums > most).any(axis=1)
        if self._name == "decision":
            return np.array([self._call(one, (), -1, self._words - 1)[0] for one in given])
        if self._name == "vq_memory":
            return self._call(given, given.shape, 0, (1 << self._spec.vq_memory.bits) - 1)
        if self._name == "projection":
            vectors = self._spec.positions, self._spec.dimensions
            most = (1 << Datapath(self._spec).feature_bits) - 1
            return np.stack([self._call(one.astype(np.int64), vectors, 0, most) for one in given])
        if self._name == "trim":
            ends = self._call(given, (2,), 0, len(given), more)
            if ends[0] >= ends[1]:
                raise ChipsimError("your 'trim' block returned an end that is not after its first frame")
            return ends
        if self._name == "endpoint":
            return self._call(given, given.shape, 0, 1)
        shape = (self._spec.downsampler.frames, given.shape[1]) if self._name == "downsampler" else given.shape
        return self._call(given, shape, more=more)

    def _call(
        self,
        given: Array,
        shape: tuple[int, ...],
        least: int = 0,
        most: int | None = None,
        more: tuple[int, ...] = (),
    ) -> Array:
        returned, who = self._block.process(given.copy(), *more), f"your '{self._name}' block returned"
        try:
            out = np.asarray(returned)
        except ValueError:
            raise ChipsimError(f"{who} rows of unequal length") from None
        if out.shape != shape:
            raise ChipsimError(f"{who} shape {out.shape} where the chip needs {shape}")
        if out.dtype.kind not in "biuf" or not np.isfinite(out).all():
            raise ChipsimError(f"{who} something other than finite real numbers")
        if most is None:
            return np.ascontiguousarray(out, np.float64)
        if (out != np.floor(out)).any() or out.min() < least or out.max() > most:
            raise ChipsimError(f"{who} a value that is not a whole number from {least} to {most}")
        return np.ascontiguousarray(out, np.int64)
