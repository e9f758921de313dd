"""The SCF as a circuit, against the ideal filter and against formulas. tests/export holds it against ngspice."""

import numpy as np
import pytest

import chipsim
from chipsim import ChipsimError, ChipsimWarning, Die, load_spec
from chipsim.blocks.scf import reference
from chipsim.blocks.scf.circuit import network, units
from chipsim.blocks.scf.model import Scf
from chipsim.blocks.scf.solved import passes
from chipsim.chip.bills import bills_of
from chipsim.devices.network import Capacitor, Network, OpAmp
from chipsim.devices.settling import Settling
from chipsim.devices.slewing import departures
from tests.support import NOMINAL, assert_spread, burst, run

BOLTZMANN = 1.380649e-23
NOISE = np.random.default_rng(0).normal(0, 0.2, 1500)


def one_band(model="circuit", **scf):
    """One pass, on a clock of 4.096 MHz at the usual ratio."""
    corner, centre_hz = scf.pop("corner", {}), 5120 * min(1, 50 / scf.get("clock_ratio", 50))
    scf = {"model": model, "centres_hz": [centre_hz], "replay_speedup": 16} | scf
    return load_spec("thesis", {"scf": scf, "corner": corner})


def ticks(spec, inputs, die=NOMINAL):
    block = Scf(spec, die, probed=True)
    block.run(inputs, 0, spec.dividers[0])
    return block.ticks


def figures(spec, die=NOMINAL):
    result = chipsim.bench("scf", spec, die=die)
    return result.bands[0] | result.figures | {"peak_db": result.curves[0].out.max()}


@pytest.mark.parametrize(("ratio", "q"), [(50, 4.35), (8, 0.5), (8, 20), (25, 2), (100, 10), (400, 0.7), (200, 30)])
def test_with_good_opamps_whole_units_make_the_ideal_filter(ratio, q):
    ideal = figures(one_band("clocked", clock_ratio=ratio, q=q))
    circuit = figures(one_band(clock_ratio=ratio, q=q, opamp_gain_db=100, opamp_gbw_hz=1e9, switch_ohms=1))
    assert circuit["centre_hz"] == pytest.approx(ideal["centre_hz"], rel=0.005)
    assert circuit["q"] == pytest.approx(ideal["q"], rel=0.03)
    assert abs(circuit["peak_db"]) < 0.2


def test_every_opamp_swings_about_as_far_as_the_output():
    tick = Settling(network(one_band()), 4.096e6).tick
    delays = np.exp(-1j * np.linspace(0.05, 0.2, 300))
    gains = [np.linalg.solve(np.eye(14) - delay * tick[1:, 1:], tick[1:, 0])[:4] for delay in delays]
    assert np.abs(gains).max(axis=0) == pytest.approx(1, abs=0.15)


def integrator(gain=1e12, gbw_hz=1e9):
    capacitors = Capacitor("in", 1e-12, 0, 1, "inverting"), Capacitor("back", 4e-12, 1, 1)
    return Settling(Network(capacitors, OpAmp(gain, gbw_hz), 1e-3), 1e6)


def test_an_integrator_of_finite_gain_leaks_as_the_charge_balance_says():
    tick, gain = integrator(gain=100).tick, 100
    pole = (4 + 4 / gain) / (4 + 5 / gain)
    assert max(abs(np.linalg.eigvals(tick[1:, 1:]))) == pytest.approx(pole, rel=1e-6)
    assert tick[1, 0] == pytest.approx(-1 / (4 + 5 / gain), rel=1e-6)


def test_charge_that_has_not_settled_is_kept_and_settles_later():
    """The node's voltage decays through each phase, and only what is on the input capacitor as it opens is lost."""
    in_transfer, between = np.exp(-2 * np.pi * 0.5 * 0.48 * 4 / 5), np.exp(-2 * np.pi * 0.5 * 0.52)
    lost = 0.2 * in_transfer / (1 - 0.8 * in_transfer * between)
    tick = integrator(gbw_hz=0.5e6).tick
    later = np.linalg.matrix_power(tick[1:, 1:], 30) @ tick[1:, 0]
    assert later[0] == pytest.approx(-0.25 * (1 - lost), rel=1e-5)


def test_an_integrator_gathers_two_kt_over_c_a_tick():
    assert integrator(gain=1000).input_noise_v(300) == pytest.approx(np.sqrt(2 * BOLTZMANN * 300 / 1e-12), rel=1e-3)


