"""Laws of crystal growth, dissolution and nucleation as papers print them, and the tables that choose among them.

The laws hold in the paper's length L. Sizes and rates enter and leave here as diameters of spheres of equal volume.
Equation numbers are those of Kafarov and Glebov (1991), section 6.9.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

import numpy as np

from solidsheet.data.errors import InputError
from solidsheet.properties.gas import GAS_CONSTANT
from solidsheet.solver.functions import Value, exp, log, sqrt
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import REQUIRED, Declaration, Input, Option, Result, When
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.crystallization.basis import MEASURES, Basis, LiquorState, unit_text
from solidsheet.unit_models.numerics.corners import at_least

__all__ = [
    "DISSOLUTION_CONSTANT",
    "RESULTS",
    "Kinetics",
    "above_zero",
    "bed_film_coefficient",
    "dissolution_law",
    "driving_force",
    "growth_law",
    "nucleation_laws",
    "stirred_film_coefficient",
    "without",
]

#: kg/m3. A trace of crystals that is always there, so that a liquor without any is not an exact root.
_TRACE_DENSITY = 1e-15
#: The supersaturation that the power laws see in a liquor that has none.
_LEAST = 1e-12
#: 1 - q of a size law is kept above this where it divides.
_LEAST_POWER = 1e-5

DISSOLUTION_CONSTANT = Input(
    "dissolution_constant", "m/s", "A diameter's rate of shrinking per w* - w", 1e-4, above=0, illustrative=True
)
RESULTS = (
    Result("basis_concentration", "", "C as the laws take it, a number in `basis.concentration_unit`"),
    Result("basis_supersaturation", "", "S as the law of growth takes it"),
)


def stirred_film_coefficient(size: Value, power: Value, diffusivity: Value, kinematic_viscosity: Value) -> Value:
    """m/s: beta = (eps D^4/(nu L^2))^(1/6), with the stirrer's power eps in W/kg. Eq. (6.609)."""
    return size ** (-1 / 3) * ((power / kinematic_viscosity) ** (1 / 6) * diffusivity ** (2 / 3))


def bed_film_coefficient(size: Value, slip: Value, diffusivity: Value, kinematic_viscosity: Value) -> Value:
    """m/s: beta L/D = 0.7 Re^0.5 Sc^0.33, for crystals suspended in a rising liquor. Eq. (6.661)."""
    schmidt = kinematic_viscosity / diffusivity
    return sqrt(slip * size / kinematic_viscosity) / size * (0.7 * schmidt**0.33 * diffusivity)


def _given(law: str) -> When:
    return When(f"{law}.rate_constant") | When(f"{law}.pre_exponential_factor")


def without(law: str) -> When:
    """The condition that a unit has no such law."""
    return When(f"{law}.rate_constant", False) & When(f"{law}.pre_exponential_factor", False)


def _constant(law: str, units: str, when: When | None, default: object = None) -> tuple[Input, ...]:
    """The two ways to give a rate constant. One that is required is above zero."""
    constant = partial(Input, units=units, at_least=None if default else 0, above=0 if default else None)
    other = When(f"{law}.pre_exponential_factor", False) & when
    return (
        constant(f"{law}.pre_exponential_factor", doc="k_0, in place of `rate_constant`", default=None, when=when),
        constant(f"{law}.rate_constant", doc="k, at `reference_temperature`", default=default, when=other),
    )


def _power_law(law: str, when: When, order: object, highest: float) -> tuple[Declaration, ...]:
    """The keys that every law has beside its rate constant."""
    energy, temperature = f"{law}.activation_energy", f"{law}.activation_temperature"
    reference = (When(energy) | When(temperature)) & When(f"{law}.rate_constant")
    least = None if law.endswith("nucleation") else 0
    return (
        Input(f"{law}.order", "", "Power of the supersaturation", order, at_least=0, at_most=highest, when=when),
        Option(f"{law}.supersaturation", MEASURES, "Its own measure, if not that of `basis`", None, when=when),
        Input(energy, "J/mol", "E", None, at_least=least, when=when),
        Input(temperature, "K", "E/R", None, at_least=least, difference=True, when=when & When(energy, False)),
        Input(f"{law}.reference_temperature", "K", "T_ref", 298.15, above=0, when=reference),
    )


