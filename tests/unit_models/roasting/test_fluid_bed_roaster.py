"""The fluidized bed roaster.

The references are the shrinking core in mixed flow, with and without elutriation, after Levenspiel (1999, chapter
26) and Kunii and Levenspiel (1991, chapter 18): closed forms, or their integrals by adaptive quadrature. The
kinetics are placeholders, so these check the equations and not a plant.
"""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.stats import gamma
from warning_codes import codes

import solidsheet
from harness import REFERENCE, case, check_unit, grid, solved
from solidsheet.properties.materials import Materials
from solidsheet.properties.reactions import read_reaction
from solidsheet.unit_models.roasting import shrinking_core

MIXED_FLOW = pd.read_csv(REFERENCE / "roasting_mixed_flow_conversion.csv")
#: A solid that reacts without a change of mass, in a gas that stays pure: 1e4 mol/m3 of solid and 10 of gas.
SOLID = {"formula": "C", "solid": {"density": "120.11 kg/m3", "heat_capacity": "700 J/(kg K)"}}
GAS = {"formula": "He", "gas": {"heat_capacity": "5000 J/(kg K)"}}
MATERIALS = {"raw": SOLID, "done": SOLID, "agent": GAS, "spent": GAS}
PRESSURE = f"{10 * 8.314462618 * 1000} Pa"
#: Classes of 0.1, 0.2 and 0.4 mm, an empty one between the last two, and the feed's shares in them.
EDGES, SHARES = np.array([0.05, 0.15, 0.25, 0.35, 0.45]), np.array([0.3, 0.4, 0.0, 0.3])
SIZES = [f"{d} mm" for d in (0.1, 0.2, 0.3, 0.4)]
KAPPA = np.array([4e-3, 1e-3, 0, 0])
OXIDE, SULPHATE = "ZnS + 3/2 O2 -> ZnO + SO2", "ZnS + 2 O2 -> ZnSO4"
PORTS = {"inlets": {"solids": "ore", "gas": "air"}, "outlets": {"solids": "calcine", "gas": "exhaust"}}


def textbook(film=None, ash=None, reaction=None, shares=SHARES, **table):
    """The burnout times are those of the 0.2 mm class, in s."""
    radius, record = 1e-4, {"equation": "raw + agent -> done + spent"}
    if film:
        table["film_coefficient"] = f"{1e3 * radius / (3 * film)} m/s"
    if ash:
        table["ash_diffusivity"] = f"{1e3 * radius**2 / (6 * ash)} m2/s"
    if reaction:
        record["rate_constant"] = f"{1e3 * radius / reaction} m/s"
    size = {"law": "sieve", "edges": [f"{e} mm" for e in EDGES], "shares": list(shares)}
    feeds = {"ore": {"solids": {"raw": "1 kg/min"}, "size": size}, "air": {"gas": {"agent": "1e5 kg/s"}}}
    unit = {"type": "fluid_bed_roaster", **PORTS, "reactions": [record], "temperature": "1000 K", "pressure": PRESSURE}
    unit |= {"holdup": "10 kg"} | table
    return case(grid("0.45 mm", 4, "0.05 mm"), feeds, {"unit": unit}, materials=MATERIALS)


def one_size(stay=600, **table):
    return solved(textbook(shares=[0, 1, 0, 0], holdup=f"{stay / 60} kg", **table))["units.unit.conversion"]


def carried_out(kappa=KAPPA):
    return {"model": "table", "sizes": SIZES, "constants": [f"{k} 1/s" for k in kappa]}


def by_size(result, name="unit"):
    v = next(v for node, v in result.solution.units.items() if node.name == name)
    return v, next(node for node in result.solution.units if node.name == name).model.profiles(v)["by_size"]


def converted(result, stream):
    return result[f"streams.{stream}.solids.done"] / result[f"streams.{stream}.solids_flow"]


def reaction_control(q):
    return 3 / q - 6 / q**2 + 6 * (1 - np.exp(-q)) / q**3


def time_to(z, film=0, ash=0, reaction=0):
    return film * (1 - z**3) + ash * (1 - 3 * z**2 + 2 * z**3) + reaction * (1 - z)


