import numpy as np
import pytest
from scipy.linalg import svd

from chipsim.rivals.boundary import detect, measure, principal_axes, share_bits
from chipsim.rivals.registry import build
from tests.rivals.words import corpus


def test_boundaries_fall_where_the_sound_changes():
    cepstra = np.repeat(np.random.default_rng(0).normal(size=(3, 14)), [20, 12, 18], axis=0)
    assert detect(cepstra, 3).tolist() == [0, 20, 32, 49]


def test_a_measurement_is_eight_averages_of_14_cepstra():
    cepstra = np.random.default_rng(0).normal(size=(50, 14))
    middle, first = measure(cepstra, np.array([25, 0])).reshape(2, 8, 14)
    # The two spans that Miyakawa (2003, 2.2) names.
    assert middle[5] == pytest.approx(cepstra[[26, 27]].mean(axis=0))
    assert middle[1] == pytest.approx(cepstra[[21, 20, 19, 18]].mean(axis=0))
    assert first[:5] == pytest.approx(np.tile(cepstra[0], (5, 1)))


def test_principal_axes_are_scipys_singular_vectors():
    rng = np.random.default_rng(0)
    vectors = 5 + rng.normal(size=(200, 6)) @ rng.normal(size=(6, 6))
    _, singular, expected = svd(vectors - vectors.mean(axis=0), full_matrices=False)
    variances, axes = principal_axes(vectors, 3)
    assert variances == pytest.approx(singular[:3] ** 2 / 200)
    assert abs(axes @ expected[:3].T) == pytest.approx(np.eye(3), abs=1e-9)


def test_bits_follow_the_eigenvalues_up_to_the_cap():
    assert share_bits(np.array([6.0, 3, 1, 0.01]), 10, 8) == [6, 3, 1, 0]
    assert share_bits(np.array([100.0, 1, 1]), 12, 8) == [8, 2, 2]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, (3,) * 50),  # the paper's choice: 150 bits a boundary
        ({"quantiser": "vector", "boundary_bits": 50}, (5,) * 10),  # Table 5.2, first row
        ({"quantiser": "vector", "boundary_bits": 30, "allocation": "tapered"}, (4,) * 5 + (2,) * 5),
    ],
)
def test_allocations(settings, expected):
    rival = build("boundary", settings)
    rival.train(*corpus(2))
    assert rival._code.allocation == expected
