"""The shipped water, gases and solvents, against the `chemicals` and `thermo` packages.

Water is compared with IAPWS-95, air with Lemmon et al. (2000, 2004), and the heat capacities of the other gases with
their reference equations of state, which are not the correlations that they were fitted to.
"""

import chemicals
import numpy as np
import pytest
import thermo
from chemicals import air, iapws

from solidsheet.population.grid import SizeGrid
from solidsheet.properties import Materials, Stream, gas

MATERIALS = Materials()
WATER = MATERIALS["water"]


@pytest.fixture
def within(compare):
    def check(case, quantity, ours, theirs, low, high, rel=0.01):
        worst = max(np.linspace(low, high, 60).tolist(), key=lambda t: abs(ours(t) / theirs(t) - 1))
        label = f"{quantity}, at its worst from {low:.0f} to {high:.0f} K"
        compare(case, label, ours(worst), theirs(worst), rel=rel)

    return check


def pure(measure, name):
    return lambda t: measure(Stream(SizeGrid.linear(0, 1, 2), MATERIALS, gas={name: 1.0}, temperature=t))


def saturated(t, side=1.01):
    """Density, enthalpy and heat capacity of the liquid, or with a side below 1 of the vapour."""
    rho, _, _, h, _, cp, *_ = iapws.iapws95_properties(t, side * iapws.iapws95_Psat(t))
    return rho, h, cp


def latent_heat(material):
    return lambda t: material.phase("gas").enthalpy(t) - material.phase("liquid").enthalpy(t)


def test_liquid_water(within):
    liquid = WATER.phase("liquid")
    within("water", "vapour pressure, Pa", WATER.vapour_pressure, iapws.iapws95_Psat, 273.16, 473, rel=0.009)
    within("water", "heat capacity, J/(kg K)", liquid.heat_capacity, lambda t: saturated(t)[2], 273.16, 383)
    within("water", "density, kg/m3", lambda t: liquid.density, lambda t: saturated(t)[0], 273.16, 317)
    above_ice = lambda t: liquid.enthalpy(t) - liquid.enthalpy(273.16)  # noqa: E731
    within("water", "enthalpy, J/kg", above_ice, lambda t: saturated(t)[1], 280, 440)
    evaporation = lambda t: saturated(t, 0.9999)[1] - saturated(t)[1]  # noqa: E731
    within("water", "heat of evaporation, J/kg", latent_heat(WATER), evaporation, 273.16, 385)


@pytest.mark.parametrize(
    ("name", "theirs", "hottest", "hottest_transport"),
    [
        *((name, name, 2000, 1500) for name in ("water", "N2", "O2", "Ar", "CO2")),
        ("SO2", "SO2", 520, 520),
        ("natural_gas", "methane", 620, 600),
    ],
)
def test_gases(name, theirs, hottest, hottest_transport, within):
    known = thermo.Chemical(theirs, autocalc=False)
    capacity = lambda t: 1e3 * known.HeatCapacityGas.calculate(t, "HEOS_FIT") / known.MW  # noqa: E731
    within(name, "heat capacity of the gas, J/(kg K)", pure(gas.specific_heat, name), capacity, 252, hottest)
    method = "DIPPR_PERRY_8E" if name == "SO2" else "REFPROP_FIT"
    for measure, source in ((gas.viscosity, known.ViscosityGas), (gas.conductivity, known.ThermalConductivityGas)):
        reference = lambda t, source=source: source.calculate(t, method)  # noqa: E731
        within(name, f"{measure.__name__}, SI", pure(measure, name), reference, 287, hottest_transport)


@pytest.mark.parametrize("name", ["water", "O2", "CO2", "SO2", "N2"])
def test_gases_in_a_flame(name, within):
    known = thermo.Chemical(name, autocalc=False)
    capacity = lambda t: 1e3 * known.HeatCapacityGas.calculate(t, "WEBBOOK_SHOMATE") / known.MW  # noqa: E731
    within(name, "heat capacity by the NIST WebBook, J/(kg K)", pure(gas.specific_heat, name), capacity, 500, 2500)


def test_air(within):
    def capacity(t):
        tau = air.lemmon2000_air_T_reducing / t
        return (
            (1 - tau**2 * air.lemmon2000_air_d2A0_dtau2(tau, 1e-6)) * 1e3 * air.lemmon2000_air_R / air.lemmon2000_air_MW
        )

    within("air", "heat capacity, J/(kg K)", pure(gas.specific_heat, "air"), capacity, 250, 2000, rel=0.004)
    for measure, law in ((gas.viscosity, chemicals.mu_air_lemmon), (gas.conductivity, chemicals.k_air_lemmon)):
        reference = lambda t, law=law: law(t, air.lemmon2000_rho(t, 101325))  # noqa: E731
        within("air", f"{measure.__name__}, SI", pure(measure, "air"), reference, 250, 1500, rel=0.005)


@pytest.mark.parametrize(
    ("name", "boils", "latent"),  # CRC Handbook of Chemistry and Physics: degC, and kJ/mol at 25 degC
    [
        ("ethanol", 78.29, 42.32),
        ("methanol", 64.6, 37.43),
        ("isopropanol", 82.3, 45.39),
        ("acetone", 56.05, 30.99),
        ("ethyl_acetate", 77.11, 35.60),
        ("acetonitrile", 81.65, 32.94),
        ("toluene", 110.63, 38.01),
        ("heptane", 98.4, 36.57),
        ("hexane", 68.73, 31.56),
        ("tetrahydrofuran", 66.0, 31.99),
        ("dichloromethane", 40.0, 28.82),
    ],
)
def test_solvents(name, boils, latent, compare):
    solvent = MATERIALS[name]
    a, b, c = solvent.antoine
    compare(name, "boiling point, degC", b / (a - np.log(101325)) - c - 273.15, boils, abs=1, origin="printed")
    ours = latent_heat(solvent)(298.15) * solvent.molar_mass / 1e3
    compare(name, "heat of evaporation at 25 degC, kJ/mol", ours, latent, rel=0.015, origin="printed")


def test_every_enthalpy_rises_wherever_a_solver_looks():
    for name, material in MATERIALS.items():
        for phase, data in material.phases.items():
            assert np.all(data.heat_capacity(np.linspace(100, 4000, 400)) > 0), (name, phase)