def zinc(air="4 kg/s", reactions=None, **table):
    feeds = {
        "ore": {
            "solids": {"ZnS": "1 kg/s", "SiO2": "0.1 kg/s", "water": "0.1 kg/s"},
            "size": {"law": "log_normal", "median": "0.2 mm", "geometric_std": 1.5},
        },
        "air": {"gas": {"air": air}},
    }
    unit = {"type": "fluid_bed_roaster", **PORTS, "reactions": reactions or [arrhenius(OXIDE)], "holdup": "10 t"}
    unit |= {} if "cooling_duty" in table else {"temperature": "900 degC"}
    return case(grid("1 mm", 6, "0.03 mm", "geometric"), feeds, {"unit": unit | table})


def arrhenius(equation, constant=0.02, energy=200):
    record = {"equation": equation, "rate_constant": f"{constant} m/s", "activation_energy": f"{energy} kJ/mol"}
    return record | {"reference_temperature": "900 degC"}


def test_one_size_in_mixed_flow(compare):
    for control, expected in (("film", 0.63212), ("ash", 0.83766), ("reaction", 0.79272)):
        compare("One resistance", f"conversion, {control} control", one_size(**{control: 600}), expected, abs=1e-4)
    compare("Ash control, long stay", "conversion", one_size(3600, ash=1200), 0.93805, abs=1e-4)
    compare("Ash and reaction", "conversion", one_size(1800, ash=600, reaction=600), 0.86863, abs=1e-4)


def test_three_sizes(compare):
    document = textbook(reaction=600)
    result = solved(document)
    conversions = by_size(result)[1]["conversion of raw []"]
    for k, expected in ((0, 0.88653), (1, 0.79272), (3, 0.64850)):
        compare("Three sizes", f"conversion at {SIZES[k]}", conversions[k], expected, abs=1e-4)
    compare("Three sizes", "overall conversion", result["units.unit.conversion"], 0.77760, abs=1e-4)
    assert result["streams.calcine.mass_fractions"][2] == pytest.approx(0, abs=1e-12)
    result = solved(document | {"specify": {"free": ["units.unit.holdup"], "fix": {"units.unit.conversion": 0.95}}})
    compare("Three sizes", "stay for 95 %, s", result["units.unit.residence_time"], 3275, rel=1e-3)


def test_elutriation(compare):
    result = solved(textbook(reaction=600, elutriation=carried_out()))
    compare("With elutriation", "overflow per feed", 60 * result["streams.calcine.solids_flow"], 0.54624, rel=5e-4)
    for k, expected in ((0, 203.65), (1, 523.45), (3, 1098.42)):
        compare(
            "With elutriation", f"stay at {SIZES[k]}, s", by_size(result)[1]["mean stay [s]"][k], expected, rel=5e-4
        )
    compare("With elutriation", "overall conversion", result["units.unit.conversion"], 0.75600, rel=5e-4)
    compare("With elutriation", "conversion of the overflow", converted(result, "calcine"), 0.76811, rel=5e-4)
    compare("With elutriation", "conversion of the dust", converted(result, "exhaust"), 0.74141, rel=5e-4)


def test_a_given_withdrawal_rate_with_a_scaled_table_of_elutriation():
    """The table is level below its first size, and straight between the two."""
    table = {"model": "table", "sizes": ["0.15 mm", "0.4 mm"], "constants": ["2e-3 1/s", "0 1/s"], "factor": 1.5}
    result = solved(textbook(reaction=600, elutriation=table, withdrawal_rate="1e-3 1/s"), {"units.unit.holdup": None})
    kappa = 1.5 * np.array([2e-3, 1.6e-3, 0.8e-3, 0])
    held, burnout = SHARES / 60 / (1e-3 + kappa), np.array([300, 600, 900, 1200])
    for name, expected in {
        "holdup": held.sum(),
        "bed_mass": held.sum(),
        "carry_over": kappa @ held,
        "residence_time": 60 * held.sum(),
        "conversion": SHARES @ reaction_control(burnout * (1e-3 + kappa)),
    }.items():
        assert result[f"units.unit.{name}"] == pytest.approx(expected, rel=1e-5), name


def with_cyclone(mixer=False):
    document = textbook(reaction=600, elutriation=carried_out(), particle_density="2000 kg/m3")
    units = document["units"]
    units["cyclone"] = {"type": "cyclone", "inlet": "exhaust", "outlets": {"dust": "dust", "gas": "clean"}}
    units["cyclone"] |= {"swirl": "mixed", "d100": "0.08 mm"}
    if mixer:
        units["join"] = {"type": "mixer", "inlets": ["ore", "dust"], "outlet": "both"}
    units["unit"]["inlets"] = PORTS["inlets"] | ({"solids": "both"} if mixer else {"dust": "dust"})
    return solved(document)


