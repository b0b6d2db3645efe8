"""What changes the granules in a bed: growth, overspray, discharge, elutriation, breakage and agglomeration."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from solidsheet.data.errors import InputError
from solidsheet.population import growth
from solidsheet.population.grid import SizeGrid
from solidsheet.properties.stream import TRACE, added
from solidsheet.solver.functions import Value, exp, log, logistic, stack, total, where_less
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Input, Option, When, named_grid
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.granulation import breakage
from solidsheet.unit_models.granulation.balance import Supply
from solidsheet.unit_models.granulation.hydrodynamics import terminal_velocity
from solidsheet.unit_models.laws.agglomeration import agglomeration_law, agglomeration_terms
from solidsheet.unit_models.laws.elutriation import geldart_constants
from solidsheet.unit_models.laws.partition import partition, partition_curve
from solidsheet.unit_models.laws.size_laws import check_inside, mass_fractions, size_law

__all__ = [
    "NOT_INERT",
    "PARAMETERS",
    "check_sizes",
    "coating",
    "discharged_share",
    "dust_grid",
    "elutriation_rates",
    "growth_shape",
    "is_batch",
    "new_particles",
    "overspray",
    "population_balance",
    "short_of_middle",
    "validate",
]

NOT_INERT = When("inert.diameter", False)
_LINEAR, _POWER, _CUT = When("growth.law", "linear"), When("growth.law", "power"), When("elutriation.law", "cut")

PARAMETERS = (
    Option("growth.law", ("constant", "linear", "power"), "How growth depends on size", "constant"),
    Input("growth.slope", "1/m", "b in G (1 + b d)", at_least=0, when=_LINEAR),
    Input("growth.exponent", "", "p in G (d/d_ref)^p", when=_POWER),
    Input("growth.reference_size", "m", "d_ref", 1e-3, above=0, when=_POWER),
    Input("dust.share", "", "Share of the solute that leaves as dust", None, at_least=0, at_most=1, when=NOT_INERT),
    *size_law("dust.size", "Size distribution of that dust", required=False),
    Option("dust.grid", named_grid, "The grid of the solids in the off-gas, if not the bed's", None),
    Input("nuclei.share", "", "Share of the solute that stays as new particles", None, at_least=0, at_most=1),
    *size_law("nuclei.size", "Size distribution of those particles", when=When("nuclei.share")),
    *partition_curve("classifier.", required=False),
    Option("elutriation.law", ("geldart", "cut"), "How fast each size is blown out", None),
    Input(
        "elutriation.factor", "", "Multiplies Geldart's rate", 1.0, at_least=0, when=When("elutriation.law", "geldart")
    ),
    Input("elutriation.rate", "1/s", "Share of the finest particles blown out per time", at_least=0, when=_CUT),
    Input("elutriation.cut_size", "m", "Size that is blown out at half that rate", above=0, when=_CUT),
    Input("elutriation.sharpness", "", "Exponent of the cut", above=0, when=_CUT),
    *breakage.PARAMETERS,
    *agglomeration_law("1/s", "beta_0: how often a granule joins another, if all have the reference size"),
)


def is_batch(v: Scope) -> bool:
    """Whether the case gives the bed no discharge."""
    return v.settings.values.get("withdrawal_rate") == 0


def growth_shape(v: Scope, grid: SizeGrid) -> Value:
    """The growth rate at each class's upper edge, over the unit's `growth_rate`."""
    match v["growth.law"]:
        case "linear":
            return 1 + grid.edges[1:] * v["growth.slope"]
        case "power":
            return exp(log(grid.edges[1:] / v["growth.reference_size"]) * v["growth.exponent"])
        case _:
            return 1


def coating(v: Scope, fed: Supply) -> dict[str, Value]:
    """The solute that coats the granules."""
    lost = [v[name] for name in ("dust.share", "nuclei.share") if v.has(name)]
    return {name: flow * (1 - total(lost)) for name, flow in fed.solute.items()} if lost else fed.solute


def new_particles(v: Scope, fed: Supply) -> dict[str, np.ndarray]:
    """The particles fed, and the overspray that stays as nuclei."""
    if not v.has("nuclei.share"):
        return fed.particles
    nuclei = mass_fractions(v.table("nuclei.size"), fed.grid) * v["nuclei.share"]
    return added([fed.particles, {name: nuclei * flow for name, flow in fed.solute.items()}])


def dust_grid(v: Scope, fed: Supply) -> SizeGrid:
    """The grid of the solids in the off-gas."""
    return v["dust.grid"] or fed.grid


def overspray(v: Scope, fed: Supply) -> dict[str, np.ndarray]:
    """The solute that leaves as dust, by class of `dust_grid`. In an inert bed that is all of it."""
    inert = v.has("inert.diameter")
    if not inert and v.has("dust.share") != v.has("dust.size.law"):
        raise InputError("is missing", "dust.share" if v.has("dust.size.law") else "dust.size")
    grid = dust_grid(v, fed)
    if v.has("dust.size.law"):
        dust = mass_fractions(v.table("dust.size"), grid) * (1 if inert else v["dust.share"])
    elif inert:
        dust = np.eye(1, len(grid))[0]
    else:
        return {}
    return {name: dust * flow for name, flow in fed.solute.items()}


def discharged_share(v: Scope, grid: SizeGrid) -> np.ndarray:
    """The share of each size that the discharge's classifier lets out."""
    return partition(v.table("classifier"), grid) if v.has("classifier.curve") else np.ones(len(grid))


