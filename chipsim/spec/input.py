from chipsim.spec.keys import FEATURES, Imperfection, Section, key


class Input(Section):
    """The input stage, which scales a file to the chip's rails at ±1."""

    gain_db: float = key(-12.0, FEATURES, "The level of a file's full scale, relative to the rails.", ge=-120, le=120)
    noise_v: float = key(0.0, FEATURES, "The microphone amplifier's white noise: RMS, at its input.", ge=0, le=1)

    imperfections = (Imperfection("noise_v", "V", mild=1e-5, harsh=2e-2),)