def test_a_cyclone_acts_as_less_elutriation(compare):
    sizes = np.array([0.1, 0.2, 0.3, 0.4])
    kappa = KAPPA * np.exp(-((sizes / 0.08) ** 2))
    rate = brentq(lambda k: (SHARES / 60 / (k + kappa)).sum() - 10, 1e-6, 1)
    stays = 1 / (rate + kappa)
    conversions = reaction_control(3000 * sizes / stays)
    result = with_cyclone()
    compare("With a cyclone", "overflow, kg/s", result["streams.calcine.solids_flow"], 10 * rate, rel=1e-6)
    compare("With a cyclone", "overall conversion", result["units.unit.conversion"], SHARES @ conversions, rel=1e-6)
    overflow = np.average(conversions, weights=SHARES * stays)
    compare("With a cyclone", "conversion of the overflow", converted(result, "calcine"), overflow, rel=1e-6)
    assert 1.001 < (1 - converted(with_cyclone(mixer=True), "calcine")) / (1 - overflow) < 4 / 3


def test_the_table_of_mixed_flow():
    q, none = MIXED_FLOW["tau_over_tbar"].to_numpy(), np.zeros(len(MIXED_FLOW))
    for control in shrinking_core.Burnout._fields:
        times = shrinking_core.Burnout(none, none, none)._replace(**{control: q})
        np.testing.assert_allclose(1 - shrinking_core.left_in_mixed_flow(times), MIXED_FLOW[f"X_{control}"], atol=2e-6)


@given(st.lists(st.floats(-8, 1.5), min_size=3, max_size=3))
def test_mixed_control_matches_adaptive_quadrature(exponents):
    times = 10.0 ** np.array(exponents)
    expected = quad(lambda z: -3 * z**2 * np.expm1(-time_to(z, *times)), 0, 1, epsabs=0, epsrel=1e-10)[0]
    assert shrinking_core.left_in_mixed_flow(shrinking_core.Burnout(*times[:, None])) == pytest.approx(expected, 1e-6)


def test_other_residence_times(compare):
    plug = one_size(reaction=1200, mixing={"model": "plug"})
    compare("Roaster, plug flow", "conversion at half the burnout time", plug, 1 - 0.5**3, abs=1e-6)
    assert one_size(ash=300, mixing={"model": "plug"}) == pytest.approx(1, abs=1e-8)
    expected = quad(lambda z: 3 * z**2 * gamma.sf(time_to(z, 0, 500, 400), 3, scale=200), 0, 1)[0]
    cells = one_size(ash=500, reaction=400, mixing={"model": "cells", "cells": 3})
    compare("Roaster, 3 cells", "conversion under mixed control", cells, expected, abs=1e-3)


def test_two_solids_each_with_its_own_gas():
    """In plug flow under film control, X = t/tau. The gases are 1/4 and 3/4 of the whole, and the second b is 1/2."""
    document = textbook(film=900, shares=[0, 1, 0, 0], mixing={"model": "plug"})
    document["materials"] = MATERIALS | {"other": SOLID, "second": GAS}
    document["feeds"]["ore"]["solids"] = {"raw": "0.5 kg/min", "other": "0.5 kg/min"}
    document["feeds"]["air"]["gas"] = {"agent": "1e5 kg/s", "second": "3e5 kg/s"}
    document["units"]["unit"]["reactions"].append({"equation": "other + 2 second -> done + 2 spent"})
    result = solved(document)
    left = [120 * result[f"streams.calcine.solids.{name}"] for name in ("raw", "other")]
    assert left == pytest.approx([1 - 600 / 900 / 4, 1 - 600 / 900 * 3 / 8], rel=1e-5)
    assert result["units.unit.gas_fraction"] == pytest.approx(0.25, rel=1e-5)


def test_more_ages_come_closer():
    expected = quad(lambda z: 3 * z**2 * gamma.sf(time_to(z, reaction=900), 3, scale=200), 0, 1)[0]
    mixing = {"model": "backflow", "cells": 3, "backflow": 0}
    few, many = (abs(one_size(reaction=900, mixing=mixing, ages=ages) - expected) for ages in (10, 48))
    assert many < 1e-5 < few


