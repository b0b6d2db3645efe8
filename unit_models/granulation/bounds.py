"""Balances of number and mass which prove that a bed has no steady state, on its grid and on any other."""

from __future__ import annotations

import numpy as np

from solidsheet.data.quantities import show
from solidsheet.properties.stream import TRACE
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.granulation import breakage, mechanisms
from solidsheet.unit_models.granulation.balance import Supply

__all__ = ["BATCH", "NO_NUCLEI", "prove_bed"]

BATCH = (
    "nothing is discharged, so the bed keeps all that it gains. It is a batch, which the command `transient` follows"
)
NO_NUCLEI = "no particles enter the bed, so its granules grow without limit"


def prove_bed(v: Numbers, fed: Supply) -> None:
    """Reject a bed with too few or too many particles. It needs the bed's temperature."""
    source = sum(mechanisms.new_particles(v, fed).values(), np.zeros(len(fed.grid)))
    sprayed = float(sum(mechanisms.coating(v, fed).values()))
    throughput, seeded = source.sum() + sprayed, source.sum() > 1e-12 * sprayed + TRACE
    may_blow_out = v.has("elutriation.law") and (seeded or v.has("breakage.form"))
    if v.given("withdrawal_rate") and v.withdrawal_rate == 0 and not may_blow_out:
        v.reject(BATCH)
    if throughput < 1e6 * TRACE:
        return
    if v.has("breakage.form"):
        if not (v.has("classifier.curve") or v.has("elutriation.law")):
            if v.given("withdrawal_rate"):
                breakage.prove(v, v.withdrawal_rate, seeded)
            elif v.given("holdup"):
                breakage.prove(v, throughput * fed.wet_ratio / v.holdup, seeded)
    elif not seeded:
        v.reject(NO_NUCLEI)
    elif v.has("agglomeration.kernel"):
        return
    elif not v.has("elutriation.law"):
        _up_to_the_cut(v, fed, source, sprayed)
    elif v["elutriation.law"] == "cut" and v.given("holdup") and sprayed <= TRACE:
        rates = np.maximum(mechanisms.elutriation_rates(v, fed.grid), 1e-300)
        if (most := fed.wet_ratio * (source / rates).sum()) < 0.999 * v.holdup:
            cause = f"even with no discharge, the gas leaves only {show(most, 'kg')} in it"
            v.reject(f"the bed empties: {cause}; slow the gas or lower the holdup")


def _up_to_the_cut(v: Numbers, fed: Supply, source: np.ndarray, sprayed: float) -> None:
    """An ideal classifier lets no particle out before it has reached the cut, or the middle of the cut's class."""
    if not (v.has("classifier.curve") and v["classifier.curve"] == "ideal" and v["classifier.bypass"] == 0):
        return
    sizes = fed.grid.diameters
    least = np.min(sizes[mechanisms.discharged_share(v, fed.grid) > 1e-9], initial=v["classifier.cut_size"])
    needed = source @ np.maximum((least / sizes) ** 3 - 1, 0.0)
    if needed > (1 + 1e-6) * sprayed + TRACE:
        v.reject(
            f"bringing every particle fed up to the classifier's cut takes at least {show(needed, 'kg/s')} of solid, "
            f"but the spray brings {show(sprayed, 'kg/s')}, so undersize piles up; "
            "feed fewer particles or lower the cut"
        )
