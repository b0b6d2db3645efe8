"""A venturi scrubber with its separator. The `gas` tears the `liquor` into drops, which catch its dust.

Give the `throat_velocity` (design) or the `throat_area` (rating). For each size class:

    r = Q_l/Q,     w = Q/A_t,     dp = 0.85 rho_l w^2 r
    d_d = (0.585/w) sqrt(sigma/rho_l) + 53.21 (mu_l/sqrt(sigma rho_l))^0.45 r^1.5
    C = 1 + Kn (1.257 + 0.4 exp(-1.1/Kn)),     Kn = 2 lambda/d
    K = C rho_p d^2 w/(9 mu d_d),     A = r w rho_l d_d/(55 mu)
    ln Pt = (A/K) (-0.7 - K f + 1.4 ln(1 + K f/0.7) + 0.49/(0.7 + K f))

| Symbol | Meaning | Key or result |
|---|---|---|
| Q, Q_l | Volume flows of the gas that leaves, and of the liquid that enters | of the gas outlet and the inlets |
| r | Their ratio | `liquid_ratio` |
| w, A_t | Velocity in the throat, and its cross-section | `throat_velocity`, `throat_area` |
| dp | Loss of pressure | `pressure_drop` |
| d_d | Sauter diameter of the drops | `droplet_size` |
| rho_l | Density of the liquid | `liquor_density`, or the materials' |
| sigma, mu_l | Its surface tension and viscosity | `surface_tension`, `liquor_viscosity` |
| mu, lambda | Viscosity and mean free path of the gas | `gas_viscosity`, `mean_free_path`, or the outlet's |
| d, rho_p | A particle's diameter and density | the grid; `particle_density`, or the materials' |
| C, Kn | Slip correction and Knudsen number | worked out |
| K, A | Impaction parameter, and a measure of the gas that the drops sweep | worked out |
| f | About 0.5 for dust that the liquor wets, and 0.25 otherwise; fit it | `wetting_factor` |
| Pt | Share of a class that escapes | over all sizes, `penetration` |

**Pt never falls below exp(-A f)**, however coarse the dust. That is the result `penetration_floor`. It is often a few
per cent, which is more than real scrubbers let through. There is a warning where it makes up nearly all that escapes.
Give a measured grade `curve` for 1 - Pt instead, with the keys of a [screen's](screen.md). The `pressure_drop` may then
take the throat's place.

The catch joins the liquor, and dissolves up to its [solubility](../materials.md#solubility), or without limit if it has
liquid data and no solubility. What is left keeps its size distribution, and gains whatever a supersaturated liquor
gives up. Both outlets leave dp below the gas inlet's pressure, in adiabatic [equilibrium](../vapour-liquid.md). With
the liquor recirculated by a splitter and a mixer, that is adiabatic saturation. Escaped dust leaves dry.

There is no mist, no absorption of gases, no holdup and no nucleation, and solids in the liquor do not count in
Q_l. Diffusion is left out, which helps below 0.2 um. The usual ranges, with a warning outside, are assumed: w from 45
to 150 m/s, and r from 0.4 to 3 L/m3. A liquor that is not mostly water needs its own sigma and mu_l.

Sources: Nukiyama and Tanasawa (1938) for d_d, and Calvert, Lundgren and Mehta, J. Air Pollut. Control Assoc. 22 (1972)
529 for Pt, both as the program pychemqt quotes them. The unit is checked against these equations, not measurements.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from idaes.core import declare_process_block_class

from solidsheet.data.errors import InputError
from solidsheet.properties import gas
from solidsheet.properties.stream import COLDEST, HOTTEST, TRACE, Stream, added, combined
from solidsheet.solver.functions import stack, total
from solidsheet.unit_models.core.base import ParticleUnit, Ports
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Input, Result
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.dissolution import check_solvent, saturate, solubility_curves
from solidsheet.unit_models.laws.vapour_liquid import (
    CLEAR_OF_SATURATION,
    VapourLiquid,
    equilibrate,
    given_rise,
    liquor_warnings,
)
from solidsheet.unit_models.separation.carrier_gas import check_gas
from solidsheet.unit_models.separation.separator import EFFICIENCY
from solidsheet.unit_models.separation.throat import (
    THROAT,
    THROAT_RESULTS,
    check_drops,
    check_dust,
    gas_properties,
    gas_volume,
    pass_throat,
)

#: Shares of the liquor that get a warning, all assumed: a solute with no solubility, its solids, and what evaporates.
_RICH, _THICK, _DRY = 0.1, 0.4, 0.98


@declare_process_block_class("VenturiScrubber")
class VenturiScrubberData(ParticleUnit):
    INLETS = OUTLETS = Ports(("gas", "liquor"), synonyms={"liquid": "liquor"})
    PARAMETERS = (
        *THROAT,
        Input("boiling_point_rise", "K", "In place of the solutes' own", None, at_least=0, difference=True),
    )
    RESULTS = (
        EFFICIENCY,
        Result("penetration", "", "Share of the dust that escapes"),
        Result("emission", "kg/m3", "Dust left in the gas, per volume at 0 degC and 1 atm"),
        Result("fan_power", "W", "Pressure drop times the volume flow of the gas that leaves"),
        Result("temperature", "K", "Of both outlets"),
        Result("evaporation", "kg/s", "Solvent that evaporates, less what condenses"),
        Result("liquor_flow", "kg/s", "Liquid at the outlet"),
        Result("dissolved", "kg/s", "Solids that dissolve"),
        *THROAT_RESULTS,
    )

    @classmethod
    def equations(cls, v: Scope) -> None:
        dusty, fed = v.inlets["gas"], combined(list(v.inlets.values()))
        volume = v.unknown("gas_volume", "m3/s", "Volume flow of the gas that leaves", nominal=1e-12)
        v.unknown("temperature", lower=COLDEST, upper=HOTTEST, start=300.0)
        v.unknown("liquor_flow")
        escaping, dry = pass_throat(v, volume), [name for name in fed.solids if not v.materials[name].volatile]
        escaped = {name: flows * escaping for name, flows in dusty.solids.items() if name in dry}
        caught = {name: flows - escaped.get(name, 0.0) for name, flows in fed.solids.items()}
        wetted = {
            name: v.define(f"wetted_{name}", total(x), "kg/s", "Solid in the liquor") for name, x in caught.items()
        }
        left, liquid = saturate(v, wetted, fed.liquid)
        dissolved = {name: wetted[name] * (1 - left.get(name, 0.0)) for name in dry}
        # The solids take part by their heat alone.
        mixture = fed.but(solids={name: stack(fed.solid_totals[name] - dissolved[name]) for name in dry}, liquid=liquid)
        step = VapourLiquid(mixture, v.settings.context.folder, rise=given_rise(v), holds=CLEAR_OF_SATURATION)
        enthalpy = total(stream.enthalpy() for stream in v.inlets.values())
        both = equilibrate(v, step, dusty.pressure - v.pressure_drop, enthalpy=enthalpy)
        v.equation("one_temperature", v.temperature, both.temperature)
        v.equation("liquor_balance", v.liquor_flow, both.liquid_flow)
        cleaned = v.outlet("gas", both.but(solids=escaped, liquid={}))
        v.outlet("liquor", both.but(solids={name: caught[name] * share for name, share in left.items()}, gas={}))
        v.equation("gas_law", volume, gas.volume_flow(cleaned))
        for name, number in gas_properties(v, cleaned).items():
            v.equation(f"{name}_definition", v[name], number)

        v.result("penetration", cleaned.solids_flow / (total(dusty.solid_totals[name] for name in escaped) + TRACE))
        v.result("efficiency", 1 - v.penetration)
        v.result("emission", cleaned.solids_flow / (gas.molar_flow(cleaned) * gas.NORMAL_VOLUME))
        v.result("fan_power", v.pressure_drop * volume)
        v.result("evaporation", cleaned.gas_flow - fed.gas_flow)
        v.result("dissolved", total(dissolved.values()))

    @classmethod
    def guess(cls, v: Numbers) -> None:
        """By turns: the throat from the gas that leaves, and that gas from the equilibrium."""
        cleaned = combined(list(v.inlets.values()))
        v["liquor_flow"] = cleaned.liquid_flow
        for _ in range(8):
            v["temperature"], v["gas_volume"] = cleaned.temperature, gas_volume(v, cleaned)
            v.values |= gas_properties(v, cleaned)
            cls.equations(v)
            cleaned, v["liquor_flow"] = v.outlets["gas"], v.outlets["liquor"].liquid_flow
            sizes = {"liquor_balance": v.liquor_flow, "gas_law": v.gas_volume, "one_temperature": v.temperature}
            if all(abs(v.residuals[name]) <= 1e-3 * size for name, size in sizes.items()):
                break

    @classmethod
    def primed(cls, role: str, inlets: Mapping[str, Stream]) -> Stream:
        """The liquor's loop is filled with as much of its main solvent as there is gas, which is about 1 L/m3."""
        stream, vapour = inlets[role], inlets["gas"].gas
        solvents = [name for name in stream.liquid if stream.materials[name].volatile]
        if role == "gas" or not solvents:
            return stream
        main = max(solvents, key=lambda name: (stream.liquid[name], vapour.get(name, 0.0)))
        return stream.but(liquid=added([stream.liquid, {main: max(inlets["gas"].gas_flow - stream.liquid_flow, 0.0)}]))

    @classmethod
    def validate(cls, v: Numbers) -> None:
        check_gas(v, "gas")
        if not v.inlets["liquor"].liquid:
            raise InputError("this stream carries no liquid", "inlets.liquor")
        check_drops(v)

    @classmethod
    def prove(cls, v: Numbers) -> None:
        """The start solves the unit's own equations."""
        cls.read_margins(v)

    @classmethod
    def check(cls, v: Numbers) -> None:
        check_dust(v)
        liquor, fed = v.outlets["liquor"], v.inlets["liquor"].liquid_flow
        v.warnings += liquor_warnings(liquor, given_rise(v))
        if v.evaporation > _DRY * fed > 1e6 * TRACE:
            v.warn("the gas evaporates nearly all of the liquor, so no drops are left; feed more", "not_modelled")
        elif liquor.solids_flow > _THICK * liquor.total_flow > 1e6 * TRACE:
            share = liquor.solids_flow / liquor.total_flow
            v.warn(
                f"the liquor is {share:.0%} solids, which is too thick to spray; feed and bleed more", "operating_limit"
            )
        solids, least = combined(list(v.inlets.values())).solids, 1e-9 * v.liquor_flow + 1e6 * TRACE
        curves = solubility_curves(v, solids)
        for name in (name for name in solids if not v.materials[name].volatile and v[f"wetted_{name}"] > least):
            if name in curves:
                v.warnings += curves[name].warnings(v.temperature)
                check_solvent(v, curves[name], liquor.liquid)
            elif liquor.liquid.get(name, 0.0) > _RICH * v.liquor_flow:
                text = f"{name} has no solubility, so all of its catch dissolves; add [materials.{name}.solubility]"
                v.warn(text, "not_checked")

    @classmethod
    def profiles(cls, v: Numbers) -> dict[str, dict[str, np.ndarray]]:
        return {"grade_efficiency": {"size [m]": v.outlets["gas"].grid.diameters, "collected []": 1 - v.escaping}}
