"""Gas properties.

Enthalpies are from the NIST-JANAF tables, and the properties of air and steam from the reference equations of
Lemmon and Jacobsen (2004) and IAPWS.
"""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solidsheet.population.grid import SizeGrid
from solidsheet.properties import gas
from solidsheet.properties.materials import Materials
from solidsheet.properties.stream import Stream

MATERIALS = Materials()


def stream(temperature, **flows):
    return Stream(SizeGrid.linear(0, 1, 2), MATERIALS, gas=flows, temperature=temperature)


@given(st.floats(1e-6, 1e3), st.floats(0, 10), st.floats(200, 3000))
def test_split_air_keeps_everything(air, oxygen, temperature):
    whole = stream(temperature, air=air, O2=oxygen)
    split = gas.split_air(whole)
    assert set(split.gas) == {"N2", "O2", "Ar"}
    assert split.gas_flow == pytest.approx(whole.gas_flow, rel=1e-13)
    assert split.enthalpy() == pytest.approx(whole.enthalpy(), rel=1e-12, abs=1e-8 * whole.gas_flow)
    assert gas.molar_flow(split) == pytest.approx(gas.molar_flow(whole), rel=1e-4)
    assert gas.viscosity(split) == pytest.approx(gas.viscosity(whole), rel=0.02)


@pytest.mark.parametrize(
    ("name", "enthalpies"),
    [
        ("N2", (21.463, 56.137)),
        ("O2", (22.703, 59.175)),
        ("CO2", (33.397, 91.439)),
        ("SO2", (34.428, 91.250)),
        ("Ar", (14.589, 35.375)),
    ],
)
def test_gas_enthalpies(name, enthalpies, compare):
    for temperature, expected in zip((1000, 2000), enthalpies, strict=True):
        ours = MATERIALS[name].phase("gas").sensible_heat(temperature) / MATERIALS[name].moles(1e3)
        compare(name, f"H({temperature} K) - H(298 K), kJ/mol", ours, expected, rel=0.015)


@pytest.mark.parametrize(
    ("name", "temperature", "density", "viscosity", "conductivity", "tolerance"),
    [
        ("air", 300, 1.177, 18.54, 26.38, 0.02),
        ("air", 600, 0.5881, 30.77, 46.01, 0.02),
        ("water", 500, 0.4409, 17.30, 36.04, 0.06),
    ],
)
def test_transport(name, temperature, density, viscosity, conductivity, tolerance, compare):
    pure, label = stream(temperature, **{name: 1.0}), f"{name} at {temperature} K"
    compare(label, "density, kg/m3", gas.density(pure), density, rel=0.005)
    compare(label, "viscosity, µPa s", 1e6 * gas.viscosity(pure), viscosity, rel=tolerance)
    compare(label, "conductivity, mW/(m K)", 1e3 * gas.conductivity(pure), conductivity, rel=tolerance)


@pytest.mark.parametrize(
    ("name", "viscosities"), [("Ar", {300: 22.7, 400: 28.6, 600: 38.8}), ("water", {400: 13.4, 600: 21.4})]
)
def test_viscosity_against_the_crc_handbook(name, viscosities, compare):
    for temperature, expected in viscosities.items():
        ours = 1e6 * gas.viscosity(stream(temperature, **{name: 1.0}))
        compare(f"{name} at {temperature} K", "viscosity, µPa s", ours, expected, rel=0.03)


def test_saturation():
    vapour = gas.saturation_flow(stream(323.15, air=1.0))
    assert vapour == pytest.approx(0.622 * 12352 / (101325 - 12352), rel=0.005)
    saturated = stream(323.15, air=1.0, water=vapour)
    assert gas.relative_humidity(saturated) == pytest.approx(1)
    assert gas.dew_point(saturated.but(temperature=400)) == pytest.approx(323.15)


def test_no_gas_counts_as_air():
    for measure in (gas.density, gas.viscosity, gas.conductivity, gas.specific_heat):
        assert measure(stream(350, water=np.float64(0))) == pytest.approx(measure(stream(350, air=1.0)))


def test_a_mixture_s_viscosity_is_weighted_by_the_root_of_the_molar_mass():
    """Herning and Zipperer's rule, for as many moles of steam as of carbon dioxide."""
    pure = [gas.viscosity(stream(500, **{name: 1.0})) for name in ("water", "CO2")]
    expected = np.average(pure, weights=np.sqrt([18.015, 44.009]))
    assert gas.viscosity(stream(500, water=18.015, CO2=44.009)) == pytest.approx(expected)


def test_the_specific_heat_of_humid_air():
    assert gas.specific_heat(stream(373.15, air=3.0, water=1.0)) == pytest.approx(0.75 * 1010.6 + 0.25 * 1890, rel=3e-3)


@pytest.mark.parametrize(("temperature", "pressure"), [(298.15, 101325), (360, 5e4)])
def test_the_diffusivity_of_water_vapour(temperature, pressure, compare):
    """Against another fit to measurements: Marrero and Mason, J. Phys. Chem. Ref. Data 1 (1972) 3."""
    ours = gas.vapour_diffusivity(stream(temperature, air=1.0).but(pressure=pressure))
    expected = 1.87e-10 * temperature**2.072 * 101325 / pressure
    name = f"water in air at {temperature:.0f} K and {pressure / 1e3:.0f} kPa"
    compare(name, "diffusivity by Marrero and Mason, mm2/s", 1e6 * ours, 1e6 * expected, rel=0.05)
