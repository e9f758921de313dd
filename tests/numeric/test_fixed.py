import numpy as np
import pytest
from fxpmath import Fxp
from hypothesis import given, settings
from hypothesis import strategies as st

from chipsim.numeric.fixed import Format, minifloat_values, widen


@settings(max_examples=200)
@given(st.integers(2, 32), st.booleans(), st.integers(0, 20), st.sampled_from(["around", "floor"]), st.data())
def test_quantise_gives_fxpmaths_integers_and_counts_saturations(word, signed, fraction, rounding, data):
    least, most = (-(2 ** (word - 1)), 2 ** (word - 1) - 1) if signed else (0, 2**word - 1)
    edges = np.add.outer([least, 0, most], np.arange(-6, 7) / 4).ravel()
    in_lsb = np.append(edges, data.draw(st.lists(st.integers(-8 * most - 8, 8 * most + 8), max_size=5)) / np.float64(4))
    values, cell = in_lsb / 2**fraction, Format(word, signed, fraction, rounding)
    expected = Fxp(values, signed, word, fraction, rounding=rounding, overflow="saturate").val.tolist()
    whole = [round(value) if rounding == "around" else int(value // 1) for value in in_lsb.tolist()]
    raw, saturations = cell.quantise(values)
    assert raw.tolist() == expected == [min(max(value, least), most) for value in whole]
    assert saturations == sum(not least <= value <= most for value in whole)
    assert cell.constants(values).tolist() == expected


def test_quantise_saturates_what_no_integer_could_hold():
    raw, saturations = Format(8, signed=True).quantise(np.array([[1e300, -1e300], [np.inf, -np.inf]]))
    assert (raw.tolist(), saturations) == ([[127, -128]] * 2, 4)


@pytest.mark.parametrize(("most", "word"), [(0, 1), (1, 1), (2, 2), (255, 8), (256, 9), (2**62 - 1, 62)])
def test_holding_is_the_narrowest_word(most, word):
    assert Format.holding(most).word == word


@pytest.mark.parametrize("bits", range(1, 17))
def test_widen_repeats_the_bits_and_stays_within_an_lsb_of_scaling(bits):
    codes = np.unique(np.linspace(0, 2**bits - 1, 200).astype(np.uint16))
    for wide in range(bits, 17):
        widened = widen(codes, bits, wide)
        assert widened.tolist() == [int((f"{code:0{bits}b}" * wide)[:wide], 2) for code in codes.tolist()]
        assert np.abs(widened - codes / (2**bits - 1) * (2**wide - 1)).max() < 1


def test_a_14_bit_minifloat_is_the_lower_half_of_ieee_half_precision():
    halves = np.arange(2**14, dtype=np.uint16).view(np.float16).astype(np.float64)
    assert np.array_equal(minifloat_values(14), halves * 2**24)


@pytest.mark.parametrize("bits", [6, 8, 13])
def test_a_narrower_minifloat_drops_the_low_bits_of_the_mantissa(bits):
    assert np.array_equal(minifloat_values(bits) << (16 - bits), minifloat_values(16)[:: 1 << (16 - bits)])
