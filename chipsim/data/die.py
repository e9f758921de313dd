"""One manufactured chip: its fixed errors, its noise and its earlier wear."""

import functools
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chipsim.errors import ChipsimError
from chipsim.numeric.arrays import Floats, Ints
from chipsim.numeric.grid import on_grid, significant

AGEING_WORD_S = 0.6  # earlier wear is that of words this long


@dataclass(frozen=True)
class Die:
    """Die `number` of the lot `seed`, after `aged_words` words. Without a number: the nominal chip."""

    number: int | None = None
    seed: int = 0
    aged_words: int = 0

    def __post_init__(self) -> None:
        number = 0 if self.number is None else self.number
        for name, value in (("die", number), ("seed", self.seed), ("age", self.aged_words)):
            if isinstance(value, bool) or not isinstance(value, int | np.integer) or not 0 <= value <= 10**15:
                raise ChipsimError(f"the {name} must be a whole number from 0 to 10^15, not {value!r}")

    @property
    def wears(self) -> bool:
        return self.number is not None or self.aged_words > 0

    def sigma(self, sigma: float) -> float:
        """The spread of an effect on this chip: the nominal one has none."""
        return 0.0 if self.number is None else sigma

    def error(self, effect: str, sigma: float) -> float:
        """A Gaussian error, drawn once for the die. Each effect has a stream of its own."""
        return float(self.errors(effect, sigma, 1)[0]) if self.sigma(sigma) else 0.0

    def errors(self, effect: str, sigma: float, count: int) -> Floats:
        return _gaussians(self._key(effect), count) * self.sigma(sigma)

    def cells(self, memory: str, endurance: int, sigma: float, count: int) -> tuple[Floats, Floats]:
        """Each cell's life in WRITEs (median `endurance`), and the level from 0 to 1 where it then sticks."""
        return _cells(self, memory, endurance, sigma, count)

    def noise_keys(self, source: str, inputs: Sequence[int]) -> Ints:
        """The key of a noise source's stream for each input."""
        return np.array([self._key(f"{source} {heard}") for heard in inputs], np.uint64)

    def _key(self, name: str) -> int:
        digest = hashlib.blake2b(f"{self.seed} {self.number} {name}".encode(), digest_size=8).digest()
        return int.from_bytes(digest, "little")


NOMINAL = Die()


def _stream(key: int) -> np.random.RandomState:
    # NumPy promises never to change RandomState's streams; it does not promise that of Generator.
    return np.random.RandomState(np.random.PCG64(key))


@functools.lru_cache(maxsize=128)
def _gaussians(key: int, count: int) -> Floats:
    return on_grid(_stream(key).standard_normal(count))


@functools.lru_cache(maxsize=32)
def _cells(die: Die, memory: str, endurance: int, sigma: float, count: int) -> tuple[Floats, Floats]:
    life = endurance * significant(np.exp(die.errors(f"{memory}.endurance", sigma, count)))
    return life, _stream(die._key(f"{memory}.stuck")).random_sample(count)
