"""The fluidized bed dryer.

The references follow Kafarov & Glebov (1991), section 6.8: its humid-air example, its balances and closed forms,
and a separate integration of its two-phase bed. All but the humid air have illustrative data.
"""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq
from warning_codes import codes

import humid_air
import solidsheet
from harness import INPUTS, REFERENCE, case, check_unit, grid, solved
from solidsheet.data.errors import InputError
from solidsheet.population.grid import SizeGrid
from solidsheet.properties import gas
from solidsheet.properties.materials import Materials
from solidsheet.properties.stream import Stream
from solidsheet.unit_models.drying.curves import Periods, hydrate_limit
from solidsheet.unit_models.drying.diffusion import mean_sphere, sphere
from solidsheet.unit_models.laws import fluidization
from solidsheet.unit_models.residence.mixing import Cells, Dispersion, Mixed, PlugFlow, distribution

#: Classes of 0.5, 1, 2 and 4 mm.
OCTAVES = grid(f"{16 / 3} mm", 4, f"{1 / 3} mm", "geometric")
EDGES = [f"{2**k / 3} mm" for k in range(5)]
BOOK_AIR = {"air": {"gas": {"heat_capacity": "1006 J/(kg K)"}}}
PERIODS = {"critical_moisture": 0.05, "beta": "0.05 1/s", "size": "1 mm", "diffusivity": "2e-10 m2/s"}


def dryer(water=0.1, air=4.0, humidity=0.008, hot="140 degC", shares=(0.2, 0.5, 0.3, 0), dry=1.0, **table):
    """The last class has no mass."""
    size = {"law": "sieve", "edges": EDGES, "shares": list(shares)}
    feeds = {
        "wet": {"solids": {"granulate": f"{dry} kg/s", "water": f"{water} kg/s"}, "size": size},
        "air": {"gas": {"air": f"{air} kg/s", "water": f"{air * humidity} kg/s"}, "temperature": hot},
    }
    unit = {
        "type": "fluid_bed_dryer",
        "inlets": {"solids": "wet", "gas": "air"},
        "outlets": {"solids": "product", "gas": "exhaust"},
        "residence_time": "600 s",
        "isotherm": {"moisture": 0.02, "exponent": 1.5},
        "kinetics": PERIODS,
    }
    return case(OCTAVES, feeds, {"unit": {key: item for key, item in (unit | table).items() if item is not None}})


def bubbling(**table):
    constants = {"density": "1 kg/m3", "viscosity": "2e-5 Pa s", "conductivity": "0.029 W/(m K)"}
    bed = {"model": "bubbling", "kinetics": None, "residence_time": None, "area": "1 m2", "bed_height": "0.4 m"}
    bed |= {"bubble_size": "0.08 m", "pore_moisture": 0.2, "gas": constants | {"diffusivity": "2.6e-5 m2/s"}}
    bed |= {"isotherm": {"moisture": 0.05, "exponent": 2}, "shares": (0, 1, 0, 0)}
    document = dryer(**{"water": 0.024, "air": 1.0, "humidity": 0.01, "hot": "120 degC", "dry": 0.12} | bed | table)
    solid = {"density": "2000 kg/m3", "heat_capacity": "1000 J/(kg K)"}
    return document | {"materials": BOOK_AIR | {"granulate": {"solid": solid}}}


def unit_of(result):
    return result.to_dict()["units"]["unit"]


def share_left(unit):
    return (unit["moisture"] - unit["equilibrium_moisture"]) / (unit["feed_moisture"] - unit["equilibrium_moisture"])


@pytest.mark.parametrize(("celsius", "relative", "humidity"), [(70, 1.0, 0.27561), (17, 0.7, 0.008419)])
def test_humid_air(compare, celsius, relative, humidity):
    air = Stream(SizeGrid([0, 1, 2]), Materials(), gas={"air": 1.0}, temperature=273.15 + celsius)
    ours = gas.saturation_flow(air, activity=relative)
    compare("Humid air", f"humidity at {celsius} degC and {relative:.0%}", ours, humidity, rel=0.02)


def test_adiabatic_saturation(compare):
    unit = unit_of(solved(dryer(1e-9, 1.0, 0.008314, "70 degC", dry=1e-8) | {"materials": BOOK_AIR}))
    compare("Air at 70 degC", "adiabatic saturation, degC", unit["wet_bulb_temperature"] - 273.15, 29.07, abs=0.2)
    compare("Air at 70 degC", "its humidity", unit["humidity_deficit"] + 0.008314, 0.02550, rel=0.01)


