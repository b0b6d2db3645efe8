"""Which of IDAES's own units and options keep the sizes. The others refuse when they are built.

IDAES writes a material balance for each phase and component, and a state block counts each size class as a
component. That is right wherever a unit treats all the particles alike.
"""

from __future__ import annotations

from idaes.core import ControlVolume1DBlock, FlowsheetBlockData, ProcessBlockData, StateBlockData

from solidsheet.data.errors import InputError

__all__ = ["require_sizes_kept"]

#: The units that keep the sizes, by their modules.
_UNITS = {
    "feed": "Feed",
    "product": "Product",
    "heater": "Heater",
    "mixer": "Mixer",
    "separator": "Separator",
    "statejunction": "StateJunction",
    "heat_exchanger": "HeatExchanger",
    "pressure_changer": "PressureChanger",
    "translator": "Translator",
}
_BY_KIND = "split by totalFlow or phaseFlow, or use a Screen or another unit of solidsheet"
_STEADY = "give it dynamic=False and has_holdup=False"
#: For each option, the settings that keep the sizes, and what to do about any other.
_OPTIONS = {
    "material_balance_type": (("useDefault", "componentPhase"), "use componentPhase"),
    "split_basis": (("totalFlow", "phaseFlow"), _BY_KIND),
    "ideal_separation": (("False",), _BY_KIND),
    "has_phase_equilibrium": (("False",), "use a dryer or crystallizer of solidsheet"),
    "thermodynamic_assumption": (("isothermal", "adiabatic"), "use isothermal or adiabatic"),
    "dynamic": (("False",), _STEADY),
    "has_holdup": (("False",), _STEADY),
}


def require_sizes_kept(state: StateBlockData) -> None:
    """Raise InputError if the unit that is building this state would lose the sizes of its particles."""
    hosts, block = [], state.parent_block()
    while isinstance(block, ProcessBlockData) and not isinstance(block, FlowsheetBlockData):
        if hasattr(block, "equations"):  # a unit of solidsheet
            return
        hosts.append(block)
        block = block.parent_block()
    for host in reversed(hosts):
        _check(host, hosts[-1].name)


def _check(host: ProcessBlockData, place: str) -> None:
    kind = type(host.parent_component()).__name__.lstrip("_").removeprefix("Scalar").removeprefix("Indexed")
    modules = [base.__module__ for base in type(host).__mro__ if base.__module__.startswith("idaes.models")]
    if isinstance(host.parent_component(), ControlVolume1DBlock) or any(
        module.removeprefix("idaes.models.unit_models.") not in _UNITS for module in modules
    ):
        remedy = f"use a unit of solidsheet, or IDAES's {', '.join(_UNITS.values())}"
        raise InputError(f"IDAES's {kind} cannot keep the sizes of particles; {remedy}", place)
    for option, (allowed, remedy) in _OPTIONS.items():
        if option in host.config:
            setting = str(getattr(host.config[option], "name", host.config[option]))
            if setting not in allowed:
                raise InputError(f"{kind} with {option}={setting} cannot keep the sizes of particles; {remedy}", place)