def growth_law(when: When | None = None, film: bool = True) -> tuple[Declaration, ...]:
    """The parameters of the table `growth`, and the crystals' shape. Without `film`, only of the power law."""
    chosen, curved = When("growth.law"), When("growth.size_law", "power", "asl")
    factors = "The factor (L/L_ref)^q, (1 + L/L_ref)^q or 1 + gamma L"
    in_film = When("growth.law", "film_surface")
    return (
        Input("shape_factor", "", "A crystal's volume per L^3, k_v; else a sphere's", None, above=0, when=when),
        Option("growth.law", ("power", "film_surface") if film else ("power",), "How crystals grow", when=when),
        *_constant("growth", "m/s", chosen, REQUIRED),
        *_power_law("growth", chosen, 1.0, 10),
        Option("growth.size_law", ("power", "asl", "linear"), factors, None, when=chosen),
        Input("growth.size_exponent", "", "q", at_least=-3, at_most=1, when=curved),
        Input("growth.reference_size", "m", "L_ref", 1e-3, above=0, when=curved),
        Input("growth.size_coefficient", "1/m", "gamma", at_least=0, when=When("growth.size_law", "linear")),
        *([Input("growth.diffusivity", "m2/s", "Of the salt in the liquor", above=0, when=in_film)] if film else []),
    )


def dissolution_law(when: When | None = None) -> tuple[Declaration, ...]:
    """The parameters of the table `dissolution`."""
    return *_constant("dissolution", "m/s", when), *_power_law("dissolution", _given("dissolution"), 1.0, 10)


def nucleation_laws(when: When | None = None) -> tuple[Declaration, ...]:
    """The parameters of the tables `primary_nucleation` and `secondary_nucleation`. They follow `basis`."""
    by_mass = When("basis.rate", "solvent_mass") & when
    by_volume = When("basis.rate", "suspension_volume", "liquor_volume", "solvent_volume") & when
    declared: list[Declaration] = []
    for law in ("primary_nucleation", "secondary_nucleation"):
        declared += [*_constant(law, "1/(m3 s)", by_volume), *_constant(law, "1/(kg s)", by_mass)]
        declared += _power_law(law, _given(law), REQUIRED, 20)
    secondary = _given("secondary_nucleation")
    exponent = partial(Input, at_least=0, at_most=20, when=secondary)
    return (
        *declared,
        Option("secondary_nucleation.magma", ("mass", "third_moment"), "What M measures", "mass", when=secondary),
        Option("secondary_nucleation.magma_unit", unit_text, 'Of M, such as "um3/cm3"; else SI', None, when=secondary),
        exponent("secondary_nucleation.magma_order", "", "Power of M, j", 1.0),
        exponent("secondary_nucleation.number_order", "", "Power of the crystals' number, mu_0 in SI units", None),
        exponent("secondary_nucleation.power_order", "", "Power of the stirrer's W/kg", None),
    )


def driving_force(supersaturation: Value) -> Value:
    """The positive part of the supersaturation, kept just above zero so that it can be raised to any power."""
    return at_least(supersaturation, _LEAST)


def above_zero(amount: Value) -> Value:
    """A mass or number of crystals per m3, kept smoothly above zero."""
    return sqrt(amount**2 + _TRACE_DENSITY**2)


def _power(base: Value, exponent: Value) -> Value:
    return exp(log(base) * exponent)


def _rate_constant(law: Mapping[str, Value], temperature: Value) -> Value:
    constant = law.get("rate_constant", law.get("pre_exponential_factor"))
    if "activation_energy" not in law and "activation_temperature" not in law:
        return constant
    activation = (
        law["activation_energy"] / GAS_CONSTANT if "activation_energy" in law else law["activation_temperature"]
    )
    reference = 1 / law["reference_temperature"] if "rate_constant" in law else 0.0
    return exp((1 / temperature - reference) * -activation) * constant


