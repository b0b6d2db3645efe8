"""Laws of crystal growth and nucleation, and the tables that choose among them.

Supersaturation dC is a difference of mass fractions. Source: Kafarov and Glebov (1991), section 6.9.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

import numpy as np

from solidsheet.data.errors import InputError
from solidsheet.properties.gas import GAS_CONSTANT
from solidsheet.solver.functions import Value, exp, log, sqrt, where_less
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Declaration, Input, Option, When
from solidsheet.unit_models.core.scope import Scope

__all__ = [
    "above_zero",
    "bed_film_coefficient",
    "driving_force",
    "growth_law",
    "growth_rate",
    "nucleation_laws",
    "nucleation_rate",
    "stirred_film_coefficient",
    "validate_kinetics",
]

#: kg/m3. A trace of crystals that is always there, so that a liquor without any is not an exact root.
_TRACE_DENSITY = 1e-15
#: The supersaturation that the power laws see in a liquor that has none.
_LEAST = 1e-12


def stirred_film_coefficient(size: Value, power: Value, diffusivity: Value, kinematic_viscosity: Value) -> Value:
    """m/s: beta = (eps D^4/(nu L^2))^(1/6), with the stirrer's power eps in W/kg. Eq. (6.609)."""
    return size ** (-1 / 3) * ((power / kinematic_viscosity) ** (1 / 6) * diffusivity ** (2 / 3))


def bed_film_coefficient(size: Value, slip: Value, diffusivity: Value, kinematic_viscosity: Value) -> Value:
    """m/s: beta L/D = 0.7 Re^0.5 Sc^0.33, for crystals suspended in a rising liquor. Eq. (6.661)."""
    schmidt = kinematic_viscosity / diffusivity
    return sqrt(slip * size / kinematic_viscosity) / size * (0.7 * schmidt**0.33 * diffusivity)


def growth_law(when: When | None = None, by_size: bool = True) -> tuple[Declaration, ...]:
    """The parameters of the table `growth`. Without `by_size`, only of laws that treat all sizes alike."""
    chosen, film, sized = When("growth.law"), When("growth.law", "film_surface"), When("growth.size_law")
    arrhenius = When("growth.activation_energy")
    common = (
        Option("growth.law", ("power", "film_surface") if by_size else ("power",), "How crystals grow", when=when),
        Input("growth.rate_constant", "m/s", "k_g; with a film, that of the surface", above=0, when=chosen),
        Input("growth.order", "", "Power of the supersaturation, g", 1.0, at_least=0, at_most=10, when=chosen),
        Input("growth.activation_energy", "J/mol", "E of the rate constant", None, at_least=0, when=chosen),
        Input("growth.reference_temperature", "K", "Where the rate constant holds", 298.15, above=0, when=arrhenius),
    )
    if not by_size:
        return common
    return (
        *common,
        Option("growth.size_law", ("power", "asl"), "The factor (L/L_ref)^q, or (1 + L/L_ref)^q", None, when=chosen),
        Input("growth.size_exponent", "", "q", at_least=-3, at_most=1, when=sized),
        Input("growth.reference_size", "m", "L_ref", 1e-3, above=0, when=sized),
        Input("growth.diffusivity", "m2/s", "Of the salt in the liquor", above=0, when=film),
    )


def nucleation_laws(when: When | None = None) -> tuple[Declaration, ...]:
    """The parameters of the tables `primary_nucleation` and `secondary_nucleation`."""
    primary, secondary = (When(f"{kind}_nucleation.rate_constant") for kind in ("primary", "secondary"))
    exponent = partial(Input, at_least=0, at_most=20, when=secondary)
    return (
        Input("primary_nucleation.rate_constant", "1/(m3 s)", "k_p", None, at_least=0, when=when),
        Input("primary_nucleation.order", "", "Power of the supersaturation", at_least=0, at_most=20, when=primary),
        Input("secondary_nucleation.rate_constant", "1/(m3 s)", "k_b", None, at_least=0, when=when),
        exponent("secondary_nucleation.order", "", "Power of the supersaturation, b"),
        exponent("secondary_nucleation.magma_order", "", "Power of the crystals' kg/m3, j", 1.0),
        exponent("secondary_nucleation.number_order", "", "Power of the crystals' number per m3", None),
        exponent("secondary_nucleation.power_order", "", "Power of the stirrer's W/kg", None),
    )


