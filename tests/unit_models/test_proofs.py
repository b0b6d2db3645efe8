"""A unit's `prove` rejects a case just beyond a bound worked out by hand, and is silent just inside it."""

import pytest

import solidsheet
from beds import ONE_SIZE, bed
from harness import INPUTS, case, grid, normal
from solidsheet.flowsheets.startup import Startup

BRINE = {"liquid": {"KNO3": "0.1 kg/s", "water": "0.9 kg/s"}, "temperature": "60 degC"}
BOILER = {
    "type": "crystallizer",
    "inlet": "feed",
    "outlets": {"slurry": "slurry", "vapour": "vapour"},
    "crystal": "KNO3",
}
BOILER |= {
    "mode": "equilibrium",
    "size": normal("1 mm", "0.2 mm"),
    "temperature": "60 degC",
    "boiling_point_rise": "0 K",
}
TEE = {"type": "splitter", "inlet": "feed", "outlets": ["a", "b"]}
TANK = {"type": "dissolver", "inlets": ["feed", "air"], "outlet": "out"}
SPRAYED = {"type": "granulator", "inlets": {"spray": "feed", "gas": "air"}, "outlets": {"gas": "exhaust"}}
SPRAYED |= {
    "inert": {"diameter": "1 mm"},
    "particle_density": "2680 kg/m3",
    "bed_height": "0.3 m",
    "temperature": "60 degC",
}


def alone(unit, **feeds):
    return case(grid("3 mm", 10), {"feed": BRINE, **feeds}, {"unit": unit})


def proofs(document, changes):
    startup = Startup(solidsheet.load(document, changes).network)
    startup.run(1)
    found = []
    for node, v in startup.scopes.items():
        v.rejection = None
        if hasattr(node.model, "prove"):
            node.model.prove(v)
        found += [v.rejection[0]] if v.rejection else []
    return found


@pytest.mark.parametrize(
    ("document", "path", "inside", "beyond", "status"),
    [
        (alone(TEE), "units.unit.flow", "1 kg/s", "1.001 kg/s", "infeasible"),
        (alone(BOILER), "units.unit.evaporation", "0.899 kg/s", "0.901 kg/s", "infeasible"),
        # Crystallizing all the salt would give 34.5 kW.
        (alone(BOILER), "units.unit.heat_duty", "0 W", "-36 kW", "infeasible"),
        (alone(TANK, air={"gas": {"air": "0 kg/s"}}), "units.unit.heat_duty", "0 W", "-2 MW", "infeasible"),
        # Air saturated at 60 degC holds 0.152 kg/kg.
        (alone(SPRAYED, air={"gas": {"air": "1 kg/s"}}), "feeds.air.gas.air", "6 kg/s", "5.8 kg/s", "infeasible"),
        (alone(SPRAYED, air={"gas": {"air": "7 kg/s"}}), "units.unit.moisture", 8.99, 9.01, "infeasible"),
        (
            INPUTS / "faults" / "near_the_limit.toml",
            "feeds.spray.liquid.salt",
            "968 kg/h",
            "962 kg/h",
            "no_steady_state",
        ),
        (
            bed(grid("4 mm", 30), 1e-4, 0, ONE_SIZE, holdup="100 kg"),
            "units.bed.nuclei",
            {"share": 0.1, "size": ONE_SIZE},
            {"share": 0, "size": ONE_SIZE},
            "no_steady_state",
        ),
    ],
)
def test_a_bound_is_sharp(document, path, inside, beyond, status):
    assert proofs(document, {path: inside}) == []
    assert proofs(document, {path: beyond}) == [status]