def test_overall_balances(compare):
    """The air flow and residence time are found from the product's moisture and the exhaust's temperature."""
    table = {"heat_loss": "15 kW", "approach": "10 K", "isotherm": {"moisture": 0.005}}
    document = dryer(0.1, 4.0, 0.0084, "17 degC", dry=0.9, inlets={"solids": "wet", "gas": "hot"}, **table)
    document["units"]["heater"] = {"type": "heater", "inlet": "air", "outlet": "hot", "outlet_temperature": "140 degC"}
    solid = {"heat_capacity": f"{(1200 - 0.005 * 4190) / 0.995} J/(kg K)"}
    document["materials"] = BOOK_AIR | {"granulate": {"solid": solid}}
    document["specify"] = {
        "free": ["feeds.air.gas.air", "feeds.air.gas.water", "units.unit.residence_time"],
        "fix": {
            "streams.air.humidity": 0.0084,
            "streams.exhaust.temperature": "65 degC",
            "streams.product.moisture": 0.005 / 0.995,
        },
    }
    result = solved(document)
    compare("Overall balances", "water removed, kg/s", result["units.unit.evaporation"], 0.0954774, rel=1e-4)
    compare("Overall balances", "dry air, kg/s", result["feeds.air.gas.air"], 3.85526, rel=1e-4)
    compare("Overall balances", "exhaust humidity", result["streams.exhaust.humidity"], 0.0331655, rel=1e-4)
    compare("Overall balances", "heater duty, kW", result["units.heater.duty"] / 1e3, 484.53, rel=1e-4)


@pytest.mark.parametrize(("model", "expected"), [("plug", (0.691486, 0.229521)), ("mixed", (0.73, 0.347911))])
def test_diffusion_in_a_sphere(compare, model, expected):
    kinetics = {"model": "diffusion", "diffusivity": "1e-10 m2/s"}
    plant = solidsheet.load(dryer(shares=(0, 1, 0, 0), kinetics=kinetics, mixing={"model": model}))
    for fourier, left in zip((0.01, 0.1), expected, strict=True):
        plant.set("units.unit.residence_time", fourier * 0.5e-3**2 / 1e-10)
        compare(
            "Diffusion in a sphere",
            f"share left, {model}, Fo = {fourier}",
            share_left(unit_of(plant.solve())),
            left,
            abs=1e-5,
        )


def test_sphere_table():
    fourier, plug, mixed = pd.read_csv(REFERENCE / "drying_sphere_diffusion.csv", comment="#").to_numpy().T
    np.testing.assert_allclose(sphere(fourier), plug, atol=2e-7)
    np.testing.assert_allclose(mean_sphere(Mixed(), fourier), mixed, atol=2e-7)
    np.testing.assert_allclose(mean_sphere(Cells(1.0), fourier), mixed, atol=1e-5)
    np.testing.assert_allclose(*np.split(mean_sphere(Mixed(), np.array([399.99999, 400.00001])), 2), rtol=1e-7)


def test_size_classes_dry_at_their_own_rates(compare):
    result = check_unit(dryer(kinetics={"model": "diffusion", "diffusivity": "1e-10 m2/s"}))
    compare("Diffusion by size", "share left, three sizes", share_left(unit_of(result)), 0.246002, rel=1e-4)
    row = result.profiles["unit.moisture"].iloc[1].to_numpy()
    compare("Diffusion by size", "share left, 1 mm", (row[2] - row[3]) / (row[1] - row[3]), 0.199881, rel=1e-4)


def hydrate_curve(tau):
    return Periods(np.array([0.3]), 0.15, 0.05, np.array([5e-4 * tau]), np.array([4e-3 * tau]), 0.06, 2e-4 * tau)


@pytest.mark.parametrize(
    ("name", "mixing", "moisture", "tau"),
    [("mixed", Mixed(), 0.101219, 2522.9), ("plug", PlugFlow(), 0.056231, 702.36)],
)
def test_three_periods(compare, name, mixing, moisture, tau):
    """In so much air that its state is given, with u_e = 0.05 and a constant rate of 5e-4 1/s."""
    kinetics = {"critical_moisture": 0.15, "beta": "0.03 1/s", "diffusivity": f"{4e-3 * 0.5e-3**2 / np.pi**2} m2/s"}
    kinetics |= {"hydrate": 0.06, "hydrate_rate": "2e-4 1/s"}
    table = {"residence_time": "1200 s", "kinetics": kinetics, "mixing": {"model": name}}
    document = dryer(0.3, 200.0, 0.01, "70 degC", (0, 1, 0, 0), isotherm={"moisture": 0.5}, **table)
    plant = solidsheet.load(document)
    free = ["units.unit.kinetics.beta", "units.unit.isotherm.moisture"]
    fix = {"units.unit.kinetics.beta * units.unit.humidity_deficit": 5e-4, "units.unit.equilibrium_moisture": 0.05}
    plant.specify(free, fix)
    compare("Three periods", f"moisture, {name}", plant.solve()["streams.product.moisture"], moisture, rel=1e-4)
    plant.specify([*free, "units.unit.residence_time"], fix | {"streams.product.moisture": 0.07})
    compare(
        "Three periods",
        f"residence time for 0.07, {name}, s",
        plant.solve()["units.unit.residence_time"],
        tau,
        rel=1e-4,
    )
    assert brentq(lambda t: hydrate_curve(t).mean(mixing)[0] - 0.07, 100, 1e4) == pytest.approx(tau, rel=1e-4)


