"""Transients.

The references are solutions of the moment equations and characteristics of Todes et al. (1973), chapters 1 and 7,
and closed forms. The mixed and classified beds have radii for sizes, as in the book.
"""

import json
import signal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import simpson

import solidsheet
from beds import DENSITY, ONE_SIZE, bed, classified, mass
from harness import INPUTS, REFERENCE, case, grid, normal
from solidsheet.cli import main
from solidsheet.flowsheets.progress import listening
from solidsheet.solver.deadline import time_limit
from solidsheet.studies.dynamics import integration
from solidsheet.studies.dynamics.schedules import Move, Schedule

SEEDS = "feeds.seeds.solids.urea"
FROM_2_MM = {"bed": {"size": normal("2 mm", "0.1 mm")}}


def reference(name):
    return pd.read_csv(REFERENCE / f"granulation_{name}_step.csv", comment="#")


def course(result, times=None):
    """The time series, and the bed's number of particles and mean sizes, at the last point of each time."""
    assert result.status == "solved", result.message
    assert result.balances["mass"] < 1e-8
    found = result.extra["transient"]
    edges, held = found["holdups"]["bed"].values()
    d = (edges[1:] + edges[:-1]) / 2
    number = held / DENSITY / (np.pi / 6 * d**3)
    sizes = {"particles": number.sum(1), "mean": number @ d / number.sum(1), "d43": held @ d / held.sum(1)}
    table = pd.DataFrame(found["series"] | sizes, index=found["time"])
    table = table[~table.index.duplicated(keep="last")]
    return table if times is None else table.loc[np.array(times, dtype=float)]


def worst(ours, expected):
    return np.abs(np.array(ours) / np.array(expected) - 1).max()


def test_a_mixed_bed_after_a_step(compare):
    table = reference("mixed")
    plant = solidsheet.load(bed(grid("8 mm", 320), 1.2e-4, 1e-5, ONE_SIZE, holdup=mass(0.468)))
    times = [*table.time_s, 72000]
    ours = course(plant.transient(changes=[{"path": SEEDS, "to": DENSITY * 2e-5}], times=times), times)
    radius, growth = ours["mean"].to_numpy() / 2, ours["units.bed.growth_rate"].to_numpy() / 2
    compare(
        "mixed bed, step in seeds",
        "particles, worst relative error",
        worst(ours.particles.iloc[:-1], table.iloc[:, 1]),
        0,
        abs=0.01,
    )
    compare(
        "mixed bed, step in seeds",
        "mean radius, worst relative error",
        worst(radius[:-1], table.mean_radius_m),
        0,
        abs=0.01,
    )
    compare(
        "mixed bed, step in seeds",
        "growth rate, worst relative error",
        worst(growth[:-1], table.growth_rate_m_per_s),
        0,
        abs=0.01,
    )
    compare("mixed bed, step in seeds", "final growth rate, m/s", growth[-1], 4.80679e-8, rel=0.01)
    compare("mixed bed, step in seeds", "final mean radius, mm", 1e3 * radius[-1], 0.410684, rel=0.01)
    assert plant.get(SEEDS) == pytest.approx(DENSITY * 1e-5)


@pytest.mark.parametrize(
    ("name", "table", "ratio"),
    [("constant holdup", {"holdup": mass(0.36)}, 1.39561), ("no discharge", {"withdrawal_rate": "0 1/s"}, 1.25992)],
)
def test_growth_of_a_batch(compare, name, table, ratio):
    plant = solidsheet.load(bed(grid("4 mm", 100), 1e-4, 0, ONE_SIZE, **table))
    start = {"bed": {"size": {"law": "one_size", "diameter": "2.02 mm"}, "holdup": mass(0.36)}}
    ours = course(plant.transient(start=start, until="1 h", points=5))
    compare("batch layering", f"d/d0, {name}", ours["mean"].iloc[-1] / 2.02e-3, ratio, rel=0.005)


def test_an_overloaded_bed_grows_steadily(compare):
    plant = solidsheet.load(classified("2.4 mm", 4e4, ONE_SIZE, "2 mm", classes=360))
    start = {"bed": {"size": normal("1.3 mm", "0.25 mm"), "holdup": mass(0.3)}}
    volume = course(plant.transient(start=start, times=[0.99e7, 1e7]))["units.bed.bed_mass"] / DENSITY
    compare(
        "overloaded classified bed", "dV/dt at 1e7 s, m3/s", (volume[1e7] - volume[0.99e7]) / 1e5, 1.88237e-5, rel=0.02
    )


