from pathlib import Path

import pytest

import chipsim

CORPORA = Path(__file__).parents[3] / "shared" / "corpora"


@pytest.mark.parametrize(("name", "least"), [("commands", 0.48), ("arabic", 0.58), ("digits", 0.86)])
def test_the_thesis_chip_recognizes_unseen_speakers(name, least):
    if not (CORPORA / name).is_dir():
        pytest.skip(f"needs the corpus ../shared/corpora/{name}")
    rom = chipsim.train(CORPORA / name / "train")
    result = chipsim.evaluate(rom, CORPORA / name / "test", reference=name == "digits")
    assert result.accuracy >= least
    assert name != "digits" or result.agreement >= 0.98
