"""The rotary dryer, against a separate solution of its differential equations, and against closed forms.

The drum is 3 by 24 m, and dries 15 kg/s of granules of 2.5 mm with 12 kg/s of air at 250 degC. The reference figures
for that case were computed with a simpler heat capacity of air, which is 1 % higher at 250 degC.
"""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_bvp
from warning_codes import codes

import solidsheet
from harness import solved
from solidsheet import InputError
from solidsheet.properties import Materials
from solidsheet.testing import check_unit
from solidsheet.unit_models.numerics.upwind import Upwind

ARRANGEMENTS = ("co_current", "counter_current")
NOTHING = {"granules": "0 kg/s", "water": "0 kg/s"}


def changes(feeds=None, **keys):
    return {f"feeds.{key}": x for key, x in (feeds or {}).items()} | {f"units.drum.{key}": x for key, x in keys.items()}


def drum(feeds=None, **keys):
    return solved("rotary_dryer", changes(feeds, **keys))


def outlets(result):
    temperatures = (result[f"streams.{name}.temperature"] - 273.15 for name in ("product", "exhaust"))
    return result["units.drum.moisture"], *temperatures


@pytest.mark.parametrize(
    ("arrangement", "time", "expected"),
    [("co_current", 830.1, (0.01626, 100.3, 128.8)), ("counter_current", 1283.7, (0.01158, 104.3, 110.1))],
)
def test_the_shipped_drum(arrangement, time, expected, compare):
    result = drum(arrangement=arrangement)
    moisture, solids, gas = outlets(result)
    assert not result.warnings
    compare(arrangement, "Ua, W/(m3 K)", result["units.drum.heat_transfer"], 112.6, rel=0.01)
    compare(arrangement, "residence time, s", result["units.drum.residence_time"], time, rel=0.01)
    compare(arrangement, "moisture", moisture, expected[0], rel=0.01)
    compare(arrangement, "solids, degC", solids, expected[1], abs=0.5)
    compare(arrangement, "exhaust, degC", gas, expected[2], abs=0.5)
    assert result["units.drum.fill"] == pytest.approx(15 * time / (0.6 * 1620) / (np.pi / 4 * 9 * 24), rel=1e-3)


def by_collocation(arrangement, solvent, carrier, wet, vapour, hot, cold, rate, film=False, loss=0.0):
    """Moisture and both temperatures at the outlets, from the equations in temperatures, with Oswin's isotherm."""
    materials, sign = Materials(), 1 if arrangement == "co_current" else -1
    liquid, steam, dry = materials[solvent].phase("liquid"), materials[solvent].phase("gas"), materials[carrier]
    time = 0.3464 * 24 / (0.03 * (4 / 60) ** 0.9 * 3) - sign * 0.5906 * 24 * 12 / (15 * 0.05)
    conductance, ratio = (
        237 * (12 / (np.pi * 2.25)) ** 0.67 / 3 * np.pi * 2.25 * 24,
        materials[solvent].molar_mass / dry.molar_mass,
    )

    def slopes(_, state):
        u, solids, humidity, gas = state
        capacity, y = (
            dry.phase("gas").heat_capacity(gas) + humidity * steam.heat_capacity(gas),
            humidity / (ratio + humidity),
        )
        low, high = np.full_like(u, -20), 15 * time * rate(solids) * u
        for _ in range(60):  # bisection for the evaporation
            j = (low + high) / 2
            surface = 1 - (1 - y) * np.exp(-film * j * capacity / (ratio + humidity) / conductance)
            equilibrium = u - j / (15 * time * rate(solids))
            short = equilibrium / (0.02 + equilibrium) > surface * 101325 / materials[solvent].vapour_pressure(solids)
            low, high = np.where(short, j, low), np.where(short, high, j)
        q = conductance * (gas - solids)
        warming = (q - j * (steam.enthalpy(solids) - liquid.enthalpy(solids))) / (
            15 * (1400 + u * liquid.heat_capacity(solids))
        )
        cooling = (q + j * (steam.enthalpy(gas) - steam.enthalpy(solids)) + loss) / (12 * capacity)
        return np.array([-j / 15, warming, sign * j / 12, -sign * cooling])

    fed, z = np.array([wet / 15, cold + 273.15, vapour / 12, hot + 273.15]), np.linspace(0, 1, 30)
    ends = lambda a, b: np.append(a[:2], (a if sign > 0 else b)[2:]) - fed  # noqa: E731
    found = solve_bvp(slopes, ends, z, np.tile(fed[:, None], 30), tol=1e-4)
    assert found.success
    return found.y[0, -1], found.y[1, -1] - 273.15, found.y[3, -1 if sign > 0 else 0] - 273.15


@pytest.mark.parametrize("arrangement", ARRANGEMENTS)
@pytest.mark.parametrize(
    ("solvent", "carrier", "hot", "cold", "film"),
    [("water", "air", 300, 45, False), ("water", "air", 300, 45, True), ("ethanol", "N2", 120, 30, False)],
)
def test_against_a_second_method(arrangement, solvent, carrier, hot, cold, film, compare):
    feeds = {"wet.solids": {"granules": "15 kg/s", solvent: "0.9 kg/s"}, "wet.temperature": f"{cold} degC"}
    feeds |= {"air.gas": {carrier: "12 kg/s", solvent: "0.1 kg/s"}, "air.temperature": f"{hot} degC"}
    kinetics = {"diffusivity": "1e-10 m2/s", "activation_energy": "20 kJ/mol", "surface_coefficient": "1e-6 m/s"}
    keys = {"isotherm": {"model": "oswin", "moisture": 0.02}, "kinetics": kinetics, "heat_loss": "80 kW"}
    ours = outlets(drum(feeds, arrangement=arrangement, gas_film=film, **keys))

    def rate(t):
        return 1 / (1.25e-3**2 / (15e-10 * np.exp(2e4 / 8.314463 * (1 / 333.15 - 1 / t))) + 1.25e-3 / 3e-6)

    expected = by_collocation(arrangement, solvent, carrier, 0.9, 0.1, hot, cold, rate, film, 8e4)
    case = f"{solvent} in {carrier}, {arrangement}{', with a gas film' * film}"
    compare(case, "moisture", ours[0], expected[0], rel=1e-3)
    compare(case, "solids, degC", ours[1], expected[1], abs=0.05)
    compare(case, "exhaust, degC", ours[2], expected[2], abs=0.05)