def validate_kinetics(v: Numbers) -> None:
    """Raise InputError if a law lacks one of the unit's own inputs."""
    film = v["growth.law"] == "film_surface"
    if film and not 1 <= v["growth.order"] <= 2:
        raise InputError(f"must be from 1 to 2 for a surface reaction, but is {v['growth.order']:g}", "growth.order")
    if v.has("secondary_nucleation.power_order") and not v.has("specific_power"):
        raise InputError("is missing: secondary_nucleation.power_order needs it", "specific_power")


def driving_force(supersaturation: Value) -> Value:
    """The positive part of the supersaturation, kept just above zero so that it can be raised to any power."""
    return where_less(supersaturation, _LEAST, _LEAST, supersaturation)


def above_zero(amount: Value) -> Value:
    """A mass or number of crystals per m3, kept smoothly above zero."""
    return sqrt(amount**2 + _TRACE_DENSITY**2)


def _power(base: Value, exponent: Value) -> Value:
    return exp(log(base) * exponent)


def _surface_constant(law: Mapping[str, Value], temperature: Value, size: Value) -> Value:
    constant = law["rate_constant"]
    if "activation_energy" in law:
        reciprocal = 1 / temperature - 1 / law["reference_temperature"]
        constant = exp(reciprocal * (-law["activation_energy"] / GAS_CONSTANT)) * constant
    if law.get("size_law"):
        constant = _power(size / law["reference_size"] + int(law["size_law"] == "asl"), law["size_exponent"]) * constant
    return constant


def growth_rate(
    v: Scope, driving: Value, temperature: Value, size: Value = None, film: Value = None, liquor_density: Value = None
) -> Value:
    """dL/dt in m/s. The power law is G = k dC^g.

    With a film coefficient beta, the salt crosses the film and then joins the surface, eqs. (6.604)-(6.606):
    G rho_s/(2 rho_l) = beta (dC - dC_i) = k dC_i^g. The share dC_i/dC is then a variable of the unit.
    """
    law = v.table("growth")
    order = law["order"]
    unhindered = _power(driving, order) * _surface_constant(law, temperature, size)
    if law["law"] == "power":
        return unhindered
    damkoehler = unhindered / (film * driving)
    if isinstance(v, Numbers):
        share = np.minimum(-np.log(damkoehler) / max(order, 1.0), 0.0)
        for _ in range(6):
            film_side, surface_side = np.exp(share), damkoehler * np.exp(order * share)
            share = share - (film_side + surface_side - 1) / (film_side + order * surface_side)
        v["log_surface_share"] = share
    doc = "Logarithm of the share of the supersaturation that is left at the surface"
    share = v.unknown("log_surface_share", "", doc, [len(size)], nominal=1.0)
    at_surface = exp(share * order)
    v.equation("film_balance", exp(share) + damkoehler * at_surface, 1.0)
    return unhindered * at_surface * (2 * liquor_density / v.materials[v.crystal.crystal].density())


def nucleation_rate(v: Scope, driving: Value, magma: Value, number: Value) -> Value:
    """1/(m3 s): B = k_p dC^p + k_b dC^b M_T^j mu_0^n eps^m, eqs. (6.602), (6.603) and (6.618)-(6.622)."""
    rate, primary, secondary = 0 * driving, v.table("primary_nucleation"), v.table("secondary_nucleation")
    if primary:
        rate = _power(driving, primary["order"]) * primary["rate_constant"]
    if secondary:
        exponent = log(driving) * secondary["order"] + log(above_zero(magma)) * secondary["magma_order"]
        if "number_order" in secondary:
            exponent = exponent + log(above_zero(number)) * secondary["number_order"]
        if "power_order" in secondary and v.has("specific_power"):
            exponent = exponent + log(v.specific_power) * secondary["power_order"]
        rate = rate + exp(exponent) * secondary["rate_constant"]
    return rate * (1 - _LEAST / driving)  # exactly none without supersaturation
