from chipsim.spec.keys import FEATURES, Imperfection, Section, key, sigma


class Agc(Section):
    """Automatic gain control: the gain is the target over the detector's level, within its range."""

    min_gain_db: float = key(-15.0, FEATURES, "The least gain.", thesis=True, ge=-120, le=120)
    max_gain_db: float = key(24.0, FEATURES, "The most gain, which is the gain at reset.", thesis=True, ge=-120, le=120)
    attack_s: float = key(0.3, FEATURES, "The detector's rising time constant.", thesis=True, gt=0, le=1e3)
    release_s: float = key(1.0, FEATURES, "The detector's falling time constant.", thesis=True, gt=0, le=1e3)
    target: float = key(0.1, FEATURES, "The output level aimed at, as a fraction of the rail.", gt=0, le=1)
    gain_error_db: float = key(0.0, FEATURES, "A fixed error of the gain, on every chip.", ge=-60, le=60)
    gain_sigma_db: float = sigma(0.5, "the gain, which moves the endpoint thresholds too.", 20)

    imperfections = (Imperfection("gain_error_db", "dB", mild=0.5, harsh=20, signed=True, sigma="gain_sigma_db"),)
