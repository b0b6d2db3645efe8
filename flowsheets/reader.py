"""A case's feeds and units, read into a network."""

from __future__ import annotations

from typing import Any

from solidsheet.data.documents import checked_table
from solidsheet.data.errors import InputError, located, unknown
from solidsheet.flowsheets.case import Case
from solidsheet.flowsheets.network import Network, Node
from solidsheet.properties.materials import Materials
from solidsheet.unit_models.core.base import Ports
from solidsheet.unit_models.core.parameters import Context, Settings, members, read_settings
from solidsheet.unit_models.core.registry import find_unit, model_of

__all__ = ["read_network"]

_WIRING = ("type", "inlet", "inlets", "outlet", "outlets")


def read_network(case: Case) -> tuple[Network, Context]:
    """Check every feed and unit, and connect them."""
    grids = case.grids()
    context = Context(Materials(case.section("materials")), grids["main"], grids, case.folder)
    nodes = []
    for section in ("feeds", "units"):
        for name, table in case.section(section).items():
            with located(f"{section}.{name}"):
                read = _feed if section == "feeds" else _unit
                nodes.append(read(_name(name), checked_table(table), context))
    network = Network(nodes)
    for stream in network.feeds:
        if stream not in network.sink and case.section("units"):
            raise InputError("is unconnected: no unit takes this stream", f"feeds.{stream}")
    return network, context


def _name(raw: object) -> str:
    if not isinstance(raw, str) or not raw.strip() or "." in raw or not raw.isprintable():
        raise InputError(f"expected a name without dots, not {raw!r}")
    return raw


def _feed(name: str, table: dict[str, Any], context: Context) -> Node:
    block = find_unit("feed")
    settings = read_settings(model_of(block).PARAMETERS, table, Settings(context, (), ("outlet",)))
    return Node(f"feeds.{name}", model_of(block), settings, {}, {"outlet": name}, block)


def _unit(name: str, table: dict[str, Any], context: Context) -> Node:
    with located("type"):
        if table.get("type", "feed") == "feed":
            raise InputError("feeds go under [feeds]" if "type" in table else "is missing")
        block = find_unit(table["type"])
    model = model_of(block)
    checked_table(table, [*_WIRING, *(item.name.split(".")[0] for item in members(model.PARAMETERS))])
    inlets, outlets = _ports(table, "inlet", model.INLETS), _ports(table, "outlet", model.OUTLETS)
    settings = Settings(context, tuple(inlets), tuple(outlets), written={"type": table["type"]})
    read_settings(model.PARAMETERS, {k: v for k, v in table.items() if k not in _WIRING}, settings)
    return Node(f"units.{name}", model, settings, inlets, outlets, block)


def _by_role(table: dict[str, Any], side: str, ports: Ports) -> dict[str, Any]:
    """The table with its ports under their own names. `inlet = "a"` may stand beside `inlets = { role = "b" }`."""
    table, written = dict(table), table[f"{side}s"]
    synonyms = {other: role for other, role in ports.synonyms.items() if role not in written}
    roles = {synonyms.get(role, role): stream for role, stream in written.items()}
    if ports.required == (side,) and side in table and side not in roles:
        roles[side] = table.pop(side)
    return table | {f"{side}s": roles}


def _ports(table: dict[str, Any], side: str, ports: Ports) -> dict[str, str]:
    """The stream of each role, from `inlet = "a"`, `inlets = ["a", "b"]` or `inlets = { role = "a" }`."""
    if ports.numbered and ports.fewest == 1 and side in table and f"{side}s" not in table:
        with located(side):
            return {f"{side}_1": _name(table[side])}
    if (ports.optional or ports.synonyms) and isinstance(table.get(f"{side}s"), dict):
        table = _by_role(table, side, ports)
    single = ports.required == (side,) and not (ports.optional and f"{side}s" in table)
    key, other = (side, f"{side}s") if single else (f"{side}s", side)
    if not (ports.required or ports.optional or ports.numbered):
        if key in table or other in table:
            raise InputError(f"this unit has no {side}", key if key in table else other)
        return {}
    roles = ", ".join(f'{role} = "..."' for role in ports.required or ports.optional)
    example = '"name"' if single else '["a", "b"]' if ports.numbered else f"{{ {roles} }}"
    if other in table or key not in table:
        cause = "does not apply to this unit" if other in table else "is missing, so the unit is unconnected"
        raise InputError(f"{cause}; write {key} = {example}", other if other in table else key)
    raw = table[key]
    with located(key):
        if single:
            return {side: _name(raw)}
        if not isinstance(raw, list if ports.numbered else dict) or len(raw) < (ports.fewest if ports.numbered else 1):
            raise InputError(f"expected {example}")
        if isinstance(raw, list):
            return {f"{side}_{number}": _name(stream) for number, stream in enumerate(raw, 1)}
        for role in raw:
            if role not in ports.required + ports.optional:
                raise unknown(side, role, ports.required + ports.optional, role)
        for role in ports.required:
            if role not in raw:
                raise InputError(f"is missing, so this {side} is unconnected", role)
        return {role: _name(raw[role]) for role in ports.roles(side, list(raw))}