class Kinetics:
    """A unit's laws, for numbers and expressions alike."""

    def __init__(self, v: Scope) -> None:
        self.v, self.basis = v, Basis(v)
        self._growth, self._dissolution = v.table("growth"), v.table("dissolution")
        self._primary, self._secondary = v.table("primary_nucleation"), v.table("secondary_nucleation")
        self.density = v.materials[v.crystal.crystal].density()
        self._shape = v.shape_factor if v.has("shape_factor") else np.pi / 6
        #: The diameter of the sphere of equal volume, per length L.
        self.diameter_ratio = (self._shape / (np.pi / 6)) ** (1 / 3)
        self.size_law = self._growth["size_law"]
        self.nucleates = bool(self._primary or self._secondary)
        self.dissolves = bool(self._dissolution) or v.has("dissolution_constant")
        self._magma_unit = self._read_magma_unit() if self._secondary else 1.0

    def _read_magma_unit(self) -> Value:
        """The paper's unit of M, as kg of crystals per m3 or kg."""
        by_mass = self._secondary["magma"] == "mass"
        units = ("", "m3/kg") if self.basis.rate_basis == "solvent_mass" else ("kg/m3", "")
        unit = Basis.in_si(self.v, "secondary_nucleation.magma_unit", units[not by_mass])
        return unit if by_mass else unit * self.density * self._shape

    def supersaturation(self, liquor: LiquorState) -> Value:
        """S of the law of growth."""
        return self.basis.supersaturation(liquor, self._growth["supersaturation"])

    def report(self, liquor: LiquorState) -> None:
        """Give the RESULTS of this state."""
        self.v.result("basis_concentration", self.basis.concentration(liquor))
        self.v.result("basis_supersaturation", self.supersaturation(liquor))

    @property
    def size_coefficient(self) -> Value:
        """gamma of the linear size law, per diameter; zero under any other."""
        return self._growth["size_coefficient"] / self.diameter_ratio if self.size_law == "linear" else 0.0

    def _curve(self) -> tuple[int, Value, Value]:
        """c, the reference diameter and q, of the size factor (c + d/d_ref)^q."""
        law = self._growth
        return int(self.size_law == "asl"), law["reference_size"] * self.diameter_ratio, law["size_exponent"]

    def _size_factor(self, size: Value) -> Value:
        if self.size_law == "linear":
            return 1 + size * self.size_coefficient
        offset, reference, exponent = self._curve()
        return _power(size / reference + offset, exponent)

    def straightened(self, size: Value) -> Value:
        """The integral of 1/factor under a curved size law: a coordinate along which all crystals grow alike."""
        if self.size_law in (None, "linear"):
            return size
        offset, reference, exponent = self._curve()
        power = at_least(1 - exponent, _LEAST_POWER)
        return (_power(size / reference + offset, power) - offset) * (reference / power)

    def unstraightened(self, coordinate: Value) -> Value:
        """The inverse of `straightened`."""
        if self.size_law in (None, "linear"):
            return coordinate
        offset, reference, exponent = self._curve()
        power = at_least(1 - exponent, _LEAST_POWER)
        return (_power(at_least(coordinate * (power / reference) + offset, 1e-30), 1 / power) - offset) * reference

    def growth(
        self, liquor: LiquorState, size: Value = None, film: Value = None, liquor_density: Value = None
    ) -> Value:
        """A diameter's rate of growth in m/s; without a `size`, before the factor for it.

        With a film coefficient beta, the salt crosses the film and then joins the surface, eqs. (6.604)-(6.606):
        G rho_s/(2 rho_l) = beta (S - S_i) = k S_i^g. The share S_i/S is then a variable of the unit.
        """
        v, law, driving = self.v, self._growth, driving_force(self.supersaturation(liquor))
        order = law["order"]
        unhindered = _power(driving, order) * _rate_constant(law, liquor.temperature)
        if self.size_law and size is not None:
            unhindered = self._size_factor(size) * unhindered
        if law["law"] == "power":
            return unhindered * self.diameter_ratio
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
        return unhindered * at_surface * (2 * liquor_density / self.density * self.diameter_ratio)

    def _rate(self, law: Mapping[str, Value], liquor: LiquorState, sign: int = 1) -> Value:
        """k S^order, and exactly none where S has the other sign."""
        driving = driving_force(sign * self.basis.supersaturation(liquor, law["supersaturation"]))
        return _power(driving, law["order"]) * _rate_constant(law, liquor.temperature) * (1 - _LEAST / driving)

    def dissolution(self, liquor: LiquorState) -> Value:
        """A diameter's rate of shrinking in m/s."""
        if self._dissolution:
            return self._rate(self._dissolution, liquor, -1) * self.diameter_ratio
        return at_least(-liquor.excess, 0.0) * self.v.dissolution_constant if self.dissolves else 0.0

    def nucleation(self, liquor: LiquorState, mass: Value, number: Value) -> Value:
        """Nuclei per second in a suspension with this mass and number of crystals. Eqs. (6.602) and (6.618)-(6.622)."""
        v, law = self.v, self._secondary
        amount = self.basis.amount(self.basis.rate_basis, liquor.amounts, liquor.volume)
        rate = self._rate(self._primary, liquor) if self._primary else 0 * liquor.excess
        if law:
            exponent = log(above_zero(mass / amount) / self._magma_unit) * law["magma_order"]
            if "number_order" in law:
                exponent = exponent + log(above_zero(number / amount)) * law["number_order"]
            if "power_order" in law and v.has("specific_power"):
                exponent = exponent + log(v.specific_power) * law["power_order"]
            rate = rate + exp(exponent) * self._rate(law, liquor)
        return rate * amount

    def validate(self, liquor: Mapping[str, float]) -> None:
        """Raise InputError if the laws do not suit each other, the unit's inputs or a liquor of these components."""
        v, law = self.v, self._growth
        self.basis.validate(liquor)
        if law["law"] == "film_surface":
            if not 1 <= law["order"] <= 2:
                raise InputError(f"must be from 1 to 2 for a surface reaction, but is {law['order']:g}", "growth.order")
            measure = law["supersaturation"] or v["basis.supersaturation"]
            if (measure, self.basis.concentration_basis, self.basis.unit) != ("difference", "mass_fraction", 1):
                raise InputError(
                    "film_surface takes a plain difference of mass fractions, and no other basis", "growth"
                )
        if "power_order" in self._secondary and not v.has("specific_power"):
            raise InputError("is missing: secondary_nucleation.power_order needs it", "specific_power")
