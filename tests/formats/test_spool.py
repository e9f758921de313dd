"""A compressed file is decoded once in a study, and gives the same samples and warnings every time."""

import numpy as np
import pytest
import soundfile

from chipsim import ChipsimWarning, read_audio
from chipsim.formats.audio import spool
from chipsim.formats.audio.decoder import Decoder
from tests.support import RATE, hiss


@pytest.fixture
def reads(monkeypatch):
    """Counts the blocks that libsndfile decodes."""
    calls, read = [], Decoder._read
    monkeypatch.setattr(Decoder, "_read", lambda *given: calls.append(1) or read(*given))
    return calls


@pytest.mark.parametrize("subtype", ["VORBIS", "OPUS"])
def test_a_file_is_decoded_once_until_it_changes(tmp_path, reads, subtype):
    file = tmp_path / "talk.ogg"
    soundfile.write(file, hiss(5, 0.1), RATE, subtype)
    plain = read_audio(file, RATE)
    with spool.decoding_once():
        assert np.array_equal(read_audio(file, RATE), plain)
        reads.clear()
        assert np.array_equal(read_audio(file, RATE), plain) and not reads
        soundfile.write(file, hiss(1, 0.1, seed=1), RATE, subtype)
        assert len(read_audio(file, RATE)) == RATE


def test_what_does_not_fit_is_decoded_again(tmp_path, reads, monkeypatch):
    monkeypatch.setattr(spool, "MOST_BYTES", 1000)
    soundfile.write(tmp_path / "talk.ogg", hiss(9, 0.1), RATE, "VORBIS")
    with spool.decoding_once():
        first, blocks = read_audio(tmp_path / "talk.ogg", RATE), len(reads)
        assert np.array_equal(read_audio(tmp_path / "talk.ogg", RATE), first) and len(reads) == 2 * blocks


def test_a_damaged_file_is_warned_of_every_time(tmp_path):
    file = tmp_path / "talk.ogg"
    soundfile.write(file, hiss(9, 0.1), RATE, "VORBIS")
    file.write_bytes(file.read_bytes()[:30_000])
    with spool.decoding_once():
        for _ in range(2):
            with pytest.warns(ChipsimWarning, match="cut off"):
                read_audio(file, RATE)


@pytest.mark.parametrize("block", [np.arange(6.0).reshape(3, 2) / 8, np.arange(5) / 3])
def test_a_spooled_block_comes_back_to_the_bit(block):
    kept = np.asarray(spool.Spool().put(block))
    assert kept.dtype == np.float64 and np.array_equal(kept, block)