def test_a_dies_noise_is_that_of_kt_over_c_at_each_switch():
    """By the biquads' own equations: a charge on the first summing node or on the second, to the output."""
    spec, d = one_band(cap_sigma=0, offset_sigma=0), np.exp(-2j * np.pi * np.linspace(0, 0.5, 20_001))
    power, later = 0, 1
    for number in "21":
        a, b, c, big_d, e, g, i = (units(spec)[letter + number] * 1e-13 for letter in "ABCDEGI")
        poles = b * big_d * (1 - d) ** 2 + a * d * (c + e * (1 - d))
        for gain, farads in ((a / poles, c), (big_d * (1 - d) / poles, a + i)):
            power += 2 * BOLTZMANN * 300.15 * farads * np.mean(abs(gain * later) ** 2)
        later = (1 - d) * (big_d * i + a * g * d) / poles
    rms = ticks(spec, np.zeros(2_000_000), Die(0)).std()
    assert rms == pytest.approx(np.sqrt(power) / 0.9, rel=0.02)
    other = one_band(cap_sigma=0, offset_sigma=0, unit_cap_f=25e-15, corner={"supply_v": 3.6, "temperature_c": 127})
    assert ticks(other, np.zeros(2_000_000), Die(0)).std() / rms == pytest.approx(np.sqrt(400.15 / 300.15), rel=0.002)


@pytest.mark.parametrize("unit_f", [100e-15, 10e-15])
def test_the_centres_spread_follows_from_the_areas(unit_f):
    """The centre is the fourth root of A·C / (B·D) of both biquads."""
    spec = one_band(unit_cap_f=unit_f, thermal_sigma=0)
    variances = [0.04**2 * 1e-15 / (count * unit_f) for name, count in units(spec).items() if name[0] in "ABCD"]

    def log_centre(die):
        poles = [np.roots([1, *row]) for row in passes(spec, die)[0].solved.coefficients[:8].reshape(2, 4)]
        return np.mean([np.log(abs(np.angle(pair[abs(pair).argmax()]))) for pair in poles])

    assert_spread([log_centre(Die(n)) - log_centre(NOMINAL) for n in range(150)], np.sqrt(sum(variances)) / 4)


def test_injected_charge_is_an_offset_of_q_over_c():
    """The loop cancels it through C, and the last op-amp's two switches add theirs on B before the output is read."""
    for supply_v in (1.8, 3.15):
        spec = one_band(injection_c=2e-15, opamp_gain_db=120, corner={"supply_v": supply_v})
        offset_v = -2e-15 * (supply_v - 0.45) / 1.35 * (1 / units(spec)["C2"] + 2 / units(spec)["B2"]) / 1e-13
        assert ticks(spec, np.zeros(3)) == pytest.approx(offset_v / (supply_v / 2), rel=1e-3)


def test_a_corner_moves_capacitors_switches_and_opamps():
    typical = network(one_band(opamp_slew_v_per_s=1e7))
    slow = network(one_band(opamp_slew_v_per_s=1e7, corner={"process": "slow", "supply_v": 1.35, "temperature_c": 127}))
    heat = 400.15 / 300.15
    assert (typical.switch_ohms, typical.opamp.gbw_hz, typical.opamp.gain) == (100, 30e6, 1e4)
    assert slow.total_f / typical.total_f == pytest.approx(1.15)
    assert slow.switch_ohms == pytest.approx(100 * 1.3 * heat**1.5 * 1.35 / 0.9)
    assert slow.opamp.gbw_hz == pytest.approx(30e6 * 0.8 / 1.15 / heat)
    assert slow.opamp.slew_v_per_s == pytest.approx(1e7 * 0.8 / 1.15)


@pytest.mark.parametrize("model", ["clocked", "circuit"])
def test_pinned_errors_move_the_centre_q_and_offset(model):
    plain, pinned = figures(one_band(model)), figures(one_band(model, centre_error=0.03, q_error=-0.2, offset=0.004))
    assert pinned["centre_hz"] / plain["centre_hz"] == pytest.approx(1.03, rel=2e-4)
    assert pinned["q"] / plain["q"] == pytest.approx(0.8, rel=3e-3)
    assert pinned["offset"] == pytest.approx(0.004)


@pytest.mark.parametrize(
    "keys", [{"opamp_gbw_hz": 2e6, "opamp_gain_db": 40}, {"opamp_gbw_hz": 2e6, "switch_ohms": 5200}]
)
def test_the_reference_solves_the_same_circuit(keys):
    spec = one_band(injection_c=1e-15, **keys)
    assert abs(Scf(spec).process(NOISE, 0) - reference.one_pass(NOISE, 0, spec)).max() < reference.tolerance(
        spec, NOISE
    )


