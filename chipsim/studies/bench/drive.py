"""Drive one block alone from audio or from a table."""

import functools
from dataclasses import replace
from pathlib import Path

import numpy as np

from chipsim.batch.clips import MAX_WHOLE_S, Clip
from chipsim.chip.custom import BUILT_IN
from chipsim.chip.passes import envelope_of
from chipsim.contract.block import Block
from chipsim.contract.flow import Flow
from chipsim.contract.response import Response, in_time
from chipsim.contract.verify import Rows
from chipsim.errors import ChipsimError
from chipsim.formats.audio.audio_file import AudioOptions
from chipsim.formats.tables.table import read_table
from chipsim.formats.waveforms.waveform import Reading, Waveform, is_waveform, read_waveform
from chipsim.numeric.arrays import Array, Floats, Ints


def drive(
    block: Block, path: Path, flow: Flow, band: int, audio: AudioOptions, column: str | None, run: int | None
) -> tuple[Response, Reading | None]:
    """Return the block's response to the file and, if the file is a waveform, what was read of it."""
    spec, takes, start_s, reading = flow.spec, block.verify.takes, 0.0, None
    rate_hz = spec.clock.sample_hz if takes == "samples" else spec.clock.frame_hz
    flow.envelope = functools.partial(envelope_of, spec=spec, blocks=BUILT_IN)
    if callable(takes):
        given: Array = _whole_numbers(path, takes(flow))
    elif is_waveform(path):
        wave = read_waveform(path, "input", "time_s", "in", column, run)
        (given, start_s), reading = _on_the_clock(wave, rate_hz), wave.reading
    elif takes == "frames":
        raise ChipsimError(f"{block.name} is not driven by audio; give it a .csv file with a value a frame")
    else:
        given = Clip(path, "", options=audio).whole(spec.clock.sample_hz)
        given = given if takes == "samples" else flow.envelope(given)
    if not len(given):
        raise ChipsimError(f"{path} is shorter than one frame")
    flow.values = np.ascontiguousarray(given)
    result = block.verify.drive(flow, band) if block.verify.drive else _as_in_the_chip(block, flow, rate_hz)
    curves = [replace(curve, x=curve.x + start_s) if curve.x_name == "time_s" else curve for curve in result.curves]
    return replace(result, curves=curves), reading


def _on_the_clock(wave: Waveform, rate_hz: float) -> tuple[Floats, float]:
    """Return a value for each tick, and the first one's time: 0, or earlier in a capture from before its trigger.

    Values without times are taken as they are, and values with times are interpolated.
    """
    values, start_s = wave.y, 0.0
    if wave.x is not None:
        start_s = min(0.0, float(wave.x[0]))
        if wave.x[-1] - start_s > MAX_WHOLE_S:
            raise ChipsimError(
                f"{wave.name} lasts {wave.x[-1] - start_s:g} s, and the limit is {MAX_WHOLE_S} s; "
                "if its time is not in seconds, head it as in 'time (ms)'"
            )
        ticks = (wave.x - start_s) * rate_hz
        # A time printed with few digits still means the sample that it is nearest to.
        if len(ticks) != round(ticks[-1]) + 1 or np.abs(ticks - np.arange(len(ticks))).max() >= 0.25:
            values = np.interp(np.arange(int(ticks[-1] + 0.01) + 1), ticks, values)
        if len(values) == 1 < len(ticks):
            raise ChipsimError(f"{wave.name} lasts {wave.x[-1] - start_s:g} s, less than one step of the block")
    if np.abs(values).max() > 1e6:
        raise ChipsimError(f"{wave.name}: a value of {np.abs(values).max():g} is far past the rails, which are at ±1")
    return values, start_s


def _as_in_the_chip(block: Block, flow: Flow, rate_hz: float) -> Response:
    model = BUILT_IN.fresh(block, flow)
    curve = in_time(flow.values, model.process(flow.values), rate_hz)
    return Response([curve], {"saturations": model.saturations} if block.saturates else {})


def _whole_numbers(path: Path, wanted: Rows) -> Ints:
    table = read_table(path, "input table")
    values = np.transpose([table.numbers(column) for column in range(table.width)])
    if table.width != wanted.width or (values != values.round().clip(0, wanted.most)).any():
        raise ChipsimError(
            f"{table.name}: each row needs {wanted.width} whole numbers from 0 to {wanted.most}, "
            f"one for each {wanted.column}"
        )
    if wanted.rows not in (None, len(values)):
        raise ChipsimError(f"{table.name} has {len(values)} rows, and this block needs {wanted.rows}")
    return values.astype(np.int64)