@pytest.mark.parametrize("mixing", [Cells(4.0), Dispersion(3.0)])
def test_three_periods_over_any_ages(mixing):
    def moisture(s):
        falling = 0.05 + 0.1 * np.exp(-4e-3 * (s - 300))
        return 0.3 - 5e-4 * s if s < 300 else falling if s < 875.65 else 0.06 * np.exp(-2e-4 * (s - 875.65))

    expected = quad(lambda age: moisture(600 * age) * mixing.density(age), 0, 20, points=(0.5, 875.65 / 600))[0]
    assert hydrate_curve(600.0).mean(mixing)[0] == pytest.approx(expected, abs=1e-3 * (0.3 - expected))


@pytest.mark.parametrize("size", ["0.8 mm", None])
def test_the_periods_follow_temperature_and_size(size):
    """Each class's curve is integrated and averaged here, in the air that the solution has."""
    kinetics = {"critical_moisture": 0.07, "beta": "0.02 1/s", "diffusivity": "2e-10 m2/s", "temperature": "50 degC"}
    kinetics |= {"activation_energy": "25 kJ/mol", "hydrate": 0.04, "hydrate_rate": "1e-3 1/s"}
    result = solved(dryer(kinetics=kinetics | {"hydrate_energy": "60 kJ/mol"} | ({"size": size} if size else {})))
    unit = unit_of(result)
    warmth, ue = (1 / 323.15 - 1 / unit["bed_temperature"]) / 8.314463, unit["equilibrium_moisture"]

    def mean(d):
        rate = 0.02 * unit["humidity_deficit"] * (0.8e-3 / d if size else 1)
        k = np.pi**2 * 2e-10 * np.exp(25e3 * warmth) / (d / 2) ** 2
        hydrate = 1e-3 * np.exp(60e3 * warmth)

        def slopes(t, state):
            u = state[0]
            falling = np.inf if u > 0.07 else k * (u - ue) if u > 0.04 else hydrate * u
            return -min(rate, falling), u * np.exp(-t / 600) / 600

        return solve_ivp(slopes, (0, 2e4), [0.1, 0], rtol=1e-10, atol=1e-13).y[1, -1]

    found = result.profiles["unit.moisture"]["product moisture []"]
    np.testing.assert_allclose(found, [mean(d) for d in (0.5e-3, 1e-3, 2e-3)], rtol=1e-5)


@pytest.mark.parametrize(
    ("initial", "equilibrium", "hydrate", "expected"),
    [
        pytest.param(0.12, 0.05, (), 0.05 + 0.07 * np.exp(-2), id="fed below the critical moisture"),
        pytest.param(0.02, 0.05, (), 0.05 - 0.03 * np.exp(-2), id="wetted by the air"),
        pytest.param(0.30, 0.20, (), 0.20, id="equilibrium above the critical moisture"),
        pytest.param(0.90, 0.05, (), 0.40, id="still at the constant rate"),
        pytest.param(
            0.05, 0.01, (0.06, 0.7), 0.05 * np.exp(-0.7), id="fed with less than its water of crystallization"
        ),
        pytest.param(0.06, 0.08, (0.06, 0.7), 0.08 - 0.02 * np.exp(-0.7), id="a hydrate kept whole"),
    ],
)
def test_periods_that_are_skipped(initial, equilibrium, hydrate, expected):
    curve = Periods(np.array([initial]), 0.15, equilibrium, np.array([0.5]), np.array([2.0]), *hydrate)
    assert curve.mean(PlugFlow()) == pytest.approx(expected)


def test_a_hydrate_dries_out_only_in_air_that_is_clearly_too_dry():
    assert hydrate_limit(np.array([0.05, 0.09, 0.0925, 0.1, 0.2]), 0.1) == pytest.approx(
        [0, 0, 0.0925 * 5 / 32, 0.1, 0.2]
    )


