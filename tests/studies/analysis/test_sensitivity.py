"""Exact derivatives on the shipped cases, in SI units.

The references are central differences of whole solves, with steps of 1e-5 of the input.
"""

import json

import numpy as np
import pytest

import solidsheet
from algebra import algebraic
from harness import solved
from solidsheet.cli import main
from solidsheet.solver import linear
from solidsheet.studies.core.derivatives import Linearization, derivatives

CUT, RECYCLE = "units.upper.cut_size", "streams.recycle.solids_flow"
STEP = 1e-5
PAIRS = {
    "urea_loop": [
        ("streams.product.d50", "feeds.seeds.size.mean"),
        ("streams.product.d90", "units.mill.power"),
        ("units.mill.power / streams.recycle.solids_flow", "units.lower.sharpness"),
    ],
    "classified_granulator": [
        ("quantities.load_ratio", "units.bed.classifier.cut_size"),
        ("streams.product.d50", "feeds.spray.liquid.urea"),
    ],
    "mgcl2_granulator": [
        ("feeds.air.gas.air", "units.bed.temperature"),
        ("streams.product.d50", "units.split.fraction"),
    ],
    "na2so4_plant": [
        ("streams.product.d50", "units.bed.breakage.size"),
        ("quantities.fuel_per_product", "feeds.liquor.liquid.water"),
    ],
    "znso4_granulator": [("streams.product.d50", "units.furnace.outlet_temperature")],
    "sulphide_roaster": [
        ("quantities.dust_loss", "units.cyclone.gas_velocity"),
        ("streams.dust.solids_flow", "units.roaster.temperature"),
    ],
    "fluid_bed_dryer": [
        ("streams.product.moisture", "units.heater.outlet_temperature"),
        ("streams.product.moisture", "feeds.wet.size.median"),
    ],
    "spray_dryer": [("streams.powder.moisture", "units.dryer.droplets.median")],
    "kno3_crystallizer": [
        ("streams.slurry.d50", "units.crystallizer.growth.rate_constant"),
        ("streams.slurry.solids_flow", "units.crystallizer.jacket_temperature"),
    ],
    "kno3_recrystallization": [
        ("quantities.recovery", "units.cooler.temperature"),
        ("quantities.product_impurity", "quantities.salt_fraction"),
    ],
    "phosphorite_grate": [("streams.calcine.solids_flow", "units.grate.gas_temperature")],
}


def central(plant, wrt, read):
    """The difference quotient of what `read` takes from a result."""
    here, sides = plant.get(wrt), []
    for factor in (1 + STEP, 1 - STEP):
        plant.set(wrt, here * factor)
        sides.append(read(plant.solve()))
    plant.set(wrt, here)
    return (sides[0] - sides[1]) / (2 * STEP * here)


def test_the_command_agrees_with_two_cold_solves(compare, capsys, tmp_path):
    assert main(["sensitivity", "urea_loop", "--of", RECYCLE, "--wrt", CUT, "--json", "--out", str(tmp_path)]) == 0
    result = json.loads(capsys.readouterr().out)
    above, below = (solved("urea_loop", {CUT: f"{2.5 * (1 + step)} mm"})[RECYCLE] for step in (STEP, -STEP))
    slope = (above - below) / (2 * STEP * 2.5e-3)
    compare("urea_loop", f"d {RECYCLE}/d {CUT}", result["sensitivities"][RECYCLE][CUT], slope, rel=1e-4)
    assert result["elasticities"][RECYCLE][CUT] == pytest.approx((above - below) / (above + below) / STEP, rel=1e-4)
    assert {"sensitivities.csv", f"tornado_{RECYCLE}.png"} <= {file.name for file in tmp_path.iterdir()}


@pytest.mark.parametrize("name", PAIRS)
def test_derivatives_agree_with_central_differences(name, compare):
    plant = solidsheet.load(name)
    result = plant.sensitivity(*zip(*PAIRS[name], strict=True))
    assert result.ok, result.message
    for of, wrt in PAIRS[name]:
        assert abs(result.extra["elasticities"][of][wrt]) > 1e-3
        slope = central(plant, wrt, lambda found, of=of: found[of])
        compare(name, f"d ({of})/d {wrt}", result.extra["sensitivities"][of][wrt], slope, rel=1e-4)


@pytest.fixture(scope="module")
def urea():
    return solidsheet.load("urea_loop", classes=40)


def test_all_derivatives_come_from_one_factorisation(urea, monkeypatch):
    of, factorisations, splu = [RECYCLE, "streams.product.solids_flow"], [], linear.splu
    urea.watch(of)
    urea.solve()
    monkeypatch.setattr(linear, "splu", lambda *given, **rest: factorisations.append(1) or splu(*given, **rest))
    slopes = dict(zip(urea.inputs(), derivatives(urea, of, urea.inputs())[1], strict=True))
    assert len(factorisations) == 1
    # Whatever the loop does, the product is the urea that is fed.
    assert slopes == pytest.approx({path: float(path.endswith(".urea")) for path in slopes}, abs=1e-9)


def test_second_derivatives(urea):
    of, wrt, weights = [RECYCLE, "streams.product.d50"], [CUT, "units.mill.power"], np.array([1.0, 20.0])
    expected = [central(urea, path, lambda _: weights @ derivatives(urea, of, wrt)) for path in wrt]
    np.testing.assert_allclose(Linearization(urea, of).second(weights, wrt), expected, rtol=1e-5)


def test_without_a_steady_state_there_are_no_derivatives():
    result = solidsheet.load("urea_loop", {"units.mill.power": "0.1 kW"}, 40).sensitivity(RECYCLE)
    assert result.status == "no_steady_state" and "sensitivities" not in result.extra


def test_a_derivative_that_does_not_exist_is_named():
    plant = algebraic({"a": 0, "b": 2, "unused": 1, "y": "sqrt(a) + b**2"})
    result = plant.sensitivity("quantities.y", ["quantities.a", "quantities.b", "quantities.unused"])
    assert list(result.to_dict()["sensitivities"]["quantities.y"].values()) == [None, 4, 0]
    assert result.warnings[-1].endswith("with respect to quantities.a")