def test_the_bed_works_at_the_oxygen_it_leaves(compare):
    result = solved(zinc("2.3 kg/s"))
    v, table = by_size(result)
    moles = {name: v.materials[name].moles(flow) for name, flow in v.outlets["gas"].gas.items()}
    concentration = moles["O2"] / sum(moles.values()) * 101325 / (8.314462618 * 1173.15)
    burnout = 4040 / 0.09744 * table["size [m]"] / 2 / (2 / 3 * 0.02 * concentration)
    stay = 1e4 / result["streams.calcine.solids_flow"]
    expected = np.array(result["streams.ore.mass_fractions"]) @ reaction_control(burnout / stay)
    compare("Roaster, lean gas", "conversion of ZnS", result["units.unit.conversion"], expected, rel=1e-6)


def test_a_starved_bed_converts_what_its_oxygen_allows():
    result = solved(zinc("1 kg/s"))
    assert result["units.unit.conversion"] == pytest.approx(0.2316 / 32 / 1.5 * 97.44, rel=0.01)
    assert codes(result) == ["operating_limit"]
    target = {"specify": {"free": ["units.unit.holdup"], "fix": {"units.unit.conversion": 0.9}}}
    result = solidsheet.load(zinc("1 kg/s") | target).solve()
    assert result.status == "infeasible"
    assert "of O2" in result.message


def test_heat_of_reaction(compare):
    document = zinc(reactions=[{"equation": OXIDE, "rate_constant": "1 m/s"}], temperature="25 degC")
    document["feeds"]["ore"] |= {"temperature": "25 degC", "solids": {"ZnS": "1 mol/s"}}
    document["feeds"]["air"]["temperature"] = "25 degC"
    result = solved(document)
    compare("Roaster, heat", "cooling at 25 degC, J/mol ZnS", result["units.unit.cooling_duty"], 441.3e3, rel=1e-3)
    assert result["units.unit.reaction_heat"] == pytest.approx(result["units.unit.cooling_duty"])


def test_a_given_duty_finds_the_lit_bed_or_the_cold_one():
    duty = solved(zinc("3 kg/s"))["units.unit.cooling_duty"]
    assert solved(zinc("3 kg/s", cooling_duty=f"{duty} W"))["units.unit.temperature"] == pytest.approx(1173.15)
    out = solved(zinc("30 kg/s", cooling_duty="0 W"))
    assert out["units.unit.temperature"] < 293.15
    assert solidsheet.load(zinc(cooling_duty="1 GW")).solve().status == "infeasible"


def test_a_transient_washes_in_a_tracer_and_ends_at_the_steady_state(compare):
    document, path = textbook(reaction=600), "feeds.ore.solids.SiO2"
    document["feeds"]["ore"]["solids"]["SiO2"] = "0 kg/min"
    steps = {path: "0.25 kg/min", "feeds.ore.solids.raw": "0.75 kg/min"}
    changes = [{"path": key, "at": 0, "to": flow} for key, flow in steps.items()]
    record = ["streams.calcine.solids.SiO2", "units.unit.conversion"]
    result = solidsheet.load(document).transient(times=[0, 600, 12000], changes=changes, record=record)
    assert result.status == "solved", result.message
    tracer, conversion = (result.extra["transient"]["series"][key] for key in record)
    compare("Roaster, transient", "tracer after one mean stay", 240 * tracer[-2], 1 - np.exp(-1), rel=1e-3)
    assert conversion[-1] == pytest.approx(0.77760, abs=1e-4)


def test_with_a_given_duty_the_bed_stores_heat():
    """Too cold to react, the temperature relaxes at the heat capacity flow over that of the bed."""
    document = textbook(reaction=1e15, cooling_duty="0 W")
    del document["units"]["unit"]["temperature"]
    document["feeds"]["air"]["gas"]["agent"] = "0.01 kg/s"
    flow, step = 0.01 * 5000 + 700 / 60, {"path": "units.unit.cooling_duty", "at": 0, "to": "-1 kW"}
    result = solidsheet.load(document).transient(until=7000 / flow, changes=[step])
    assert result["units.unit.temperature"] - 293.15 == pytest.approx(1000 / flow * (1 - np.exp(-1)), rel=1e-3)


