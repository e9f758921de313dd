"""Which cepstra share a subvector (Miyakawa 2003, 4.1.2).

I to IV are the paper's Table 4.2. "merged" and "seeded" are the two methods by which it made I and II,
run on our training data; we take the size of a correlation and ignore its sign.
"""

from itertools import combinations
from typing import Literal

import numpy as np

from chipsim.numeric.arrays import Floats

PartitionName = Literal["I", "II", "III", "IV", "merged", "seeded"]

PUBLISHED = {
    "I": [[0, 1, 10, 11, 12, 13], [2, 3, 5, 6], [4, 8], [7], [9]],
    "II": [[0, 1, 6, 7], [2, 3, 5], [4, 8], [9, 10], [11, 12, 13]],
    "III": [[0, 1], [2, 3], [4, 5], [6, 7], [8, 9], [10, 11], [12, 13]],
    "IV": [[0, 1], [2, 3], [4, 5, 6], [7, 8, 9], [10, 11, 12, 13]],
}
SUBVECTORS = 5  # of a partition made from data


def mean_correlation(correlations: Floats, members: list[int]) -> float:
    return float(np.mean([correlations[pair] for pair in combinations(members, 2)]))


def merged(correlations: Floats, count: int) -> list[list[int]]:
    """Join the two groups that are most correlated together, until `count` are left."""
    groups = [[index] for index in range(len(correlations))]
    while len(groups) > count:
        a, b = max(combinations(groups, 2), key=lambda pair: mean_correlation(correlations, pair[0] + pair[1]))
        groups = sorted([group for group in groups if group not in (a, b)] + [sorted(a + b)])
    return groups


def seeded(correlations: Floats, count: int) -> list[list[int]]:
    """Start from the `count` least correlated coefficients, and give each other one to the group it suits."""
    every = range(len(correlations))
    seeds = list(min(combinations(every, 2), key=lambda pair: correlations[pair]))
    while len(seeds) < count:
        rest = [index for index in every if index not in seeds]
        seeds.append(min(rest, key=lambda index: mean_correlation(correlations, [*seeds, index])))
    groups = [[seed] for seed in seeds]
    for index in every:
        if index not in seeds:
            max(groups, key=lambda group: mean_correlation(correlations, [*group, index])).append(index)
    return sorted(sorted(group) for group in groups)


def partition_of(name: PartitionName, vectors: Floats) -> list[list[int]]:
    if name in PUBLISHED:
        return PUBLISHED[name]
    with np.errstate(invalid="ignore", divide="ignore"):  # silence has no variance
        correlations = np.nan_to_num(np.abs(np.corrcoef(vectors.T)))
    return (merged if name == "merged" else seeded)(correlations, SUBVECTORS)
