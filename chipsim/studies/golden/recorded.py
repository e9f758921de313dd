"""One case's stored vectors, cut into what each block was given."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chipsim.data.levels import DONE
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

    def by_word(self, samples: Array) -> list[Array]:
        return _split(samples, self["endpoint.length"] * self.spec.frame_samples)

    def replays(self) -> list[Floats]:
        """What each pass of each word heard."""
        silence = self.spec.downsampler.flush_frames * self.spec.frame_samples
        return [np.pad(word, (0, silence)) for word in self.by_word(self["store.out"])]

    @cached_property
    def _replayed_frames(self) -> Array:
        return self["endpoint.length"] + self.spec.downsampler.flush_frames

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
