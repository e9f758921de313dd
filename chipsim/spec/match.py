"""The sections of the blocks that turn features into a word."""

from typing import Annotated, Literal

from pydantic import Field

from chipsim.spec.keys import Section, Tag, key, sigma

ROM, FEATURES, FREE = Tag.ROM, Tag.FEATURES, Tag.FREE
Method = Literal["spectral", "probability-tables", "time-components", "segmental", "overlapped"]


class RomArray(Section):
    """The codebook ROM, which holds every trained value."""

    bits: int = key(8, ROM, "The resolution of a cell.", ge=1, le=16)
    cell_limit: int = key(200_000, FREE, "The count of cells must be below this.", thesis=True, ge=1, le=10**7)
    write_sigma_lsb: float = sigma(0.5, "error of each programmed cell.", 1000)


class Projection(Section):
    """A trained map from a few frames of the VQ memory, less the bands' means, to the core's vectors."""

    outputs: int = key(0, ROM, "The length of those vectors; 0 leaves the block out.", ge=0, le=64)
    hidden: tuple[Annotated[int, Field(ge=1, le=1024)], ...] = key(
        (), ROM, "The sizes of the rectified layers before them; none makes it linear.", max_length=4
    )
    context_frames: int = key(9, ROM, "The frames that one vector is made from.", ge=1, le=33)
    stride: int = key(2, ROM, "Frames from one vector to the next.", ge=1, le=16)
    bits: int = key(8, ROM, "The width of every layer's outputs.", ge=4, le=12)


class Training(Section):
    """How the ROM is trained. None of this is on the chip."""

    examples: int = key(
        0, ROM, "Add augmented copies of the corpus until there are this many; 0 adds none.", ge=0, le=500_000
    )
    offset_sigma: float = key(
        0.0, ROM, "Every other copy is heard on a die with this spread of the SCF's offset.", ge=0, le=1
    )
    steps: int = key(10_000, ROM, "With a projection: the most steps of gradient descent.", ge=1, le=1_000_000)


class Vq(Section):
    """The distortion core."""

    method: Method = key(
        "overlapped",
        ROM,
        "spectral, probability-tables, time-components, segmental or overlapped.",
        thesis=True,
    )
    codewords: int = key(16, ROM, "Codewords that a frame searches, for each word.", thesis=True, ge=1, le=256)
    segments: int = key(4, ROM, "segmental, overlapped: equal parts of a word.", thesis=True, ge=1, le=512)
    overlap: float = key(
        0.125, ROM, "overlapped: the share of codewords common to two segments.", thesis=True, ge=0, lt=1
    )
    alpha: float = key(0.8, ROM, "probability-tables: the weight of time.", thesis=True, ge=0, lt=1)
    delta: float = key(
        0.1,
        ROM,
        "probability-tables: δ, as a share of the mean distortion; see the chip's page.",
        ge=0,
        le=100,
    )
    time_components: int = key(1, ROM, "time-components: how many a codeword has.", ge=1, le=2)
    peak_threshold: float = key(
        0.3,
        ROM,
        "time-components: the share of the highest count that bounds a peak.",
        thesis=True,
        ge=0,
        lt=1,
    )
    distance: Literal["l2", "l1"] = key("l2", FEATURES, "l2 (squared) or l1.")
    accumulator_bits: int | None = key(
        None, FREE, "A score's width; it saturates. Unset: just wide enough never to.", ge=1, le=62
    )


class Decision(Section):
    """The least score wins; a tie goes to the lower index."""

    max_score: int | None = key(None, FREE, "Reject a word whose best score is above this.", ge=0, le=2**62)
    min_margin: int | None = key(None, FREE, "Reject one whose runner-up is closer than this.", ge=0, le=2**62)
    false_reject_rate: float = key(
        0.0, ROM, "Train both thresholds into the ROM to reject this share of good words.", ge=0, le=0.5
    )
