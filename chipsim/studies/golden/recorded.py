"""One case's stored vectors, cut into what each block was given."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chipsim.data.levels import DONE, ladder
from chipsim.formats.suite import Vectors
from chipsim.numeric.arrays import Array, Floats
from chipsim.spec.model import Spec


@dataclass(frozen=True)
class Recorded:
    spec: Spec  # that the vectors were recorded with
    audio: Floats
    vectors: Vectors

    def __getitem__(self, name: str) -> Array:
        return self.vectors[name][1]

    def padded_audio(self) -> Floats:
        return np.pad(self.audio, (0, len(self["input.out"]) - len(self.audio)))

    def by_listen(self, name: str) -> list[Array]:
        """A signal at the frame clock, for each time that the chip listened from reset."""
        return self._split_listens(self[name])

    def _split_listens(self, values: Array) -> list[Array]:
        return [part for part in np.split(values, np.flatnonzero(self["endpoint.state"] >= DONE) + 1) if len(part)]

    def listened_frames(self) -> list[Floats]:
        """The WBF's output [frame, sample] in each of those times."""
        frames = self.vectors["endpoint.state"][0] // self.spec.frame_cycles - 1
        return self._split_listens(self["wbf.out"].reshape(-1, self.spec.frame_samples)[frames])

    def stored_samples(self) -> list[Floats]:
        """The WBF's output during each word."""
        return self.by_word(self["wbf.out"][self.vectors["store.out"][0] // self.spec.sample_cycles])

    def by_word(self, values: Array, per_frame: int | None = None) -> list[Array]:
        """A signal that lasts as long as what is read from the store."""
        frames = self["endpoint.written" if self.spec.trim.enabled else "endpoint.length"]
        return _split(values, frames * (per_frame or self.spec.frame_samples))

    def each_word(self, name: str) -> list[int]:
        """A register's value for each word: 0 if this chip does not have it."""
        return self[name].tolist() if name in self.vectors else [0] * len(self["endpoint.length"])

    @cached_property
    def word_frames(self) -> Array:
        return self["trim.length" if self.spec.trim.enabled else "endpoint.length"]

    def peaks(self) -> list[float]:
        """Each word's peak, as the compressor is given it."""
        registers = zip(self.each_word("endpoint.peak"), self.each_word("boost.steps"), strict=True)
        return [ladder(self.spec.endpoint.reference_dbfs)[peak] * 2**steps for peak, steps in registers]

    def first_frames(self) -> tuple[int, int] | None:
        """What the passes heard of the first word, as a half-open range of frames from reset."""
        if not len(self.word_frames):
            return None
        closed = int(self.vectors["endpoint.length"][0][0]) // self.spec.frame_cycles
        start = closed - self.each_word("endpoint.written")[0] + self.each_word("trim.first")[0]
        return start, start + int(self.word_frames[0])

    def trimmed(self) -> list[Floats]:
        """What the store replays of each word."""
        words = zip(self.by_word(self["store.out"]), self.each_word("trim.first"), self.word_frames, strict=True)
        size = self.spec.frame_samples
        return [stored[first * size : (first + frames) * size] for stored, first, frames in words]

    def replays(self) -> list[Floats]:
        """What each pass of each word heard."""
        size = self.spec.frame_samples
        words = _split(self["boost.out"], self.word_frames * size) if self.spec.boost.max_steps else self.trimmed()
        return [np.pad(word, (0, self.spec.downsampler.flush_frames * size)) for word in words]

    @cached_property
    def _replayed_frames(self) -> Array:
        return self.word_frames + self.spec.downsampler.flush_frames

    def searched(self) -> list[Array]:
        """What the core was given for each word: [position, dimension]."""
        if self.spec.projects:
            return list(self["projection.out"].reshape(-1, self.spec.positions, self.spec.dimensions))
        return self.by_pass("vq_memory.code")

    def by_pass(self, name: str) -> list[Array]:
        """A signal of the passes as [time, band], for each word."""
        if name == "scf.rectified":
            sizes = self._replayed_frames * self.spec.frame_samples
        elif name.startswith(("downsampler", "vq_memory")):
            sizes = np.full(len(self._replayed_frames), self.spec.downsampler.frames)
        else:
            sizes = self._replayed_frames
        return [word.reshape(self.spec.bands, -1).T for word in _split(self[name], sizes * self.spec.bands)]

    def scores(self) -> list[Array]:
        return list(self["vq.score"].reshape(len(self._replayed_frames), -1)) if len(self._replayed_frames) else []


def _split(values: Array, sizes: Array) -> list[Array]:
    return np.split(values, np.cumsum(sizes))[:-1]
