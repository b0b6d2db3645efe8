"""`solidsheet material`. Expected values are from the CRC Handbook of Chemistry and Physics."""

import re
import subprocess
import sys
import tomllib

import numpy as np
import pytest
import thermo

import solidsheet
from solidsheet.cli import main
from solidsheet.properties import Materials
from solidsheet.properties.databank.entries import material_text


def printed(name):
    tables = tomllib.loads(material_text(name))["materials"]
    (key,) = tables
    return Materials(tables)[key]


def test_a_pasted_table_runs(tmp_path, capsys, compare):
    assert main(["material", "propyl", "acetate"]) == 0
    case = """format = 1
        grid = { min = "0 mm", max = "1 mm", classes = 2 }
        feeds.cold = { liquid = { propyl_acetate = "1 kg/s" }, temperature = "20 degC" }
        units.heater = { type = "heater", inlet = "cold", outlet = "warm", outlet_temperature = "30 degC" }
        """
    (tmp_path / "case.toml").write_text(case + capsys.readouterr().out)
    duty = solidsheet.load(tmp_path / "case.toml").solve()["units.heater.duty"]
    compare("propyl acetate", "heat capacity, J/(mol K)", duty / 10 * 0.102133, 196.2, rel=0.02, origin="printed")


@pytest.mark.parametrize("name", ["ethanol", "Ethyl alcohol", "64-17-5", "C2H6O", "C2H5OH"])
def test_names_formulas_and_numbers_find_one_substance(name):
    assert printed(name).vapour_pressure(351.44) == pytest.approx(101325, rel=0.01)
    assert ("dimethyl ether" in material_text(name).replace("\n# ", " ")) == name.startswith("C2")


@pytest.mark.parametrize("name", ["1-butanol", "isopropanol", "cyclohexane", "water"])
def test_the_stated_misses_are_true(name):
    text, material, known = material_text(name), printed(name), thermo.Chemical(name, autocalc=False)
    checked = [(text, "antoine", material.vapour_pressure, known.VaporPressure, 1.0)]
    for phase in ("liquid", "gas"):
        ours, theirs = material.phase(phase).heat_capacity, getattr(known, f"HeatCapacity{phase.title()}")
        checked.append((text.split(f".{phase}]")[1], "heat_capacity", ours, theirs, 1e3 / known.MW))
    for part, key, ours, theirs, scale in checked:
        method, *numbers = re.search(rf"{key} = .*# (\w+) from (\d+) to (\d+) K, worst miss ([\d.]+) %", part).groups()
        low, high, stated = map(float, numbers)
        miss = max(abs(ours(t) / (scale * theirs.calculate(t, method)) - 1) for t in np.linspace(low, high, 77))
        assert stated - 0.12 < 100 * miss < stated + 0.01


def test_a_salt(compare):
    salt = printed("KBr")
    heat = (salt.phase("liquid").enthalpy(298.15) - salt.phase("solid").enthalpy(298.15)) * salt.molar_mass / 1e3
    compare("KBr", "heat of solution, kJ/mol", heat, 19.87, rel=0.01, origin="printed")
    brine = 1 / (0.2 / salt.density("liquid") + 0.8 / 1000)
    compare("KBr", "density of a 20 % solution, kg/m3", brine, 1160.1, rel=0.005, origin="printed")
    compare("KBr", "heat capacity, J/(mol K)", salt.phase("solid").heat_capacity(298.15) * 0.119, 52.3, rel=0.01)


def test_a_hydrate_is_one_however_it_is_asked_for():
    for name in ("CuSO4*5H2O", "7758-99-8", "Na2SO4_10H2O"):
        assert printed(name).is_hydrate
    vitriol = printed("CuSO4*5H2O")
    assert vitriol.phase("solid").formation_enthalpy * vitriol.molar_mass == pytest.approx(-2279.7e3, rel=0.01)
    assert "solid.formation_enthalpy" in vitriol.illustrative


def test_estimates_are_marked_and_gaps_are_left_open():
    assert {"solid.density", "solid.heat_capacity"} <= set(printed("paracetamol").illustrative)
    with pytest.raises(solidsheet.InputError, match=r"solid\.heat_capacity: is missing"):
        printed("ammonium persulfate")


@pytest.mark.parametrize("name", ["xyzzy", " ", "Na+", "0-00-0", "Xe", "*"])
def test_what_is_no_material_is_refused(name, capsys):
    assert main(["material", name]) == 2
    out, error = capsys.readouterr()
    assert not out and error.startswith("error: ")


def test_the_shipped_tables_are_those_that_it_prints():
    fitted = [name for name, material in Materials().items() if material.source.startswith("Fitted to chemicals")]
    assert len(fitted) > 20
    for name in fitted:
        shipped, again = Materials()[name], printed(name)
        assert shipped.atoms == again.atoms
        for phase, data in shipped.phases.items():
            assert data.enthalpy(330) == pytest.approx(again.phase(phase).enthalpy(330), abs=500), name
            assert (data.density or 0) == pytest.approx(again.phase(phase).density or 0, rel=0.005), name


def test_a_run_imports_neither_package():
    script = """
import sys
from solidsheet.cli import main
main(["run", "fluid_bed_dryer", "--set", "feeds.air.gas.unobtainium=1 kg/s"])
main(["run", "fluid_bed_dryer"])
print(sorted({"chemicals", "thermo", "fluids"} & set(sys.modules)))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.endswith("\n[]\n") and "`solidsheet material unobtainium`" in done.stderr
