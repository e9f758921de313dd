from itertools import product

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from chipsim.dsp.framing import spread
from chipsim.rivals.codebooks import SegmentalCodebooks
from chipsim.rivals.interface import stored
from chipsim.rivals.registry import build
from chipsim.rivals.trellis import essential, greedy, viterbi
from tests.rivals.words import corpus


def test_frames_are_picked_evenly_from_first_to_last():
    assert spread(11, 4).tolist() == [0, 3, 7, 10]
    assert spread(2, 4).tolist() == [0, 0, 1, 1]


def test_stored_values_have_only_the_levels_that_their_width_allows():
    (a, b), bits = stored([np.array([0, 0.9, 2.4]), np.array([[3.0]])], 2)
    assert (a.tolist(), b.tolist(), bits) == ([0, 1, 2], [[3]], 8)


def test_segmental_scores_are_sums_of_nearest_distances():
    rng = np.random.default_rng(0)
    words, pattern = rng.normal(size=(3, 1, 6, 4)), rng.normal(size=(6, 4))
    books = SegmentalCodebooks(list(words), 3, 2, 32, rng)  # two frames, so two codewords are exact
    expected = [
        sum(cdist(pattern[s : s + 2], word[0, s : s + 2], "sqeuclidean").min(axis=1).sum() for s in (0, 2, 4))
        for word in words
    ]
    assert books.scores(pattern[np.newaxis])[0] == pytest.approx(expected)


def test_viterbi_finds_the_best_of_all_paths():
    rng = np.random.default_rng(1)
    distances, successors = rng.random((6, 4)), np.array([rng.permutation(4)[:2] for _ in range(5)])
    costs = {
        path: distances[range(6), path].sum()
        for path in product(range(4), repeat=6)
        if all(b in successors[a] for a, b in zip((4, *path), path, strict=False))
    }
    total, path = viterbi(distances, successors)
    assert (total, tuple(path)) == (pytest.approx(min(costs.values())), min(costs, key=costs.get))


def test_the_greedy_encoder_cannot_take_a_step_back():
    distances, successors = np.array([[1.0, 2, 0], [9, 8, 0]]), np.array([[0, 1], [1, 2], [2, 2], [0, 1]])
    total, path = greedy(distances, successors)
    assert (total, path.tolist()) == (9, [0, 1])
    assert viterbi(distances, successors)[0] == 2


def test_pruning_keeps_a_rare_transition_that_nothing_can_replace():
    distances = np.array([[0, 0.1, 9]] * 5 + [[0.1, 0, 9]] * 4 + [[9, 9, 0]])
    assert essential(distances, np.arange(3), 2).tolist() == [0, 2]


@pytest.mark.parametrize(
    ("name", "settings", "word_bits", "word_operations"),
    [
        ("dtw", {"templates": 2, "slope_limit": False, "band_frames": 40}, 2 * 640 * 8, 2 * (1600 * 21 + 1)),
        ("matrix", {"codewords": 4, "block_frames": 3}, 4 * 48 * 8, 38 * 4 * 49),
        ("trellis", {"codewords": 8, "branches": 2}, 8 * 16 * 8 + 9 * 2 * 3, 40 * 2 * 17),
    ],
)
def test_costs_follow_the_rule(name, settings, word_bits, word_operations):
    rival, (words, labels) = build(name, settings), corpus(4)
    rival.train(words, labels)
    assert rival.memory_bits == 3 * word_bits
    assert rival.decide(words[0]).operations.matching == 3 * (word_operations + 1)