def test_a_classified_bed_after_a_step(compare):
    table = reference("classified")
    plant = solidsheet.load(classified("6.4 mm", 2e4, ONE_SIZE, "2 mm", classes=320))
    times = [*table.time_s, 200000]
    ours = course(plant.transient(changes=[{"path": SEEDS, "to": 0.8 * plant.get(SEEDS)}], times=times), times)
    growth, volume = ours["units.bed.growth_rate"].to_numpy() / 2, ours["units.bed.bed_mass"].to_numpy() / DENSITY
    compare(
        "classified bed, step in seeds",
        "growth rate, worst relative error",
        worst(growth[:-1], table.growth_rate_m_per_s),
        0,
        abs=0.02,
    )
    compare(
        "classified bed, step in seeds",
        "particles, worst relative error",
        worst(ours.particles.iloc[:-1], table.iloc[:, 2]),
        0,
        abs=0.02,
    )
    compare(
        "classified bed, step in seeds",
        "volume, worst relative error",
        worst(volume[:-1], table.solids_volume_m3),
        0,
        abs=0.02,
    )
    compare("classified bed, step in seeds", "final growth rate, m/s", growth[-1], 1.86330e-7, rel=0.02)
    compare("classified bed, step in seeds", "final volume, m3", volume[-1], 0.210618, rel=0.02)


def test_d10(compare):
    nuclei = {"law": "rosin_rammler", "shift": "0.5 mm", "scale": f"{0.67 ** (-1 / 1.43)} mm", "exponent": 1.43}
    per_hour = 1 / 3600 / DENSITY
    document = bed(grid("16 mm", 100, "0.5 mm", "geometric"), 104 * per_hour, 19.2 * per_hour, nuclei, holdup="70 kg")
    multiples = np.array([1, 2, 3, 5, 8])
    times = multiples * 3600 * 70 / 123.2
    ours = course(solidsheet.load(document).transient(start={"bed": {"size": nuclei}}, times=times), times)
    number_means, mass_means = [1.263, 1.518, 1.618, 1.626, 1.619], [1.845, 2.096, 2.393, 2.869, 3.102]
    for k, multiple in enumerate(multiples):
        compare(
            "start-up with breakage",
            f"number mean at {multiple} t0, mm",
            1e3 * ours["mean"].iloc[k],
            number_means[k],
            rel=0.03,
        )
        compare("start-up with breakage", f"d43 at {multiple} t0, mm", 1e3 * ours.d43.iloc[k], mass_means[k], rel=0.03)


def test_the_urea_loop_ends_on_its_steady_state(compare):
    plant = solidsheet.load("urea_loop")
    steady, result = plant.solve(), plant.transient(start=FROM_2_MM, until="3500 s")
    ours = course(result)
    assert ours.d43.iloc[0] == pytest.approx(2e-3, rel=1e-4)
    for path in ("streams.recycle.solids_flow", "streams.product.d50"):
        compare("urea_loop from N(2, 0.1) mm", f"{path} at 3500 s, SI", result[path], steady[path], rel=1e-4)
    held = result.extra["transient"]["holdups"]["bed"]["mass"]
    lost = 20 + 0.15 * 3500 - simpson(ours["streams.product.solids_flow"], x=ours.index) - held[-1].sum()
    compare("urea_loop from N(2, 0.1) mm", "mass lost, per holdup", lost / 20, 0, abs=1e-6)
    compare("urea_loop from N(2, 0.1) mm", "worst mass closure on the way", result.balances["mass"], 0, abs=1e-6)
    assert held.min() > -1e-7


def test_the_command_needs_no_further_input(tmp_path, capsys):
    assert main(["transient", "urea_loop", "--classes", "40", "--json", "--out", str(tmp_path)]) == 0
    found = json.loads(capsys.readouterr().out)
    recycle = found["transient"]["series"]["streams.recycle.solids_flow"]
    assert abs(recycle[0] / recycle[-1] - 1) > 0.01 and recycle[-1] == pytest.approx(recycle[-10], rel=1e-5)
    assert max(found["balances"]["mass"], found["balances"]["energy"]) < 1e-6
    assert {"time_series.csv", "time_series.png", "bed.sizes_in_time.png"} <= {f.name for f in tmp_path.iterdir()}


@pytest.fixture(scope="module")
def tank():
    """A bed without spray is a stirred tank of 100 s."""
    return solidsheet.load(bed(grid("4 mm", 12), 0, 1 / DENSITY, normal("2 mm", "0.4 mm"), withdrawal_rate="0.01 1/s"))