def short_of_middle(v: Scope, grid: SizeGrid, speeds: Value, withdrawal: Value) -> Value:
    """How far below the middle of each class those granules stay that have just passed an ideal cut, or None.

    They leave at about G/K above the cut. Where that is less than a class, counting them at its middle would ask for
    more solute than the plant needs. The correction is whole at G = 0, and fades out at G = K times the width.
    """
    if not v.has("classifier.curve") or v["classifier.curve"] != "ideal":
        return None
    shares = discharged_share(v, grid)
    step = stack(0.0, shares[1:] - shares[:-1])
    reach = grid.widths * withdrawal
    fading = where_less(stack(speeds), reach, (1 - stack(speeds) / (reach + 1e-30)) ** 2, 0.0)
    return where_less(step, 0.5, 0.0, (step - 0.5) * fading * grid.widths)


def elutriation_rates(v: Scope, grid: SizeGrid) -> np.ndarray:
    """The share of each class that the gas carries out, in 1/s."""
    law = v.table("elutriation")
    if law["law"] == "cut":
        return logistic(log(grid.diameters / law["cut_size"]) * -law["sharpness"]) * law["rate"]
    if "gas" not in v.inlets:
        raise InputError("geldart needs a gas inlet", "elutriation.law")
    settling, area = terminal_velocity(v, grid.diameters), v.freeboard_ratio * v.grid_area
    return geldart_constants(v, settling, v.freeboard_velocity, v.off_gas_density, area / v.bed_mass)


def population_balance(
    v: Scope, fed: Supply, masses: Mapping[str, np.ndarray], total_mass: Value, leaving: Mapping[str, np.ndarray]
) -> dict[str, np.ndarray]:
    """The change of each component's mass in each class. `total_mass` is the sum of all `masses`."""
    grid, born = fed.grid, new_particles(v, fed)
    changes = {name: born.get(name, 0.0) - leaving[name] for name in masses}
    by_class = sum(masses.values(), np.zeros(len(grid)))
    if fed.solute:
        coat = coating(v, fed)
        sprayed = v.define("deposition", total(coat.values()), "kg/s", "Solid that coats the particles")
        growth_rate = v.unknown("growth_rate", lower=0, nominal=1e-12)
        speeds = growth_shape(v, grid) * growth_rate
        rates = growth.passage_rates(grid, by_class / total_mass, speeds)
        deposit = growth.deposit_rates(grid, rates, by_class, short_of_middle(v, grid, speeds, v.withdrawal_rate))
        v.equation("growth_closure", total(deposit), sprayed)
        for name, mass in masses.items():
            layer = deposit * (coat.get(name, 0.0) / (sprayed + TRACE))
            changes[name] = changes[name] + growth.growth_term(rates, mass) + layer
    else:
        v.result("growth_rate", 0.0)
    if v.has("breakage.form"):
        change = breakage.breakage(v, grid)
        changes = {name: changes[name] + change(name, mass) for name, mass in masses.items()}
    if v.has("agglomeration.kernel") and masses:
        # Collisions are counted per particle in the bed, so the density cancels.
        count = v.define("count", total(by_class / grid.volumes), "kg/m3", "Number of granules times their density")
        joined = agglomeration_terms(v.table("agglomeration"), grid, list(masses.values()), 1.0, count)
        changes = {name: changes[name] + term for name, term in zip(masses, joined, strict=True)}
    return changes


def _size_laws(v: Scope, fed: Supply) -> list[tuple[str, SizeGrid]]:
    laws = [("dust.size", dust_grid(v, fed)), ("nuclei.size", fed.grid)]
    return [(key, grid) for key, grid in laws if v.has(f"{key}.law")]


def validate(v: Numbers, fed: Supply) -> None:
    """Raise InputError if the overspray or the fragments do not add up, or miss the grid."""
    if sum(v[name] for name in ("dust.share", "nuclei.share") if v.has(name)) > 1 + 1e-12:
        raise InputError("with dust.share it adds up to more than 1", "nuclei.share")
    for key, grid in _size_laws(v, fed):
        check_inside(v.table(key), grid, key)
    breakage.validate(v, fed.grid)


def check_sizes(v: Numbers, fed: Supply) -> None:
    """Warn of overspray or chips at a grid's edge."""
    chips = [("breakage.chips", fed.grid)] if v.has("breakage.chips.law") else []
    for key, grid in _size_laws(v, fed) + chips:
        check_inside(v.table(key), grid, key, v.warn)
    if v.has("inert.diameter") and not v.has("dust.size.law"):
        v.warn("the dust is put in the finest class; give dust.size if its sizes matter, as to a cyclone", "assumed")
