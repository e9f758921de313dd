"""Build golden/ from its synthetic stimuli: python -m tools.make_golden

Run it to add a case. Those that are already there are left as they are.
"""

import shutil
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import chipsim
from chipsim.batch.clips import Clip
from chipsim.formats.stored import suite
from chipsim.numeric.arrays import Floats
from chipsim.stimuli import signals
from chipsim.stimuli.words import synthesise
from chipsim.studies.golden.record import Stimulus, write_suite
from tools import tones

FOLDER = Path(__file__).parents[1] / "golden"
RATE_HZ = 16_000
WORDS = ("go", "stop", "yes")
ROMS: dict[str, tuple[str, dict[str, Any]]] = {
    "overlapped": ("thesis", {}),
    "spectral": ("thesis", {"vq.method": "spectral", "rom.bits": 6}),
    "segmental": ("thesis", {"vq.method": "segmental", "vq.distance": "l1"}),
    "probability-tables": ("thesis", {"vq.method": "probability-tables"}),
    "time-components": ("thesis", {"vq.method": "time-components", "vq.time_components": 2}),
    "enhanced": ("enhanced", {"training.examples": 400, "training.steps": 400}),
    "home": ("home", {"training.examples": 400, "training.steps": 400, "projection.hidden": [32]}),
}


def tone(hz: float, seconds: float, amplitude: float = 0.1) -> Floats:
    return tones.tone(hz, seconds, RATE_HZ, amplitude)


def gap(seconds: float) -> Floats:
    return np.zeros(round(seconds * RATE_HZ))


def pinned_rom(name: str) -> chipsim.Rom:
    if suite.rom_path(FOLDER, name).exists():
        return chipsim.load_rom(suite.rom_path(FOLDER, name))
    if name == "twins":
        rom = pinned_rom("overlapped")
        return chipsim.Rom.of_regions(
            rom.spec, ("go", "yes", "yes again"), {"codewords": rom.region("codewords")[[0, 2, 2]]}
        )
    clips = [Clip(synthesise(word, voice, 0, RATE_HZ), word, str(voice)) for word in WORDS for voice in range(8)]
    return chipsim.train(clips, chipsim.load_spec(*ROMS[name]))


def one_frame_click(rom: chipsim.Rom) -> Floats:
    for amplitude in np.geomspace(0.005, 0.5, 2000):
        chip = chipsim.Chip(rom)
        click = as_pcm(np.concatenate([tone(1000, 0.005, amplitude), gap(0.06)]))
        if any(round((word.end_s - word.start_s) * 200) == 1 for word in chip.feed(click) + chip.flush()):
            return click
    raise RuntimeError("no click makes a word of one frame")


def as_pcm(samples: Floats) -> Floats:
    return np.clip(np.rint(samples * 2**15), -(2**15), 2**15 - 1) / 2**15


