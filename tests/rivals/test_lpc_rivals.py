from math import ceil

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from chipsim.rivals.interface import REJECTED
from chipsim.rivals.label_space import positions
from chipsim.rivals.name_dialling import deltas
from chipsim.rivals.registry import build
from chipsim.rivals.warping import Constraints, Patterns
from tests.rivals.words import WORDS_HZ, corpus, say

WORDS, LABELS = corpus(4)


def trained(name, **settings):
    rival = build(name, settings)
    rival.train(WORDS, LABELS)
    return rival


@pytest.mark.parametrize(("rate", "length", "compression", "order"), [(0, 24, 4, 10), (2, 24, 5, 10), (3, 12, 12, 8)])
def test_burtons_memory_and_distortion_counts(rate, length, compression, order):
    """Burton, Shore and Buck (1985), section VI."""
    rival = trained("multisection", rate=rate, frames=length, section_frames=compression, order=order)
    numbers, distortions = 2**rate * ceil(length / compression) * (order + 1), 2**rate * length
    assert rival.memory_bits == 3 * numbers * 16
    assert rival.decide(WORDS[0]).operations.matching == 3 * (distortions * (order + 2) + length + 1)


def test_an_unclustered_codebook_holds_every_frame():
    rival = trained("multisection", codebook="unclustered", bits=32)
    assert rival.memory_bits == len(WORDS) * 24 * 11 * 32
    assert rival._scores(WORDS[0])[0][0] == pytest.approx(0, abs=1e-5)


def test_fixed_distortion_codebooks_grow_until_they_meet_their_threshold():
    loose, tight = (trained("multisection", codebook="fixed-distortion", distortion=t) for t in (100, 0.15))
    assert loose.memory_bits == 3 * 6 * 11 * 16 < tight.memory_bits
    assert {len(book) for book in tight._books.values()} <= {1, 2, 4, 8, 16}
    # The gain-optimised distortion is never above the gain-normalised one.
    assert np.mean([tight._scores(word)[0][0] for word in WORDS[::3]]) <= 0.15


def test_only_several_sections_hear_the_order_of_sounds():
    single, multi = (trained("multisection", section_frames=n)._scores(WORDS[0])[0] for n in (24, 4))
    assert single[1] - single[0] < 0.2 < 1 < multi[1] - multi[0]


def test_only_length_normalisation_follows_a_slow_speaker():
    slow = say(WORDS_HZ[3], np.random.default_rng(0), 4500)
    left, normalised = (trained("multisection", alignment=a) for a in ("left-aligned", "length-normalised"))
    assert left._scores(slow)[0][0] > 2 * normalised._scores(slow)[0][0]


# Mavaddat and Cheng (1984), Figure 1. The fifth codeword is printed with a ninth letter, a second e.
FIGURE_1 = ["02314675", "20136457", "31027546", "13205764", "46750231", "64572013", "75463102", "57641320"]
CODEWORDS = ["adbcehfg", "bcadfgeh", "cbdagfhe", "dacbhegf", "ehfgadbc", "fgehbcad", "gfhecbda", "hegfdacb"]
DISTANCES = np.array([[float(digit) for digit in row] for row in FIGURE_1])


def test_mavaddats_codewords_and_their_distances():
    ranks = positions(np.exp(DISTANCES))  # only the order may matter
    assert ["".join("abcdefgh"[k] for k in row.argsort()) for row in ranks] == CODEWORDS
    expected = [sum(abs(CODEWORDS[0].index(k) - other.index(k)) for k in "abcdefgh") for other in CODEWORDS]
    single_sections = Patterns(ranks[:, np.newaxis], Constraints(squared=False))
    assert single_sections.distortions(ranks[:1])[0].tolist() == expected


@pytest.mark.parametrize("removed", [1, 2, 3])
def test_mavaddats_codewords_stay_distinct_without_their_first_labels(removed):
    assert pdist(positions(DISTANCES[:, removed:]), "cityblock").min() > 0


def test_label_space_stores_its_sounds_and_one_label_matrix_a_word():
    assert trained("label-space").memory_bits == 9 * 17 * 16 + 3 * 20 * 9 * 4


def test_deltas_are_the_next_frame_less_the_last():
    assert deltas(np.array([[0.0], [1], [4], [9]])).ravel().tolist() == [1, 4, 8, 5]


def test_the_confidence_threshold_rejects_only_a_close_call():
    stranger = say([3500, 250, 3500], np.random.default_rng(0))
    wary = trained("name-dialling", confidence=0.4)
    assert (wary.decide(WORDS[0]).label, wary.decide(stranger).label) == (LABELS[0], REJECTED)
    assert trained("name-dialling").decide(stranger).label != REJECTED


def test_the_dialler_keeps_one_template_a_word():
    rival = trained("name-dialling", template="first", bits=32)
    assert rival.memory_bits == 3 * 30 * 20 * 32
    assert rival._scores(WORDS[0])[0][0] == pytest.approx(0, abs=1e-9)