def test_velocity_and_residence_times_of_a_uniform_bed():
    """Dry solids and dry air, both at 20 degC."""
    result = solved(dryer(0.0, humidity=0.0, hot="20 degC", area="5 m2"))
    unit, d, density = unit_of(result), 1e-3 / (0.2 / 0.5 + 0.5 + 0.3 / 2), 101325 * 0.028965 / (8.314463 * 293.15)
    viscosity = humid_air.transport("air", "viscosity", 20)
    archimedes = 9.81 * d**3 * density * (1500 - density) / viscosity**2
    least = archimedes / (1400 + 5.22 * archimedes**0.5) * viscosity / (density * d)
    found = [unit[name] for name in ("sauter_diameter", "gas_velocity", "fluidization_number")]
    assert found == pytest.approx([d, 0.8 / density, 0.8 / density / least], rel=1e-5)
    ages, densities = result.profiles["unit.residence_times"].to_numpy().T
    np.testing.assert_allclose(densities, np.exp(-ages / 600) / 600)


def test_fluidization(compare):
    particle = 1e-3, 1500.0, 1.0, 2e-5
    compare("Particles of 1 mm", "Archimedes number", fluidization.archimedes(*particle), 36763, rel=1e-3)
    compare(
        "Particles of 1 mm",
        "minimum fluidization, Todes, m/s",
        fluidization.todes_minimum(*particle),
        0.30625,
        rel=1e-3,
    )
    compare(
        "Particles of 1 mm", "minimum fluidization, Wen and Yu, m/s", fluidization.wen_yu(*particle), 0.35277, rel=1e-3
    )
    compare("Particles of 1 mm", "terminal velocity, m/s", fluidization.todes_terminal(*particle), 5.448, rel=1e-3)


@pytest.fixture(scope="module")
def bubbling_bed():
    return solidsheet.load(bubbling())


@pytest.mark.parametrize(
    ("name", "bubble", "height", "tau", "dense", "exhaust", "humidity", "moisture"),
    [
        ("Bubbling bed", 0.08, 0.4, 1533.36, 42.874, 75.584, 0.026442, 0.062980),
        ("Small bubbles", 0.02, 0.4, 1028.78, 61.511, 63.395, 0.030704, 0.027465),
        ("Shallow bed", 0.08, 0.1, 383.34, 39.895, 83.563, 0.023273, 0.089395),
    ],
)
def test_bubbling_bed(compare, bubbling_bed, name, bubble, height, tau, dense, exhaust, humidity, moisture):
    bubbling_bed.set("units.unit.bubble_size", bubble)
    bubbling_bed.set("units.unit.bed_height", height)
    result = bubbling_bed.solve(cold=True)
    unit = unit_of(result)
    compare(name, "residence time, s", unit["residence_time"], tau, rel=1e-4)
    compare(name, "dense phase, degC", unit["dense_temperature"] - 273.15, dense, abs=0.3)
    compare(name, "exhaust, degC", unit["exhaust_temperature"] - 273.15, exhaust, abs=0.3)
    compare(name, "exhaust humidity", result["streams.exhaust.humidity"], humidity, rel=0.01)
    compare(name, "product moisture", unit["moisture"], moisture, rel=0.01)
    compare(name, "worst balance", max(result.balances.values()), between=(None, 1e-6))
    if (bubble, height) != (0.08, 0.4):
        return
    coefficients = {"minimum_velocity": 0.393715, "voidage": 0.368046, "bubble_fraction": 0.490461}
    coefficients |= {"bubble_mass_transfer": 0.608923, "bubble_heat_transfer": 1043.37}
    for key, expected in (coefficients | {"heat_transfer": 332.026, "mass_transfer": 0.297679}).items():
        compare(name, f"{key.replace('_', ' ')}, SI", unit[key], expected, rel=1e-4)
    compare(name, "dense-phase humidity", unit["dense_humidity"], 0.042744, rel=0.01)
    compare(name, "bubbles at the top, degC", unit["bubble_temperature"] - 273.15, 97.862, abs=0.3)
    compare(name, "product, degC", unit["bed_temperature"] - 273.15, 42.701, abs=0.3)
    ages, u, t = pd.read_csv(REFERENCE / "drying_two_phase_particle_history.csv", comment="#").to_numpy().T
    ours = result.profiles["unit.history"].to_numpy().T
    np.testing.assert_allclose(np.interp(ages, ours[0], ours[1]), u, rtol=0.01)
    np.testing.assert_allclose(np.interp(ages, ours[0], ours[2]), t, atol=0.3)


