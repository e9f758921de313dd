from itertools import product

import numpy as np
import pytest

from chipsim.rivals.templates import make_templates, warped_average
from chipsim.rivals.warping import Constraints, Patterns, best_path


def every_path(x, y, c):
    """The cost of each allowed path, by walking them all."""
    n, m, w = len(x), len(y), 2 if c.weighted else 1
    steps = [[(1, 1, w)], [(1, 0, 1)], [(0, 1, 1)]]
    if c.slope_limit:
        steps[1:] = [[(1, 1, w), (1, 0, 1)], [(1, 1, w), (0, 1, 1)]]

    def local(i, j):
        if i >= n or j >= m or abs(i * (m - 1) - j * (n - 1)) > c.band_frames * (max(n, m) - 1):
            return np.inf
        return (abs(x[i] - y[j]) ** (2 if c.squared else 1)).sum()

    def walk(path, cost):
        if cost == np.inf:
            return
        left = (n - 1 - path[-1][0], m - 1 - path[-1][1])
        if min(left) == 0 and max(left) <= c.slack_frames:
            yield tuple(path), cost / (n + m) if c.weighted else cost
        for step in steps:
            longer, more = list(path), cost
            for di, dj, weight in step:
                longer.append((longer[-1][0] + di, longer[-1][1] + dj))
                more += weight * local(*longer[-1])
            yield from walk(longer, more)

    starts = {cell for k in range(c.slack_frames + 1) for cell in [(0, k), (k, 0)]}
    return dict(found for start in starts for found in walk([start], w * local(*start)))


@pytest.mark.parametrize(
    "c",
    [Constraints(*c) for c in product([False, True], [False, True], [1, 99], [0, 1], [False, True])],
    ids=str,
)
def test_dtw_finds_the_best_of_all_paths(c):
    rng = np.random.default_rng(0)
    for n, m in [
        (1, 1),
        (1, 4),
        (5, 5),
        (6, 4),
        (3, 5),
        (2, 7),
        *[(7, 7), (5, 9), (9, 6)] * 3 * c.slope_limit,
    ]:
        x, y = rng.normal(size=(n, 2)), rng.normal(size=(m, 2))
        costs = every_path(x, y, c)
        least = min(costs.values(), default=np.inf)
        assert Patterns([x, y], c).distortions(x)[0] == pytest.approx([0, least])
        assert Patterns([x], c).distortions(y)[0] == pytest.approx([least])
        assert costs.get(tuple(map(tuple, best_path(x, y, c))), np.inf) == pytest.approx(least)


def test_the_slope_limit_leaves_about_a_third_of_the_grid():
    x = np.zeros((90, 3))
    assert Patterns([x], Constraints()).distortions(x)[1] == 90 * 90 * (3 + 5)
    cells = Patterns([x], Constraints(slope_limit=True)).distortions(x)[1] / (3 + 7)
    assert cells == pytest.approx(90 * 90 / 3, rel=0.05)


def column(*values):
    return np.array(values, float)[:, np.newaxis]


def test_a_warped_average_lines_events_up_before_averaging():
    early, late = column(0, 8, 0, 0, 0), column(0, 0, 0, 10, 0)
    assert warped_average(early, [early, late], Constraints()).ravel().tolist() == [0, 9, 0, 0, 0]


@pytest.mark.parametrize(
    ("centre", "expected"),
    [
        ("first", [0, 1]),
        ("minimax", [6, 106]),
        ("pseudo-average", [2, 102]),
        ("warped-average", [4.2, 104.2]),
    ],
)
def test_each_centre_of_two_clusters(centre, expected):
    examples = [column(base + value, base + value) for base in (0, 100) for value in (0, 1, 2, 6, 12)]
    templates = make_templates(examples, 2, centre, Constraints(squared=False), np.random.default_rng(0))
    assert sorted(template[0, 0] for template in templates) == pytest.approx(expected)
