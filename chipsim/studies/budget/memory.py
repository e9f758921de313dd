"""Every memory of the chip, by content."""

from dataclasses import dataclass

from chipsim.blocks import boost, decision, downsampler, projection, scf, store, trim, vq, vq_memory
from chipsim.chip import endpoints, sequencer
from chipsim.data.layout import layout
from chipsim.spec.model import Spec


@dataclass(frozen=True)
class Memory:
    memory: str
    content: str
    cells: int
    bits: int


def memories(spec: Spec, words: int) -> list[Memory]:
    store_cells, vq_cells = spec.store_frames * spec.frame_samples, vq_memory.cells(spec)
    return [
        *(
            Memory("rom", name, region.cells, region.cells * spec.rom.bits)
            for name, region in layout(spec, words).items()
        ),
        Memory("store", "samples", store_cells, store_cells * spec.store.bits),
        Memory("vq_memory", "features", vq_cells, vq_cells * spec.vq_memory.bits),
    ]


def registers(spec: Spec, words: int) -> dict[str, int]:
    """Volatile bits, by block."""
    bits = {
        "clock": sequencer.registers(spec),
        "endpoint": endpoints.registers(spec),
        "store": store.registers(spec),
        "trim": trim.registers(spec),
        "boost": boost.registers(spec),
        "scf": scf.registers(spec),
        "downsampler": downsampler.registers(spec),
        "vq_memory": vq_memory.registers(spec),
        "projection": projection.registers(spec),
        "vq": vq.registers(spec, words),
        "decision": decision.registers(spec, words),
    }
    return {block: count for block, count in bits.items() if count}