def test_a_gas_too_cold_to_react():
    result = solved(zinc(temperature="100 degC"))
    assert result["streams.calcine.solids.ZnS"] == pytest.approx(1, abs=1e-9)
    assert result["streams.exhaust.gas.water"] == pytest.approx(0.1)
    assert codes(result) == ["no_effect"]


@pytest.mark.parametrize("celsius", [650, 900])
def test_competing_reactions_split_as_their_rates(celsius):
    reactions = [arrhenius(OXIDE), arrhenius(SULPHATE, 0.005, 60)]
    result = solved(zinc(reactions=reactions, temperature=f"{celsius} degC", ash_diffusivity="1e-6 m2/s"))
    ratio = (0.005 / 2) / (0.02 / 1.5) * np.exp(140e3 / 8.314462618 * (1 / (celsius + 273.15) - 1 / 1173.15))
    made = result["streams.calcine.solids.ZnSO4"] / 161.436, result["streams.calcine.solids.ZnO"] / 81.379
    assert made[0] / made[1] == pytest.approx(ratio, rel=1e-4)


@pytest.mark.parametrize(
    ("factor", "changes"), [(1, {}), (0.4, {"units.unit.holdup": None, "units.unit.withdrawal_rate": "1e-4 1/s"})]
)
def test_geldart_elutriation(factor, changes):
    elutriation = {"model": "geldart", "factor": factor}
    result = solved(zinc(area="10 m2", elutriation=elutriation, particle_density="4000 kg/m3"), changes)
    v, table = by_size(result)
    density, speed, d = v.gas_density, result["units.unit.gas_velocity"], table["size [m]"]
    assert speed == pytest.approx((4 / 0.02896 + 0.1 / 0.018015) * 8.3145 * 1173.15 / 101325 / 10, rel=1e-3)
    archimedes = 9.81 * d**3 * density * (4000 - density) / v.gas_viscosity**2
    terminal = archimedes / (18 + 0.591 * archimedes**0.5) * v.gas_viscosity / (density * d)
    expected = 23.7 * density * speed * np.exp(-5.4 * terminal / speed) * 10 * table["share of the bed []"]
    np.testing.assert_allclose(v.outlets["gas"].by_class, factor * expected, rtol=1e-6, atol=1e-12)


def test_a_bed_that_blows_out_or_lies_still_says_so():
    result = solidsheet.load(textbook(reaction=600, elutriation=carried_out([0.1] * 4))).solve()
    assert result.status == "no_steady_state"
    assert "the bed empties" in result.message
    assert codes(solved(zinc(area="5000 m2"))) == ["not_fluidized"]


def test_the_harness_on_a_slurry_feed_with_two_minerals():
    reactions = [arrhenius(OXIDE), {"equation": "2 FeS2 + 5.5 O2 -> Fe2O3 + 4 SO2"}]
    document = zinc(reactions=reactions, ash_diffusivity="1e-6 m2/s", area="20 m2", elutriation={"model": "geldart"})
    document["grid"]["classes"] = 3
    document["materials"] = {name: {**SOLID, "formula": name} for name in ("FeS2", "Fe2O3")}
    document["feeds"]["ore"]["solids"]["FeS2"] = "0.1 kg/s"
    document["feeds"]["ore"]["liquid"] = {"water": "0.2 kg/s", "ZnSO4": "0.02 kg/s"}
    result = check_unit(document)
    assert result["streams.calcine.solids.ZnSO4"] + result["streams.exhaust.solids.ZnSO4"] == pytest.approx(0.02)
    assert result["streams.exhaust.gas.water"] == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("reactions", "words"),
    [
        ([arrhenius("ZnS + O2 -> ZnO + SO2")], "O has 2 on the left and 3 on the right"),
        ([arrhenius("ZnS + 1.5 O2 = ZnO + SO2")], "cannot read the reaction"),
        ([arrhenius("ZnS + -1.5 O2 -> ZnO + SO2")], "cannot read the reaction"),
        ([arrhenius("ZnS + 1.5 O2 -> Zn0 + SO2")], "Zn0"),
        ([arrhenius("ZnO + SO2 + 0.5 O2 -> ZnSO4")], "one solid and one gas"),
        ([{"equation": OXIDE}], "too few specifications"),
        ([arrhenius(OXIDE), {"equation": SULPHATE}], "each needs a rate_constant"),
    ],
)
def test_bad_chemistry_is_refused(reactions, words):
    with pytest.raises(solidsheet.InputError, match=words):
        solidsheet.load(zinc(reactions=reactions))