def test_the_output_keeps_within_its_swing_and_its_slew_rate():
    tone = 0.8 * np.sin(2 * np.pi * np.arange(1500) / 50)
    assert abs(ticks(one_band(opamp_swing=0.3), tone)).max() <= 0.3 + 1e-9
    most = 2e5 / 4.096e6 / 0.9
    assert abs(np.diff(ticks(one_band(), tone))).max() > 1.5 * most
    assert 0.5 * most < abs(np.diff(ticks(one_band(opamp_slew_v_per_s=2e5), tone))).max() <= most * (1 + 1e-6)


@pytest.mark.parametrize("limit", [{"opamp_swing": 0.3}, {"opamp_slew_v_per_s": 3e6}])
def test_a_limit_changes_no_bit_until_it_is_reached_and_is_never_missed(limit):
    spec, reached = one_band(**limit), []
    for heard in (
        scale * wave for scale in np.geomspace(0.1, 10, 25) for wave in (NOISE, np.sin(np.arange(900) / 8) / 5)
    ):
        added, block = np.empty(len(heard)), Scf(spec, probed=True)
        reached.append(departures(heard, passes(spec, NOMINAL)[0].solved.slewing.wired, added))
        block.run(heard, 0, spec.dividers[0])
        assert np.array_equal(block.ticks, ticks(one_band(), heard) + added)
        assert block.limited == reached[-1]
        assert reached[-1] or not added.any()
    assert min(reached) == 0 < max(reached)


def test_a_word_counts_its_ticks_at_a_limit():
    assert "scf" not in run(one_band(), burst()).words[0].saturations
    assert run(one_band(opamp_swing=1), burst()).words[0].saturations["scf"] == 0
    assert run(one_band(opamp_swing=0.001), burst()).words[0].saturations["scf"] > 0


@pytest.mark.parametrize(
    ("keys", "cause"), [({"switch_ohms": 6000}, "too slow"), ({"opamp_gbw_hz": 1e5}, "oscillates")]
)
def test_a_circuit_that_cannot_work_is_refused(keys, cause):
    with pytest.raises(ChipsimError, match=cause):
        Scf(one_band(**keys))
    with pytest.raises(ChipsimError, match=cause):
        chipsim.budget(one_band(**keys))


def test_a_key_that_the_model_ignores_is_named():
    with pytest.warns(ChipsimWarning, match=r"no use for scf\.switch_ohms; set scf\.model=circuit"):
        one_band("clocked", switch_ohms=40)
    with pytest.warns(ChipsimWarning, match=r"no use for scf\.q_sigma"):
        one_band(q_sigma=0.1)


@pytest.mark.parametrize("name", chipsim.load_spec().idle_keys)
def test_the_warning_of_a_key_that_is_not_simulated_says_whether_it_is_priced(name):
    def prices(spec):
        return [line.total for bill in bills_of(spec, 10, chipsim.load_tech()) for line in bill.lines]

    large = {"corner.process": "slow", "scf.opamp_slew_v_per_s": 1e9, "scf.opamp_swing": 0.5, "scf.injection_c": 1e-15}
    with pytest.warns(ChipsimWarning, match=name) as warnings:
        spec = chipsim.load_spec("thesis", {name: large.get(name) or 2 * chipsim.load_spec().flat()[name]})
    (message,) = (str(warning.message) for warning in warnings)
    assert ("only the budget's" in message) == (prices(spec) != prices(chipsim.load_spec()))


@pytest.mark.filterwarnings("ignore::chipsim.ChipsimWarning")
def test_a_sweep_tells_corners_apart_and_goes_on_past_a_circuit_that_fails(corpus, rom):
    base = chipsim.load_rom(rom, {"scf.model": "circuit", "input.noise_v": 1e-3, "scf.switch_ohms": 40_000})
    points = chipsim.sweep(corpus / "test", corpus / "test", {"corner.supply_v": [1.8, 3.3, 0.7]}, base).points
    assert points[0].writes != points[1].writes
    assert points[2].error.startswith("the SCF's switches are too slow")


def test_yield_ranks_the_effects_that_the_model_has(corpus):
    rom = chipsim.train(corpus / "test", load_spec("thesis", {"scf.model": "circuit"}))
    ranked = {effect.key for effect in chipsim.die_yield(rom, corpus / "test", 1, effect_dies=1, years=1).effects}
    assert {key for key in ranked if key.startswith("scf")} == {
        "scf.cap_sigma",
        "scf.thermal_sigma",
        "scf.offset_sigma",
    }
    assert "rom.drift_sigma" in ranked