def test_a_slow_bubbling_bed_of_angular_particles(compare):
    """At Re = 13. Each size is then followed here through the gas that the solution has."""
    result = solved(bubbling(area="4 m2", sphericity=0.8, shares=(0.6, 0.4, 0, 0), bed_height="0.05 m"))
    unit, d, dry = unit_of(result), 1e-3 / (0.6 / 0.5 + 0.4), 2000 / 1.4
    archimedes = 9.81 * d**3 * (1.2 * dry - 1) / 2e-5**2
    voidage = 0.586 * 0.8**-0.72 * archimedes**-0.029 * (1.2 * dry) ** -0.021
    reynolds = 0.25 * d / ((1 - voidage) * 2e-5)
    h = 1006 * 0.25 * 5.70 * reynolds**-0.78 * (1006 * 2e-5 / 0.029) ** (-2 / 3)
    compare("Slow bubbling bed", "voidage at a sphericity of 0.8", unit["voidage"], voidage, rel=1e-6)
    compare("Slow bubbling bed", "heat transfer below Re = 30, SI", unit["heat_transfer"], h, rel=1e-5)
    least = ((33.7**2 + 0.0408 * archimedes) ** 0.5 - 33.7) * 2e-5 / d
    assert unit["fluidization_number"] == pytest.approx(0.25 / least)

    def slopes(age, state, size):
        u, t, _ = state
        vapour = -np.expm1(-((u / 0.05) ** 2)) * humid_air.vapour_pressure(t - 273.15)
        flux = h * 2.6e-5 / 0.029 * (0.62196 * vapour / (101325 - vapour) - unit["dense_humidity"])
        heat = h * (unit["dense_temperature"] - t) - flux * (humid_air.steam(t - 273.15) - 4190 * (t - 273.15))
        surface, tau = 6 / (dry * size), unit["residence_time"]
        return -surface * flux, surface * heat / (1000 + 4190 * u), u * np.exp(-age / tau) / tau

    for size, ours in zip((0.5e-3, 1e-3), result.profiles["unit.moisture"]["product moisture []"], strict=True):
        span = 0, 20 * unit["residence_time"]
        mean = solve_ivp(slopes, span, [0.2, 293.15, 0], "LSODA", args=(size,), rtol=1e-8, atol=1e-10).y[2, -1]
        compare("Slow bubbling bed", f"moisture at {1e3 * size:g} mm", ours, mean, rel=0.005)


def test_tubes_heat_the_dense_phase():
    """Without water, the solids reach the dense phase's temperature, and only the bubbles stay hotter."""
    unit = unit_of(solved(bubbling(water=0.0, humidity=0.0, heat_input="30 kW", heat_loss="10 kW")))
    bubbles = 1 - 0.393715
    air = 1006 * (1 - bubbles * np.exp(-1043.37 * 0.490461 * 0.4 / (1006 * bubbles)))
    expected = (20e3 + air * 393.15 + 120 * 293.15) / (air + 120)
    assert (unit["dense_temperature"], unit["bed_temperature"]) == pytest.approx((expected, expected), abs=0.1)


def test_bubbling_bed_with_real_gas_and_several_sizes():
    result = check_unit(bubbling(gas=None, shares=(0.3, 0.5, 0.2, 0), bed_height=None, residence_time="300 s"))
    assert (np.diff(result.profiles["unit.moisture"]["product moisture []"]) > 0).all()
    unit = unit_of(result)
    moles = 1 / 0.028965 + unit["dense_humidity"] / 0.018015
    assert unit["gas_velocity"] == pytest.approx(moles * 8.314463 * unit["dense_temperature"] / 101325, rel=1e-5)


@pytest.mark.parametrize(
    ("mixing", "left"),
    [
        ({"model": "plug"}, 0.135335),
        ({"model": "dispersion", "peclet": 5}, 0.204408),
        ({"model": "cells", "cells": 3}, 0.216),
        ({"model": "backflow", "cells": 3, "backflow": 0, "stagnant": 0.01, "exchange": 10}, 0.216),
        ({"model": "mixed"}, 1 / 3),
    ],
)
def test_first_order_drying(compare, mixing, left):
    kinetics = PERIODS | {"critical_moisture": 0.5, "diffusivity": f"{2 / 600 * 0.5e-3**2 / np.pi**2} m2/s"}
    result = solved(dryer(shares=(0, 1, 0, 0), kinetics=kinetics, mixing=mixing))
    compare(
        "First-order drying", f"share left in a dryer, {mixing['model']}", share_left(unit_of(result)), left, rel=0.01
    )