@given(st.integers(1, 99))
def test_any_blend_of_balanced_reactions_conserves_mass(percent):
    s, materials = percent / 100, Materials()
    text = f"ZnS + {1.5 + s / 2:.3f} O2 -> {s} ZnSO4 + {1 - s:.2f} ZnO + {1 - s:.2f} SO2"
    yields = read_reaction(text, materials).yields(materials, "ZnS")
    assert sum(yields.values()) == pytest.approx(0, abs=1e-12)
    assert yields["ZnSO4"] == pytest.approx(s * 161.436 / 97.44)


def test_the_shipped_case_solves_and_optimises():
    plant = solidsheet.load("sulphide_roaster")
    before = plant.solve()
    assert (before.status, before.warnings) == ("solved", [])
    best = plant.optimize()
    assert (best.status, best.warnings) == ("optimal", [])
    assert best["units.roaster.conversion"] == pytest.approx(0.985, abs=1e-6)
    assert best.objective < 0.5 * before["quantities.blower_power"]
    assert max(best.balances.values()) < 1e-8


@pytest.mark.parametrize("mixing", [{"model": "mixed"}, {"model": "cells", "cells": 2}])
def test_a_bed_with_no_gas_at_all_passes_its_solids_on(mixing):
    """Even in a loop, where Newton's method has to move it."""
    document = zinc("0 kg/s", mixing=mixing, ash_diffusivity="3e-6 m2/s")
    del document["feeds"]["ore"]["solids"]["water"]
    document["units"]["unit"]["inlets"] = {"solids": "both", "gas": "air"}
    document["units"]["split"] = {"type": "splitter", "inlet": "calcine", "outlets": ["back", "out"], "fraction": 0.97}
    document["units"]["join"] = {"type": "mixer", "inlets": ["ore", "back"], "outlet": "both"}
    result = solved(document)
    assert result["streams.out.solids.ZnS"] == pytest.approx(1, abs=1e-7)
    assert "starved of O2" in result.warnings[0]


def test_a_bed_with_returned_dust_stands_without_feed():
    """It keeps all that is not lost as dust, and turns its ZnS to ZnO."""
    plant = solidsheet.load("sulphide_roaster", classes=8)
    before = plant.solve()
    steps = [{"path": f"feeds.concentrate.solids.{name}", "at": 0, "to": "0 kg/s"} for name in ("ZnS", "SiO2", "water")]
    result = plant.transient(until="10 h", changes=steps)
    assert result.status == "solved", result.message
    assert result["streams.calcine.solids_flow"] == pytest.approx(0, abs=1e-7)
    sulphide = before["streams.calcine.solids.ZnS"] / before["streams.calcine.solids_flow"]
    assert 0.98 < result["units.roaster.bed_mass"] / 6e4 < 1 - sulphide * (1 - 81.38 / 97.44)


@pytest.mark.parametrize("gas", [True, False])
def test_another_solvent_is_named(gas):
    ethanol = {"formula": "C2H6O", "liquid": {"density": "789 kg/m3", "heat_capacity": "2440 J/(kg K)"}}
    ethanol |= {"gas": {"heat_capacity": "1420 J/(kg K)", "formation_enthalpy": "42.8 kJ/mol"}} if gas else {}
    result = solved(zinc(), {"materials.ethanol": ethanol, "feeds.ore.liquid": {"ethanol": "10 g/s"}})
    assert codes(result) == ["not_modelled"]
    assert "of ethanol" in result.warnings[0]


@pytest.mark.parametrize(
    ("document", "status"),
    [
        (zinc(cooling_duty="1 GW"), "infeasible"),
        (zinc(cooling_duty="600 kW"), None),
        (textbook(reaction=600, elutriation=carried_out([0.1] * 4)), "no_steady_state"),
        (textbook(reaction=600, elutriation=carried_out([1e-3] * 4)), None),
    ],
)
def test_bounds_prove_only_what_is_so(document, status):
    plant = solidsheet.load(document)
    assert plant.solve().ok == (status is None)
    unit = plant.model.fs.units.unit
    v = unit.numbers(0)
    unit.prove(v)
    assert (v.rejection and v.rejection[0]) == status
