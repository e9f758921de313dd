"""What every rival takes and gives, and the one rule by which costs are counted.

A rival is another recognizer to compare the chip with. It models an algorithm, and has no clock. In a comparison, the
chip's costs are counted by the same rule.

Memory is every stored trained value at its stated width. A rival rounds its values to that width, so
it pays in accuracy for a narrow one. Constants that no training changes (a window, the FFT's
twiddles), a table's scale and working storage are not counted.

An operation is one multiply-add (or a lone multiply, divide or add), one difference term (subtract,
square or not, accumulate), one compare, or one table look-up such as a logarithm. So the nearest of K
codewords of D values costs K * (D + 1). The digital front end, from samples to features, is counted
apart from the matching. Analog work is free: the chip's filter bank, the finding of the word, and a
converter at whatever rate a rival wants. So are moving data and computing addresses.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BaseModel, ConfigDict, Field
from scipy.signal import resample_poly

from chipsim.errors import ChipsimError
from chipsim.numeric.arrays import Floats, Ints

REJECTED = -1


@dataclass(frozen=True, eq=False)
class Utterance:
    """One word, as the chip's endpoint logic found it."""

    samples: ArrayLike  # full scale is ±1
    sample_hz: int
    bands_db: Floats  # [frame at 200 Hz, band], relative to the word's peak

    def samples_at(self, sample_hz: int) -> Floats:
        """Return the word at another sample rate."""
        samples = np.asarray(self.samples, np.float64)
        if sample_hz == self.sample_hz or not len(samples):
            return samples
        return resample_poly(samples, sample_hz, self.sample_hz)


@dataclass(frozen=True)
class Operations:
    """The work of recognizing one word: turning its samples into features, and matching those."""

    front_end: int
    matching: int


@dataclass(frozen=True)
class Decision:
    label: int  # one of the training labels, or REJECTED
    operations: Operations


class Parameters(BaseModel):
    """The settings of a rival, which a user can change with `--set RIVAL.NAME=VALUE`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def parameter(default: Any, unit: str, sentence: str, low: float | None = None, high: float | None = None) -> Any:
    """Declare a field of `Parameters`, with its unit, description and range. A choice or a switch has no unit."""
    return Field(default, description=sentence, json_schema_extra={"unit": unit}, ge=low, le=high)


def stored(tables: Sequence[Floats], bits: int) -> tuple[list[Floats], int]:
    """Round the tables to one grid of 2**bits levels that spans them all. Return them, and the bits that they fill."""
    values = np.concatenate([table.ravel() for table in tables])
    low = values.min()
    step = (values.max() - low) / (2**bits - 1) or 1.0
    return [low + np.round((table - low) / step) * step for table in tables], values.size * bits


def index_bits(count: int) -> int:
    """Return the bits that an index into `count` things needs."""
    return (count - 1).bit_length()


P = TypeVar("P", bound=Parameters)


class Rival(ABC, Generic[P]):
    """A recognizer. Once trained it does not change, so threads may share it."""

    name: ClassVar[str]
    parameters_type: ClassVar[type[Parameters]]

    def __init__(self, parameters: P) -> None:
        self.parameters = parameters
        self._labels: list[int] = []
        self._memory_bits = 0

    def train(self, utterances: Sequence[Utterance], labels: Ints, seed: int = 0) -> None:
        """Learn one word for each distinct label, and forget any earlier training."""
        labels = np.asarray(labels)
        if not len(utterances) or labels.shape != (len(utterances),):
            raise ChipsimError(
                f"{self.name} needs at least one utterance and a label for each; "
                f"got {len(utterances)} utterances and {labels.size} labels"
            )
        if labels.min() < 0 or seed < 0:
            raise ChipsimError(f"labels and the seed must be 0 or more; got {min(labels.min(), seed)}")
        known = [int(label) for label in np.unique(labels)]
        words = [[utterances[int(index)] for index in np.flatnonzero(labels == label)] for label in known]
        self._memory_bits = self._train(words, np.random.default_rng(seed))
        self._labels = known

    def decide(self, utterance: Utterance) -> Decision:
        """Return the word with the lowest score, and what it cost to find. A tie goes to the lower label."""
        self._require_training()
        scores, cost = self._scores(utterance)
        label = self._labels[scores.argmin()] if self._accepts(scores) else REJECTED
        return Decision(label, Operations(int(cost.front_end), int(cost.matching) + len(scores)))

    @property
    def memory_bits(self) -> int:
        self._require_training()
        return int(self._memory_bits)

    def _require_training(self) -> None:
        if not self._labels:
            raise ChipsimError(f"{self.name} is not trained; call train() first")

    def _accepts(self, scores: Floats) -> bool:
        return bool(np.isfinite(scores.min()))

    @abstractmethod
    def _train(self, words: list[list[Utterance]], rng: np.random.Generator) -> int:
        """Learn from each word's examples, and return the bits stored."""

    @abstractmethod
    def _scores(self, utterance: Utterance) -> tuple[Floats, Operations]:
        """Return each word's distortion, which is infinite if the word cannot be matched, and the operations spent."""