def test_wet_cake():
    document = dryer(water=0.0, area="3 m2")
    document["feeds"]["wet"] |= {"solids": {"NaCl": "1 kg/s"}, "liquid": {"water": "0.06 kg/s", "NaCl": "0.02 kg/s"}}
    result = check_unit(document)
    assert result["streams.product.liquid_flow"] == 0
    assert result["streams.product.solids.NaCl"] == pytest.approx(1.02)
    assert result["units.unit.feed_moisture"] == pytest.approx(0.06 / 1.02)
    # But for the heat of crystallization, it dries as if the liquor were inside the particles.
    document["feeds"]["wet"] |= {"solids": {"NaCl": "1.02 kg/s", "water": "0.06 kg/s"}, "liquid": {}}
    inside = solved(document, {"units.unit.heat_input": f"{0.02 * 3.88 / 0.058443} kW"})
    assert result["streams.product.moisture"] == pytest.approx(inside["streams.product.moisture"], rel=1e-5)


@pytest.mark.parametrize("build", [dryer, bubbling])
def test_a_feed_that_is_already_dry(build):
    plant = solidsheet.load(build(water=0.0))
    unit = unit_of(plant.solve())
    assert 0 < unit["moisture"] < 1.1 * unit["equilibrium_moisture"]
    assert unit["evaporation"] < 0
    plant.set("feeds.air.gas.water", 0.0)
    assert plant.solve(cold=True)["streams.product.moisture"] == pytest.approx(0, abs=1e-12)


@pytest.fixture(scope="module", params=["periods", "hydrate", "diffusion"])
def any_dryer(request):
    hydrate = PERIODS | {"hydrate": 0.03, "hydrate_rate": "1e-2 1/s"}
    diffusion = {"model": "diffusion", "diffusivity": "1e-9 m2/s"}
    return solidsheet.load(dryer(kinetics={"periods": PERIODS, "hydrate": hydrate}.get(request.param, diffusion)))


@given(st.floats(0, 1), st.floats(-1.5, 2), st.floats(0, 0.014), st.floats(295, 700), st.floats(0, 5))
def test_air_never_takes_more_than_it_can_carry(any_dryer, water, log_air, humidity, temperature, log_time):
    any_dryer.set("feeds.wet.solids.water", water)
    any_dryer.set("feeds.air.gas.air", 10**log_air)
    any_dryer.set("feeds.air.gas.water", 10**log_air * humidity)
    any_dryer.set("feeds.air.temperature", temperature)
    any_dryer.set("units.unit.residence_time", 10**log_time)
    result = any_dryer.solve(cold=True)
    assert result.status == "solved", result.message
    assert result["units.unit.relative_humidity"] <= 1 + 1e-9
    assert result["streams.product.moisture"] > -1e-9
    assert max(result.balances.values()) < 1e-6


def test_a_target_below_equilibrium():
    plant = solidsheet.load(dryer())
    limits = {"streams.product.moisture": {"max": 1e-3}}
    optimum = plant.optimize(minimize="units.unit.holdup", vary={"units.unit.residence_time": [60, 1e4]}, limits=limits)
    plant.specify(["units.unit.residence_time"], {"streams.product.moisture": 1e-3})
    for result in (optimum, plant.solve()):
        assert result.status == "infeasible"
        assert "below the equilibrium moisture" in result.message


def test_a_target_that_only_needs_time():
    limits, vary = {"units.unit.moisture": {"max": 0.01}}, {"units.unit.residence_time": [60, 100]}
    result = solidsheet.load(dryer()).optimize(minimize="units.unit.holdup", vary=vary, limits=limits)
    assert result.status == "infeasible"
    assert "too short" in result.message


def test_a_wetter_feed_in_time(compare):
    """In so much air that its state is given, first-order drying in a mixed bed relaxes at k + 1/tau."""
    kinetics = PERIODS | {"critical_moisture": 0.5, "diffusivity": f"{2 / 600 * 0.5e-3**2 / np.pi**2} m2/s"}
    plant = solidsheet.load(
        dryer(air=1e5, shares=(0, 1, 0, 0), kinetics=kinetics, residence_time=None, holdup="600 kg")
    )
    step = {"path": "feeds.wet.solids.water", "to": 0.13}
    found = plant.transient(times=[200, 4000], changes=[step], record=["units.unit.moisture"]).extra["transient"]
    first, *_, early, late = found["series"]["units.unit.moisture"]
    compare("Step in the feed", "rise of the moisture after 200 s", early - first, 0.01 * (1 - np.exp(-1)), rel=1e-3)
    compare("Step in the feed", "final rise of the moisture", late - first, 0.01, rel=1e-3)


