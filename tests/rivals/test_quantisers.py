import numpy as np
import pytest

from chipsim.rivals.quantisers import EqualBins, ProductCode, SplitTree, allocate_greedily


def test_scalar_bins_are_equally_likely_and_decode_to_their_means():
    values = np.random.default_rng(0).exponential(size=(800, 1))
    levels, counts = np.unique(EqualBins(values).quantise(values, 3), return_counts=True)
    assert counts.tolist() == pytest.approx([100] * 8, abs=1)
    assert levels == pytest.approx(np.sort(values.ravel()).reshape(8, 100).mean(axis=1), abs=1e-4)


def test_binary_splitting_finds_nested_clusters_at_every_depth():
    rng = np.random.default_rng(0)
    centres = np.array([[-100.0, 0], [-90, 10], [90, 10], [100, 0]])
    tree = SplitTree(np.repeat(centres, 50, axis=0) + rng.normal(0, 0.1, (200, 2)), rng)
    assert tree.quantise(centres + 1, 2) == pytest.approx(centres, abs=0.1)
    assert tree.quantise(centres, 1) == pytest.approx(np.array([[-95, 5]] * 2 + [[95, 5]] * 2), abs=0.1)


def test_at_equal_bits_vectors_beat_scalars_on_correlated_values():
    rng = np.random.default_rng(0)
    vectors = rng.normal(size=(1000, 1)) + rng.normal(0, 0.05, (1000, 2))
    errors = []
    for kind, partition, allocation in [("scalar", [[0], [1]], [2, 2]), ("vector", [[0, 1]], [4])]:
        code = ProductCode(vectors, kind, partition, rng)
        code.allocate(allocation)
        errors.append(((code.quantise(vectors) - vectors) ** 2).mean())
    assert errors[0] == pytest.approx(0.139, rel=0.15)  # four equally likely bins of a unit Gaussian
    assert errors[1] < errors[0] / 5


def test_bits_go_where_they_remove_most_errors():
    def errors(bits):
        return sum(scale // 2**b for scale, b in zip([256, 4096, 1024], bits, strict=True))

    assert allocate_greedily([1, 1, 1], 9, "scalar", errors) == [1, 5, 3]


def test_miyakawas_ties_cap_and_pairs():
    assert allocate_greedily([1, 1, 1], 12, "scalar", lambda _: 0) == [8, 3, 1]
    assert allocate_greedily([3, 2, 2], 10, "vector", lambda _: 0) == [4, 3, 3]
    assert allocate_greedily([3, 2, 2], 10, "vector", lambda _: 0, pairs_until=30) == [3, 4, 3]