def test_steps_ramps_and_tables_against_a_first_order_lag(tank):
    changes = [
        {"path": SEEDS, "at": "50 s", "to": "2 kg/s"},
        {"path": SEEDS, "at": "200 s", "over": "100 s", "to": "1 kg/s"},
        {"path": SEEDS, "table": [["400 s", "1 kg/s"], ["401 s", "11 kg/s"], ["402 s", "1 kg/s"]]},
    ]
    ours = course(tank.transient(changes=changes, until=600, points=7))
    t = ours.index.to_numpy()

    def step(start):
        return 1 - np.exp(-np.maximum(t - start, 0) / 100)

    def ramp(start):
        return np.maximum(t - start, 0) - 100 * step(start)

    exact = 1 + step(50) - (ramp(200) - ramp(300)) / 100 + 10 * (ramp(400) - 2 * ramp(401) + ramp(402))
    np.testing.assert_allclose(ours["streams.product.solids_flow"], exact, rtol=2e-5)


LOOP = {"measure": "units.bed.bed_mass", "move": SEEDS, "gain": "0.02 1/s", "integral_time": "100 s"}


def test_a_pi_loop_against_its_closed_form(tank):
    """The integral time cancels the tank's lag, which leaves a first-order loop of rate `gain`."""
    changes = [{"path": "controllers.level.setpoint", "at": 20, "to": "110 kg"}]
    held = course(tank.transient(controllers={"level": LOOP}, changes=changes, until=300))["units.bed.bed_mass"]
    np.testing.assert_allclose(held, 110 - 10 * np.exp(-0.02 * np.maximum(held.index - 20, 0)), rtol=1e-5)


def test_a_controller_at_its_limit_does_not_wind_up(tank):
    loop = LOOP | {"range": ["0 kg/s", "1.2 kg/s"], "setpoint": "200 kg"}
    changes = [{"path": "controllers.level.setpoint", "at": 2000, "to": "110 kg"}]
    ours = course(tank.transient(controllers={"level": loop}, changes=changes, times=[1999, 2050]))
    assert ours[SEEDS][1999] == pytest.approx(1.2)
    assert ours["units.bed.bed_mass"][2050] == pytest.approx(110 + 10 * np.exp(-1), rel=1e-5)


@settings(max_examples=6)
@given(st.floats(0, 5), st.floats(0, 300), st.floats(1e-3, 3e-3))
def test_mass_is_conserved_and_stays_positive(tank, flow, over, mean):
    changes = [{"path": SEEDS, "to": flow, "over": over}, {"path": "feeds.seeds.size.mean", "to": mean}]
    result = tank.transient(changes=changes, until=400, points=9)
    assert result.balances["mass"] < 1e-8
    assert result.extra["transient"]["holdups"]["bed"]["mass"].min() > -1e-6


@given(st.lists(st.tuples(st.floats(1, 9), st.floats(1, 9), st.floats(-5, 5)), max_size=4))
def test_a_schedule_reaches_each_value_and_holds_it(items):
    ends = np.cumsum([wait + over for wait, over, _ in items])
    schedule = Schedule(0.0, [Move(end - over, end, value) for end, (_, over, value) in zip(ends, items, strict=True)])
    for end, (_, _, value) in zip(ends, items, strict=True):
        assert schedule.between(end, end + 0.5) == pytest.approx((value, value))


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"untill": "1 h"}, "did you mean 'until'"),
        ({"until": "1 kg"}, "transient.until"),
        ({"changes": [{"path": "units.bed.growth_rate", "to": 1}]}, "is a result"),
        ({"changes": [{"path": SEEDS, "to": "-1 kg/s"}]}, "changes.1.to: cannot be negative"),
        ({"changes": [{"path": SEEDS, "to": 2, "over": 9}, {"path": SEEDS, "to": 3, "at": 5}]}, "overlaps"),
        ({"changes": [{"path": SEEDS, "table": [[5, 1], [2, 1]]}]}, "must not fall"),
        ({"changes": [{"path": SEEDS, "to": 2}], "controllers": {"level": LOOP}}, "change controllers.level.setpoint"),
        ({"controllers": {"level": LOOP | {"gain": "1 K"}}}, "level.gain"),
        ({"controllers": {"a": LOOP, "b": LOOP}}, "already moved"),
        ({"start": {"bad": {}}}, "did you mean 'bed'"),
        ({"start": {"bed": {"size": normal("9 mm", "1 mm")}}}, "outside the grid"),
        ({"start": {"bed": {"temperature": "300 K"}}}, "has no start"),
    ],
)
def test_bad_input_is_named(tank, table, words):
    with pytest.raises(solidsheet.InputError, match=words):
        tank.transient(**table)