def test_the_bed_stores_heat():
    """A dry bed in dry air follows its inlet with the time constant M c/(F c + L c_air). It holds 1 s of air."""
    plant = solidsheet.load(dryer(water=0.0, humidity=0.0) | {"materials": BOOK_AIR})
    lag, step = (600 * 1200 + 4 * 1006) / (1200 + 4 * 1006), {"path": "feeds.air.temperature", "to": 423.15}
    found = plant.transient(times=[lag], changes=[step], record=["streams.product.temperature"]).extra["transient"]
    series = found["series"]["streams.product.temperature"]
    assert series[-1] - series[0] == pytest.approx(10 * 4024 / 5224 * (1 - np.exp(-1)), rel=1e-3)


def test_fluidization_is_checked():
    assert codes(solved(dryer(area="40 m2"))) == ["not_fluidized"]
    assert codes(solved(dryer(area="1.2 m2"))) == ["model_limit"]
    assert codes(solved(dryer(area="0.2 m2"))) == ["not_fluidized"]
    still = solidsheet.load(bubbling(area="5 m2")).solve()
    assert still.status == "infeasible"
    assert "does not fluidize" in still.message


def test_no_approach_without_a_difference_to_drive_it():
    result = solved(INPUTS / "faults/dryer_second_law.toml")
    assert [result[f"streams.{name}.temperature"] for name in ("product", "exhaust")] == pytest.approx([293.15] * 2)
    assert not result.warnings


@pytest.mark.parametrize(("solids", "air"), [(293.15, 298.15), (373.15, 293.15), (293.15, 413.15)])
def test_the_exhaust_lies_between_the_entering_gas_and_the_solids(solids, air):
    document = dryer(0.0, humidity=0.0, hot=f"{air} K", approach="10 K")
    unit = unit_of(solved(document, {"feeds.wet.temperature": f"{solids} K"}))
    assert (np.diff([solids, unit["bed_temperature"], unit["exhaust_temperature"], air]) / (air - solids) > 0).all()


@pytest.mark.parametrize("mixing", [Mixed(), PlugFlow(), Cells(3.0), Dispersion(3.0)])
@given(st.floats(0.02, 0.3), st.floats(-3, 0), st.floats(-1, 3), st.none() | st.floats(-1, 3))
def test_no_period_is_faster_than_the_first(mixing, initial, log_constant, log_falling, log_hydrate):
    hydrate = () if log_hydrate is None else (0.05, 10**log_hydrate)
    curve = Periods(
        np.array([initial]), 0.2, 0.01, 10 ** np.array([log_constant]), 10 ** np.array([log_falling]), *hydrate
    )
    assert 0 <= initial - curve.mean(mixing)[0] <= 1.001 * 10**log_constant


def test_a_slow_constant_rate_holds_below_the_critical_moisture():
    slow = {"units.dryer.kinetics.beta": "0.002 1/s", "units.dryer.kinetics.size": None}
    result = solved("fluid_bed_dryer", slow | {"units.dryer.kinetics.critical_moisture": 0.2}, classes=12)
    removed = 0.002 * result["units.dryer.humidity_deficit"] * 600 / 0.9
    assert result["units.dryer.moisture"] == pytest.approx(0.1 / 0.9 - removed, rel=0.01)


def test_a_hydrate_melts():
    (warning,) = solved(INPUTS / "faults/hydrate_in_dryer.toml").warnings
    assert warning.code == "hydrate_unstable"
    assert "32" in warning


def test_a_paste_is_not_dry():
    assert "not_dry" in codes(solved(dryer(water=1.0)))
    assert "not_dry" not in codes(solved(dryer(water=0.3)))


def test_no_solids():
    assert not solved(dryer(water=0.0, dry=0.0, area="40 m2")).warnings


def test_no_gas():
    assert "no gas flows" in solidsheet.load(dryer(air=0.0)).solve().message


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (bubbling(area=None), "area"),
        (dryer(kinetics=PERIODS | {"hydrate": 0.2, "hydrate_rate": "1 1/s"}), "kinetics.hydrate"),
        (dryer(mixing={"model": "plug", "cells": 3}), "mixing.cells"),
    ],
)
def test_bad_input(document, words):
    with pytest.raises(InputError, match=words):
        solidsheet.load(document)


def test_shipped_case():
    plant = solidsheet.load("fluid_bed_dryer", classes=12)
    optimum = plant.optimize()
    assert optimum.status == "optimal"
    assert not optimum.warnings
    assert optimum["streams.product.moisture"] == pytest.approx(0.01, rel=1e-5)
    # Cooler air, in the flow that meets the same limit, takes more heat.
    plant.set("units.heater.outlet_temperature", optimum["units.heater.outlet_temperature"] - 10)
    plant.specify(["feeds.air.gas.air"], {"streams.product.moisture": 0.01})
    assert plant.solve()["units.heater.duty"] > optimum.objective


