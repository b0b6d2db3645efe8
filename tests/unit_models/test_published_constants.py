"""Published constants of roasting and of impact, entered as they stand.

They are those of Kunii and Levenspiel (1991), chapter 18, and of Vogel and Peukert (2003). Each is compared with its
own law's solution.
"""

import numpy as np
import pytest
from published import published
from scipy.integrate import quad

from harness import case, grid, solved


@pytest.mark.parametrize("example", [1, 5])
def test_zinc_sulphide(compare, example):
    name, (law, k) = f"surface rate constant (example {example})", published("ZnS")
    feeds = {"ore": {"solids": {"ZnS": "1 mol/s"}, "size": {"law": "one_size", "diameter": "1.5 mm"}}}
    feeds["air"] = {"gas": {"O2": "1e4 mol/s", "N2": "9e4 mol/s"}, "temperature": "900 degC"}
    reaction = {"equation": "2 ZnS + 3 O2 -> 2 ZnO + 2 SO2", "rate_constant": law[name]}
    unit = {"type": "fluid_bed_roaster", "inlets": {"solids": "ore", "gas": "air"}, "temperature": "900 degC"}
    unit |= {"outlets": {"solids": "calcine", "gas": "gas"}, "withdrawal_rate": "1 1/h"}
    unit |= {"reactions": [reaction], "ash_diffusivity": law["ash diffusivity"]}
    result = solved(case(grid("3 mm", 3), feeds, {"bed": unit}), {"materials.ZnS.solid.density": "4130 kg/m3"})
    supply = 2 / 3 * 0.1 * 101325 / (8.314463 * 1173.15) / (4130 / 0.09744)
    surface, ash = 0.75e-3 / k[name] / supply, 0.75e-3**2 / (6 * k["ash diffusivity"]) / supply
    left = quad(lambda z: -3 * z**2 * np.expm1(-(surface * (1 - z) + ash * (1 - 3 * z**2 + 2 * z**3)) / 3600), 0, 1)[0]
    compare(f"ZnS, example {example}", "unconverted share", 1 - result["units.bed.conversion"], left, rel=0.01)


@pytest.mark.parametrize("size", [0.15e-3, 1.05e-3])
def test_limestone_under_impact(compare, size):
    """The finer particles are below their threshold. A fragment of two stays in its class by 1 - (edge/size)^6."""
    law, k = published("limestone impact")
    selection = {"law": "vogel_peukert", "resistance": law["f_mat"], "energy": "2 kJ/kg"}
    selection["threshold_times_size"] = law["size times threshold energy"]
    unit = {"type": "crusher", "inlet": "stone", "outlet": "broken", "model": "one_pass"}
    unit |= {"selection": selection, "breakage": {"law": "binary"}}
    feeds = {"stone": {"solids": {"CaCO3": "1 kg/s"}, "size": {"law": "one_size", "diameter": f"{size} m"}}}
    fractions = solved(case(grid("1.2 mm", 12), feeds, {"mill": unit}))["streams.broken.mass_fractions"]
    broken = (1 - fractions[int(size / 1e-4)]) / (1 - 0.5e-4 / size) ** 6
    expected = 1 - np.exp(-k["f_mat"] * max(size * 2000 - k["size times threshold energy"], 0))
    compare(f"Limestone of {1e3 * size:g} mm", "share broken", broken, expected, abs=1e-4)