def test_a_run_that_turns_unphysical_fails_and_keeps_what_it_reached():
    plant = solidsheet.load("urea_loop", classes=24)
    result = plant.transient(changes=[{"path": "units.bed.holdup", "at": 100, "to": 30}], until=200)
    assert result.status == "failed" and "at 100 s" in result.message and "ramp" in result.message
    assert result.extra["transient"]["time"][-1] == 100
    ramped = plant.transient(changes=[{"path": "units.bed.holdup", "over": 150, "to": 30}], until=200)
    assert ramped["units.bed.bed_mass"] == pytest.approx(30)


def test_the_start_up_case():
    plant = solidsheet.load("granulator_startup", classes=36)
    result = plant.transient()
    ours = course(result)
    assert ours["feeds.solution.liquid.water"].iloc[0] == 0 and ours["units.bed.bed_mass"].iloc[0] == pytest.approx(400)
    assert result["units.bed.temperature"] == pytest.approx(423.15, abs=0.01)
    assert result["units.bed.bed_mass"] == pytest.approx(1000, rel=1e-3)
    assert result["units.bed.mean_size"] == pytest.approx(2.4e-3, rel=0.01)
    salt, water = (result[f"feeds.solution.liquid.{name}"] for name in ("Na2SO4", "water"))
    assert salt / water == pytest.approx(27 / 73)
    plant.set("feeds.solution.liquid.water", water)
    plant.set("feeds.solution.liquid.Na2SO4", salt)
    assert plant.solve()["units.bed.temperature"] == pytest.approx(423.15, abs=0.1)


def test_a_well_mixed_mill_against_its_closed_form():
    """The coarsest class only loses mass, at 1/tau + k S (1 - b), where b of its fragments stay in it."""
    mill = {"type": "crusher", "model": "well_mixed", "inlet": "ore", "outlet": "ground"}
    mill |= {"rate": "0.03 1/s", "residence_time": "100 s", "breakage": {"law": "binary"}}
    mill["selection"] = {"law": "austin", "exponent": 2, "reference_size": "3.75 mm"}
    feed = {"solids": {"urea": "1 kg/s"}, "size": {"law": "one_size", "diameter": "3.75 mm"}}
    plant = solidsheet.load(case(grid("4 mm", 8), {"ore": feed}, {"mill": mill}))
    rate = 0.01 + 0.03 * (3.5 / 3.75) ** 6  # two fragments uniform in volume: the mass below d goes as d^6
    found = plant.transient(changes=[{"path": "feeds.ore.solids.urea", "to": 2}], until=200).extra["transient"]
    held, rise = found["holdups"]["mill"]["mass"], lambda k: 2 - np.exp(-k * found["time"])
    assert plant.stability().extra["stability"]["eigenvalues"][0] == pytest.approx([-0.01, 0])
    np.testing.assert_allclose(held[:, -1], rise(rate) / rate, rtol=2e-5)
    np.testing.assert_allclose(held.sum(axis=1), 100 * rise(0.01), rtol=2e-5)


PAUSE = INPUTS / "faults/mill_feed_pause.toml"


@pytest.mark.parametrize("tolerance", [1e-6, 1e-3])
def test_a_mill_runs_empty_and_fills_again(tolerance):
    result = solidsheet.load(PAUSE).transient(tolerance=tolerance)
    assert result["streams.ground.solids_flow"] == pytest.approx(1 - np.exp(-200 / 100), rel=10 * tolerance)


def test_ctrl_c_keeps_the_points_so_far():
    def press(text, done, total):
        if text.startswith("integrating") and done > 30:
            signal.raise_signal(signal.SIGINT)

    with listening(press):
        result = solidsheet.load(PAUSE).transient()
    assert result.status == "failed" and result.message.startswith("interrupted")
    assert 0.3 * 3900 < result.transient.time[-1] < 3900
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_the_time_limit_breaks_into_an_endless_step():
    plant = solidsheet.load("oscillating_loop", classes=42)
    plant.solve()
    with time_limit(2):
        result = plant.transient(until="20000 h", points=2)
    assert result.status == "failed" and "time limit" in result.message and len(result.transient.time)


def test_too_many_steps_to_one_output_do_not_stop_a_run(monkeypatch):
    plant = solidsheet.load("oscillating_loop", classes=28)
    plain = plant.transient(until="30 h", points=2)
    monkeypatch.setattr(integration, "_STEPS", 60)
    assert plant.transient(until="30 h", points=2)["streams.recycle.solids_flow"] == pytest.approx(
        plain["streams.recycle.solids_flow"], rel=1e-2
    )
    monkeypatch.setattr(integration, "_MOST_STEPS", 10)
    result = plant.transient(until="30 h", points=2)
    assert "only in steps of" in result.message and "units.bed" in result.message and "IDA" not in result.message
    assert result.transient.time[-1] > 0