@pytest.mark.parametrize("mixing", [{"model": "plug"}, {"model": "dispersion", "peclet": 5}, {"model": "mixed"}])
def test_a_surface_coefficient_and_gab(mixing):
    """k_s gives the class of 1 mm Bi = 5, at Fo = 0.1, and the others 2.5 and 10."""
    kinetics = {"model": "diffusion", "diffusivity": "1e-10 m2/s", "surface_coefficient": "1e-6 m/s"}
    gab = {"model": "gab", "moisture": 0.01, "c": 10, "k": 0.8}
    result = check_unit(dryer(kinetics=kinetics, mixing=mixing, isotherm=gab, residence_time="250 s"))
    _, fed, dried, equilibrium = result.profiles["unit.moisture"].to_numpy().T
    x, ages = 0.8 * result["units.unit.relative_humidity"], distribution(mixing)
    assert equilibrium == pytest.approx(0.1 * x / ((1 - x) * (1 + 9 * x)), rel=1e-4)
    expected = [mean_sphere(ages, np.array([0.1 / k**2]), 5.0 * k)[0] for k in (0.5, 1, 2)]
    assert (dried - equilibrium) / (fed - equilibrium) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(("build", "water"), [(dryer, 0.1), (bubbling, 0.012)])
def test_a_table_for_an_isotherm(build, water):
    table = {"model": "table", "relative_humidities": [0.1, 0.6], "moistures": [0.02, 0.04]}
    plant = solidsheet.load(build(isotherm=table, water=water))
    result = plant.solve()
    assert not result.warnings
    if build is dryer:
        expected = np.interp(result["units.unit.relative_humidity"], [0, 0.1, 0.6], [0, 0.02, 0.04])
        assert result["units.unit.equilibrium_moisture"] == pytest.approx(expected, rel=2e-3)
    plant.set("feeds.air.temperature", 313.15)
    plant.set("feeds.wet.solids.water", 5 * water)
    assert any("holds up to 60%" in warning for warning in plant.solve().warnings)


WET_FEED = ("feeds.wet.solids.granulate", "feeds.wet.solids.water")


@pytest.mark.parametrize("ramp", [{}, {"over": 100}])
def test_a_bed_goes_on_drying_while_its_feed_is_shut(compare, ramp):
    """In so much air that its state is given, it keeps its holdup and dries at k = 1/300 1/s."""
    kinetics = PERIODS | {"critical_moisture": 0.5, "diffusivity": f"{2 / 600 * 0.5e-3**2 / np.pi**2} m2/s"}
    plant = solidsheet.load(
        dryer(air=1e5, shares=(0, 1, 0, 0), kinetics=kinetics, residence_time=None, holdup="600 kg")
    )
    changes = [{"path": path, "to": 0, **ramp} for path in WET_FEED]
    changes += [{"path": path, "to": flow, "at": 600} for path, flow in zip(WET_FEED, (1, 0.1), strict=True)]
    found = plant.transient(times=[200, 500, 9000], changes=changes).extra["transient"]
    removable = np.subtract(*(found["series"][f"units.unit.{name}"] for name in ("moisture", "equilibrium_moisture")))
    early, late = (list(found["time"]).index(time) for time in (200, 500))
    name = f"Feed shut {'slowly' if ramp else 'at once'}"
    compare(name, "share left after 300 s", removable[late] / removable[early], np.exp(-1), rel=1e-3)
    assert found["series"]["streams.product.solids_flow"][late] < 1e-3
    assert removable[-1] == pytest.approx(removable[0], rel=1e-4)


def test_an_empty_bed_fills_before_it_discharges():
    document = dryer(residence_time=None, holdup="600 kg", dry=0.0, water=0.0)
    changes = [{"path": path, "to": flow} for path, flow in zip(WET_FEED, (1, 0.1), strict=True)]
    series = solidsheet.load(document).transient(times=[590, 620], changes=changes).extra["transient"]["series"]
    assert series["streams.product.solids_flow"][-2:] == pytest.approx(
        [0, 1 + series["units.unit.moisture"][-1]], abs=1e-3
    )


def test_the_feed_of_a_bubbling_bed_runs_out(bubbling_bed):
    changes = [{"path": path, "to": 0, "over": 100} for path in WET_FEED]
    assert bubbling_bed.transient(times=[200], changes=changes).status == "solved"