@pytest.mark.parametrize("arrangement", ARRANGEMENTS)
def test_a_dry_drum_is_a_heat_exchanger(arrangement):
    feeds = {"wet.solids": {"granules": "15 kg/s"}, "air.gas": {"Ar": "12 kg/s"}, "air.temperature": "20 degC"}
    result = drum(feeds, arrangement=arrangement, heat_transfer="150 W/(m3 K)", residence_time="15 min")
    units, ratio = 150 * np.pi * 2.25 * 24 / (12 * 520.3), 12 * 520.3 / (15 * 1400)
    left = np.exp(-units * (1 + ratio if arrangement == "co_current" else 1 - ratio))
    effectiveness = (1 - left) / (1 + ratio if arrangement == "co_current" else 1 - ratio * left)
    assert outlets(result)[1:] == pytest.approx((70 - 50 * effectiveness * ratio, 20 + 50 * effectiveness), abs=1e-3)
    assert result["units.drum.holdup"] == pytest.approx(15 * 900)


def test_a_wet_feed_dries_at_the_wet_bulb_only_with_a_gas_film():
    """Air at 250 degC with a humidity of 0.015 has its adiabatic saturation at 53 degC."""
    feeds, keys = (
        {"wet.solids.water": "3 kg/s"},
        {"arrangement": "counter_current", "kinetics.diffusivity": "1e-7 m2/s"},
    )
    assert any("set gas_film = true" in text for text in drum(feeds, **keys).warnings)
    result = drum(feeds, gas_film=True, **keys)
    assert outlets(result)[1] == pytest.approx(53, abs=2) and result["units.drum.peak_temperature"] == pytest.approx(
        343.15
    )
    assert not any("gas_film" in text for text in result.warnings)


def test_the_harness_with_a_cake_dust_and_oil():
    feeds = {
        "wet.liquid": {"water": "0.3 kg/s", "NaCl": "0.05 kg/s", "fuel_oil": "0.02 kg/s"},
        "wet.gas.N2": "0.1 kg/s",
    }
    feeds |= {"air.solids.SiO2": "0.2 kg/s", "air.size": {"law": "one_size", "diameter": "1.5 mm"}}
    document = solidsheet.load("rotary_dryer", changes(feeds, steps=3, heat_loss="20 kW")).case.document
    result = check_unit(document, "drum")
    assert result["streams.product.solids.NaCl"] == pytest.approx(0.05) and codes(result) == ["not_dry"]


@pytest.mark.parametrize("arrangement", ARRANGEMENTS)
def test_empty_inlets(arrangement):
    idle = drum({"wet.solids": NOTHING}, arrangement=arrangement)
    assert idle["streams.exhaust.temperature"] == pytest.approx(523.15) and not idle.warnings
    assert outlets(drum({"air.gas": {"air": "0 kg/s"}}, arrangement=arrangement))[:2] == pytest.approx((0.04, 70))
    neither = changes({"wet.solids": NOTHING, "air.gas": {"air": "0 kg/s"}}, arrangement=arrangement)
    assert solidsheet.load("rotary_dryer", neither).solve().status == "solved"


@pytest.mark.parametrize(
    ("change", "reason"),
    [(changes({"air.gas.air": "70 kg/s"}), "its drag is 125% of their own"), (changes(slope=0.002), "do not fit")],
)
def test_a_drum_that_cannot_convey(change, reason):
    result = solidsheet.load("rotary_dryer", change).solve()
    assert result.status == "infeasible" and reason in result.message


def test_warnings_outside_the_correlations():
    text = " ".join(drum({"air.gas.air": "40 kg/s"}, slope=0.1, arrangement="counter_current").warnings)
    assert all(words in text for words in ("slope, 0.1, is outside", "gas flux, 5.66", "drag is 238%"))
    assert "fill, 0.0309" in drum(speed="8 rpm").warnings[0]


def test_steam_alone_is_refused():
    with pytest.raises(InputError, match="carries no air"):
        drum({"air.gas": {"water": "12 kg/s"}})


def test_a_step_of_the_feed_ends_at_the_new_steady_state():
    step = {"path": "feeds.wet.solids.granules", "to": "18 kg/s", "at": "60 s"}
    result = solidsheet.load("rotary_dryer", {"transient": {"until": "2 h", "changes": [step]}}).transient()
    assert result.ok and not result.warnings and result.balances["mass"] < 1e-5
    assert outlets(result) == pytest.approx(outlets(drum({"wet.solids.granules": "18 kg/s"})), rel=1e-3)


@settings(max_examples=20)
@given(st.integers(1, 9), st.floats(-5, 5), st.integers(0, 2**32 - 1))
def test_the_scheme_conserves_any_flow(steps, entering, seed):
    mesh = Upwind(steps)
    flows = np.random.default_rng(seed).normal(size=len(mesh))
    leaving = mesh.leaving(flows)
    assert mesh.net_inflow(flows, entering, leaving).sum() == pytest.approx(entering - leaving[-1], abs=1e-12)
