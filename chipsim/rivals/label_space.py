"""Word recognition in the label space (Mavaddat and Cheng 1984).

Each equal section of a word becomes a ranking of a few reference sounds, by the residual that their
predictors leave. Rankings are compared by how far each label has moved, and words by DTW.

The authors chose their reference sounds by ear; we pick them by clustering the training sections
under the gain-normalised Itakura-Saito distortion. Also ours: the sample rate, the pre-emphasis, the
Hamming window over a section, and the average of label matrices, which ranks the labels by their mean
position along the warping paths. `templates` above 1 goes beyond the paper, which had one speaker.
"""

from typing import Literal

import numpy as np

from chipsim.dsp import lpc
from chipsim.dsp.framing import frames_spread, pre_emphasised
from chipsim.numeric.arrays import Floats
from chipsim.numeric.lbg import lbg
from chipsim.rivals.interface import Operations, Parameters, Rival, Utterance, index_bits, parameter, stored
from chipsim.rivals.templates import TemplateBank, make_templates
from chipsim.rivals.warping import Constraints


class LabelSpaceParameters(Parameters):
    sounds: int = parameter(9, "sounds", "How many reference sounds are ranked.", 2, 64)
    sections: int = parameter(20, "sections", "How many equal sections a word is cut into.", 2, 100)
    order: int = parameter(16, "poles", "The order of the prediction.", 1, 32)
    residual: Literal["energy", "absolute", "squared"] = parameter(
        "energy", "", "Rank by the numerator of the paper's equation 7, or by its equation 5 or 6."
    )
    templates: int = parameter(1, "templates", "The most label matrices that a word keeps.", 1, 300)
    band_frames: int = parameter(5, "sections", "How far the path may stray from the diagonal.", 0, 100)
    sample_hz: int = parameter(8000, "Hz", "The rate of the analysis.", 4000, 16000)
    pre_emphasis: float = parameter(0.95, "ratio", "The share of the previous sample taken off each.", 0, 1)
    bits: int = parameter(16, "bits", "The width of a reference sound's values.", 2, 32)


def positions(distances: Floats) -> Floats:
    """Return each label's rank in its row. The paper's equation 1 is the city-block distance between such ranks."""
    return distances.argsort(axis=1, kind="stable").argsort(axis=1).astype(np.float64)


class LabelSpace(Rival[LabelSpaceParameters]):
    name = "label-space"
    parameters_type = LabelSpaceParameters

    def _analyse(self, utterance: Utterance) -> tuple[Floats, int]:
        p = self.parameters
        samples = pre_emphasised(utterance.samples_at(p.sample_hz), p.pre_emphasis)
        width = max(len(samples) // p.sections, p.order + 1)
        lags = lpc.autocorrelations(frames_spread(samples, width, p.sections), p.order)
        return lags, len(samples) + p.sections * lpc.autocorrelation_operations(width, p.order)

    def _label_matrix(self, lags: Floats) -> Floats:
        """Rank the reference sounds in each section. The input needs no predictor, which is the paper's saving."""
        if self.parameters.residual == "energy":
            return positions(lpc.residual_energies(lags, self._sounds))
        lag = np.arange(lags.shape[1])
        errors = np.einsum("fik,sk->fsi", lags[:, abs(lag[1:, np.newaxis] - lag)], self._sounds)
        return positions((abs(errors) if self.parameters.residual == "absolute" else errors**2).sum(axis=2))

    def _train(self, words: list[list[Utterance]], rng: np.random.Generator) -> int:
        p = self.parameters
        analysed = [[self._analyse(utterance)[0] for utterance in word] for word in words]
        sections = lpc.gain_normalised(np.concatenate([lags for word in analysed for lags in word]))
        centroids = lbg(sections, p.sounds, rng, lpc.GAIN_NORMALISED)
        models = lpc.residual_weights(centroids) if p.residual == "energy" else lpc.levinson(centroids)[0]
        (self._sounds,), sound_bits = stored([models], p.bits)
        path = Constraints(slope_limit=True, band_frames=p.band_frames, squared=False)
        averages = [
            make_templates([*map(self._label_matrix, word)], p.templates, "warped-average", path, rng)
            for word in analysed
        ]
        templates = [positions(average) for word in averages for average in word]
        self._bank = TemplateBank(templates, [len(word) for word in averages], path)
        return sound_bits + len(templates) * p.sections * p.sounds * index_bits(p.sounds)

    def _scores(self, utterance: Utterance) -> tuple[Floats, Operations]:
        p = self.parameters
        lags, analysis = self._analyse(utterance)
        scores, matching = self._bank.scores(self._label_matrix(lags))
        per_residual = p.order + 1 if p.residual == "energy" else p.order * (p.order + 2)
        ranking = p.sections * p.sounds * (per_residual + index_bits(p.sounds))  # a sort is n log2 n compares
        return scores, Operations(analysis + ranking, matching)
