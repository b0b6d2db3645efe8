"""What `solidsheet material` prints."""

from __future__ import annotations

import re
import textwrap

import tomli_w

from solidsheet.properties.databank.phases import fitted_entry
from solidsheet.properties.databank.substances import find_substance
from solidsheet.properties.materials import shipped_table

__all__ = ["material_text"]

_LEGEND = "Sources are named as in the packages. A list of heat capacities is in J/(kg K), by powers of T/K."


def material_text(name: str) -> str:
    """The table [materials.NAME] of a name, formula or CAS number. A shipped hydrate or mixture stays as it is."""
    shipped = shipped_table(name)
    if shipped and not re.fullmatch(r"[^*.]+", shipped.get("formula", "")):
        return "# As shipped.\n" + tomli_w.dumps({"materials": {name: shipped}})
    substance = find_substance(name)
    fitted = fitted_entry(substance)
    if "antoine" in fitted.values and "solid" in shipped:  # or the shipped moisture would stay under the new liquid
        liquid = {key: item[0] for key, item in fitted.values.items() if key.startswith("liquid.")}
        for key, value in liquid.items():
            fitted.add(key.replace("liquid", "solid"), value, "as moisture, the liquid's")
    notes = [f"{substance.name}, CAS {substance.cas}, {substance.formula}.", _LEGEND]
    if substance.isomers:
        others = "; ".join(substance.isomers[:6])
        notes.append(f"Others have this formula too ({others}); for one of those, give its name or CAS number.")
    if shipped:
        notes.append(f"A material named {name} ships, so a case can use it without this table.")
    comment = textwrap.fill(" ".join(notes), 118, initial_indent="# ", subsequent_indent="# ")
    return f"{comment}\n{fitted.text(tomli_w.dumps({'materials': {substance.key: {}}}).strip()[1:-1])}"
