"""A ROM and its spec as the parameters of the RTL."""

from chipsim.data.datapath import Datapath
from chipsim.data.levels import LEVEL, level_code
from chipsim.data.rom import Rom
from chipsim.numeric.fixed import Format

VERSIONS = ("v1", "v2", "v3")
REGIONS = ("codewords", "time_costs", "times", "time_weights", "thresholds")


def outside_rtl(rom: Rom) -> str | None:
    """What this chip has and the RTL lacks, if anything."""
    if rom.spec.endpoint.version not in VERSIONS:
        return f"endpoint.version {rom.spec.endpoint.version}"
    if rom.spec.trim.enabled:
        return "the trim"
    if regions := [name for name in rom.layout if name not in REGIONS]:
        return f"the ROM region {regions[0]}"
    return None if rom.spec.dimensions == rom.spec.bands else "features other than the bands"


def parameters(rom: Rom) -> dict[str, int]:
    spec, layout, path = rom.spec, rom.layout, Datapath(rom.spec)
    endpoint, vq, decision, trained = spec.endpoint, spec.vq, spec.decision, "thresholds" in layout
    return {
        "FRAME_CYCLES": spec.frame_cycles,
        "VERSION": VERSIONS.index(endpoint.version) + 1,
        "LEVEL_BITS": LEVEL.word,
        "START_LEVEL": level_code(endpoint.start_db),
        "PULSE_LEVEL": level_code(endpoint.pulse_db),
        "END_LEVEL": level_code(endpoint.end_db),
        "STORE_FRAMES": spec.store_frames,
        "BACKUP_FRAMES": spec.frames_in(endpoint.backup_s),
        "MAX_PAUSE_FRAMES": spec.frames_in(endpoint.max_pause_s),
        "MIN_PULSE_FRAMES": spec.frames_in(endpoint.min_pulse_s),
        "BANDS": spec.bands,
        "FRAMES": spec.downsampler.frames,
        "LINEAR": spec.downsampler.method == "linear",
        "FLUSH_FRAMES": spec.downsampler.flush_frames,
        "WRITE_CYCLES": spec.vq_memory.write_cycles,
        "FEATURE_BITS": spec.vq_memory.bits,
        "ROM_BITS": spec.rom.bits,
        "ROM_CELLS": len(rom.cells),
        **{f"{name.upper()}_START": layout[name].start if name in layout else 0 for name in REGIONS},
        "WORDS": len(rom.words),
        "CODEWORDS": vq.codewords,
        "SEGMENTS": spec.segments,
        "STRIDE": spec.segment_stride,
        "TABLES": vq.method == "probability-tables",
        "COMPONENTS": vq.time_components if vq.method == "time-components" else 0,
        "SQUARED": vq.distance == "l2",
        "MINIMUM_BITS": Format.holding(path.most_distortion).word,
        "SCORE_BITS": path.score.word,
        "MAX_SCORE": path.score.most if decision.max_score is None else decision.max_score,
        "MIN_MARGIN": decision.min_margin or 0,
        "TRAINED_MAX_SCORE": trained and decision.max_score is None,
        "TRAINED_MIN_MARGIN": trained and decision.min_margin is None,
        "THRESHOLD_DIGITS": layout["thresholds"].axes["digit"] if trained else 1,
    }