def stimuli() -> Iterator[Stimulus]:
    roms = {name: pinned_rom(name) for name in (*ROMS, "twins")}

    def case(
        name: str,
        about: str,
        make: Callable[[], list[Floats]],
        rom: str = "overlapped",
        dense: bool = True,
        **keys: Any,
    ) -> Stimulus:
        path = FOLDER / name / "stimulus.wav"
        audio = chipsim.read_audio(path, RATE_HZ) if path.exists() else as_pcm(np.concatenate(make()))
        spec = chipsim.load_spec(roms[rom].spec, keys)
        return Stimulus(name, about, audio, rom, roms[rom].with_spec(spec), dense)

    def yes() -> list[Floats]:
        return [synthesise("yes", 20, 0, RATE_HZ)]

    def chirp() -> list[Floats]:
        return [tones.sweep(150, 7000, 0.025, RATE_HZ, 0.1)]

    centres_hz = roms["overlapped"].spec.scf.centres_hz
    yield case("silence", "no word and no WRITE", lambda: [gap(0.1)])
    yield case(
        "tones", "a tone in each band in turn", lambda: [tone(hz, max(0.008, 3 / hz), 0.03) for hz in centres_hz]
    )
    yield case("sweep", "100 Hz to 7.9 kHz", lambda: [tones.sweep(100, 7900, 0.08, RATE_HZ, 0.03)])
    yield case(
        "level-step",
        "a step of 40 dB into clipping, and down again: the AGC's attack, least gain and release",
        lambda: [tone(700, 0.02, 0.01), tone(700, 0.06, 0.99), tone(700, 0.04, 0.01)],
        input={"gain_db": 16},
        store={"seconds": 0.06},
        scf={"replay_speedup": 4},
    )
    yield case("one-frame", "the shortest word", lambda: [one_frame_click(roms["overlapped"])])
    yield case(
        "store-full",
        "a tone that fills a small µ-law store twice, with wear levelling",
        lambda: [tone(440, 0.16, 0.05)],
        store={"seconds": 0.02, "law": "mu", "bits": 8, "wear_levelling": True},
        scf={"replay_speedup": 4},
    )
    yield case("deaf", "a second word during the passes", lambda: [*yes(), *yes()], dense=False)
    yield case(
        "v2",
        "the back-up ring goes round",
        lambda: [gap(0.05), *chirp()],
        endpoint={"version": "v2", "backup_s": 0.015},
        envelope={"filter": "bessel"},
        scf={"model": "bark"},
    )
    pulses = [tone(900, 0.01, 0.03), gap(0.15), tone(900, 0.05, 0.008), tone(900, 0.1), gap(0.08), tone(2000, 0.1)]
    v3 = {"version": "v3", "min_pulse_s": 0.05}
    yield case("v3", "a dropped click, a back-up and a bridged pause", lambda: pulses, dense=False, endpoint=v3)
    yield case(
        "v3-full",
        "the store fills during the closing pause",
        lambda: [tone(900, 0.1)],
        dense=False,
        endpoint={"version": "v3"},
        envelope={"filter": "bessel"},
        store={"seconds": 0.36},
    )
    yield case("appendix", "the bank of Appendix A", chirp, scf={"model": "appendix"}, store={"seconds": 0.025})
    for process, supply_v, temperature_c in (("slow", 1.62, 85), ("fast", 1.98, -40)):
        yield case(
            f"circuit-{process}",
            f"the SCF as a circuit at the {process} corner, with noise, jitter, injection and pinned errors",
            lambda: [tones.sweep(150, 7000, 0.01, RATE_HZ, 0.1)],
            scf={"model": "circuit", "replay_speedup": 16, "opamp_gbw_hz": 8e6, "opamp_gain_db": 55}
            | {"injection_c": 1e-15, "centre_error": 0.02, "q_error": -0.05, "offset": 0.0005},
            corner={"process": process, "supply_v": supply_v, "temperature_c": temperature_c},
            store={"seconds": 0.015},
            input={"noise_v": 1e-4},
            clock={"jitter_s": 1e-7},
            agc={"gain_error_db": 1},
            compressor={"offset_db": 0.5, "slope_error": 0.02},
        )
    linear = {"method": "linear", "flush_frames": 4}
    yield case("linear", "linear downsampling, and a flush", yes, dense=False, downsampler=linear)
    curve = {"curve": [(0, -45), (0.05, -25), (0.3, -10), (1, 9)]}
    yield case("curve", "a measured curve that leaves the VQ memory's range", yes, dense=False, compressor=curve)
    yield case("tie", "two words with the same codebook", yes, "twins", dense=False)
    yield case("overflow", "a saturating accumulator", yes, dense=False, vq={"accumulator_bits": 19})
    yield case("rejected", "a margin below the threshold", yes, dense=False, decision={"min_margin": 10**7})
    # A ROM's file takes the spec of the first case that uses it, so that one changes no key.
    for name in ROMS:
        yield case(name, f"a word, with the ROM {name}", yes, name, dense=False)
    yield case(
        "enhanced-chirp",
        "a quiet chirp: the trim, the boost, and a speed for each pass",
        lambda: [tones.sweep(150, 7000, 0.05, RATE_HZ, 0.01), gap(0.02)],
        "enhanced",
        endpoint={"min_pulse_s": 0.01, "max_pause_s": 0.02},
        store={"seconds": 0.3},
        trim={"tail_s": 0.01},
    )

    def room() -> list[Floats]:
        parts = [
            gap(1.5),
            tone(2000, 0.005, 0.3),
            gap(0.4),
            *yes(),
            gap(0.7),
            tone(300, 0.5, 0.05) * np.linspace(0, 1, 8000),
        ]
        audio = np.concatenate(parts)
        return [audio + signals.noise(len(audio) / RATE_HZ, RATE_HZ, 2e-4, np.random.default_rng(0))]

    about = "the floor climbs, a click is dropped, and two words clip in the boost"
    yield case("enhanced-room", about, room, "enhanced", dense=False, boost={"peak_db": 95})

    def talk() -> list[Floats]:
        """Too long a sound, a weaker one, a word above both, a lull, and a quiet word."""
        swelling = tone(400, 0.7, 0.02) * (1.2 + np.sin(np.arange(11_200) / 300))
        return [swelling, gap(0.1), tone(900, 0.2, 0.03), *yes(), gap(2.6), 0.02 * yes()[0]]

    about = "the talk level jumps, climbs and falls, and a second bank is written"
    yield case("home-talk", about, talk, "home", dense=False, endpoint={"max_word_s": 0.65, "talk_hold_s": 0.3})

    filter_keys = {"clock_ratio": 25, "replay_speedup": "auto", "bias_per_pass": True, "chopped": True, "offset": 0.005}
    yield case(
        "two-clocks",
        "two words on a slow clock, with block gates, a trimmed oscillator, choppers and derived speeds",
        lambda: [*yes(), gap(0.5), *yes()],
        "home",
        dense=False,
        clock={"slow_hz": 32_000, "block_gates": True, "rc_error": 0.083, "trim_bits": 6},
        store={"finish_s": 0.02},
        trim={"replay_speedup": "auto"},
        scf=filter_keys,
        vq_memory={"write_cycles": 1024, "shares_writers": True},
    )
    yield case(
        "circuit-biased",
        "the SCF as a chopped circuit with a bias for each pass, on a hot, untrimmed oscillator",
        lambda: [tones.sweep(150, 7000, 0.01, RATE_HZ, 0.1)],
        scf=filter_keys | {"model": "circuit", "opamp_gbw_hz": 20e6, "injection_c": 1e-15},
        clock={"slow_hz": 16_000, "rc_error": -0.03, "rc_drift_per_c": -0.0002},
        corner={"temperature_c": 85},
        store={"seconds": 0.015},
    )


if __name__ == "__main__":
    cases = list(stimuli())
    with tempfile.TemporaryDirectory() as scratch:
        fresh = write_suite(Path(scratch) / "golden", cases, len(cases), as_hex=False)
        manifest = suite.read_manifest(FOLDER)
        for name in fresh.roms.keys() - manifest.roms.keys():
            shutil.copy(suite.rom_path(Path(scratch) / "golden", name), FOLDER)
            manifest.roms[name] = fresh.roms[name]
        for new in [case for case in fresh.cases if case.name not in {old.name for old in manifest.cases}]:
            shutil.copytree(Path(scratch) / "golden" / new.name, FOLDER / new.name, dirs_exist_ok=True)
            manifest.cases.append(new)
            print(f"Added {new.name}")
    suite.write_manifest(FOLDER, manifest)
