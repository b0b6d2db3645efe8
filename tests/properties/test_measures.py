"""A stream's specific surface, solids content and shares on sieves, against closed forms."""

import math

import numpy as np
import pytest
from scipy.special import exp1

import solidsheet
from harness import case, grid, solved
from solidsheet import InputError

SURFACE = "streams.dust.specific_surface"


def solid(density, **rest):
    return {"solid": {"density": density, "heat_capacity": "800 J/(kg K)", **rest}}


def dust(smallest="0.00390625 um", classes=144, feed=None, **sections):
    """Rosin-Rammler with the exponent 1, whose 6/(rho d32) has no limit."""
    size = {"law": "rosin_rammler", "scale": "30 um", "exponent": 1}
    feeds = {"dust": {"solids": {"clinker": "2 kg/s"}, "size": size} | (feed or {})}
    materials = {"clinker": solid("3150 kg/m3"), "gypsum": solid("2300 kg/m3", surface_factor=1.3)}
    return case(grid("1024 um", classes, smallest, "geometric"), feeds, materials=materials, **sections)


def surface(density, scale=30e-6):
    return 6 / density * ((1 - math.exp(-1e-6 / scale)) / 1e-6 + exp1(1e-6 / scale) / scale)


def test_the_surface_does_not_depend_on_the_lower_edge(compare):
    for smallest, classes in (("0.5 um", 88), ("0.015625 um", 128)):
        result = solved(dust(smallest, classes, quantities={"surface": SURFACE}))
        assert "streams.dust" not in [warning.place for warning in result.warnings]
        assert result.to_dict()["streams"]["dust"]["specific_surface"] == result[SURFACE]
        name = f"Rosin-Rammler dust, grid from {smallest}"
        compare(name, "specific surface, m2/kg", result["quantities.surface"], surface(3150), rel=1e-3)


def test_each_component_has_its_density_and_factor():
    result = solved(dust(feed={"solids": {"clinker": "3 kg/s", "gypsum": "1 kg/s"}}))
    assert result[SURFACE] == pytest.approx(0.75 * surface(3150) + 0.25 * 1.3 * surface(2300), rel=1e-3)


@pytest.mark.parametrize("figure", [SURFACE, "streams.dust.passing('0.5 um')"])
def test_a_coarse_first_class_is_warned_of_only_where_it_is_used(figure):
    coarse = {"grid": grid("1024 um", 128)}
    assert not solved(dust(), coarse).warnings
    (warning,) = solved(dust(quantities={"figure": figure}), coarse).warnings
    assert (warning.code, warning.place) == ("grid_edge", "streams.dust")


def test_a_transient_that_records_the_surface_is_warned_too():
    result = solidsheet.load(dust(), {"grid": grid("1024 um", 128)}).transient(until=1, record=[SURFACE])
    assert [warning.code for warning in result.warnings] == ["grid_edge"]


def test_an_empty_first_class_leaves_no_doubt():
    feeds = {"dust": {"solids": {"urea": "1 kg/s"}, "size": {"law": "normal", "mean": "2 mm", "std": "0.1 mm"}}}
    result = solved(case(grid("4 mm", 80), feeds, quantities={"surface": SURFACE}))
    assert not result.warnings and result[SURFACE] == pytest.approx(6 / 1320 / 2e-3 * (1 + 0.05**2), rel=2e-4)


def test_solids_content():
    shares = {"mass": "streams.dust.solids_by_mass", "volume": "streams.dust.solids_by_volume"}
    pulp = solved(dust(feed={"liquid": {"water": "3 kg/s"}}, quantities=shares))
    assert list(pulp.quantities.values()) == pytest.approx([0.4, 2 / 3150 / (2 / 3150 + 3e-3)])
    blown = solved(dust(feed={"gas": {"air": "6 kg/s"}, "temperature": "20 degC"}, quantities=shares))
    assert list(blown.quantities.values()) == pytest.approx([0.25, 2 / 3150 / (2 / 3150 + 6 / 1.2041)], rel=1e-3)


def test_a_missing_density_matters_only_to_a_case_that_asks():
    document = dust()
    del document["materials"]["clinker"]["solid"]["density"]
    result = solved(document)
    assert result[SURFACE] is None and result["streams.dust.solids_by_volume"] is None
    with pytest.raises(InputError, match="'clinker' has no density"):
        solidsheet.load(document | {"quantities": {"surface": SURFACE}})


def test_shares_on_sieves(tmp_path):
    quantities = {"sieve": "90 um", "through": "streams.dust.passing(quantities.sieve)"}
    result = solved(dust(quantities=quantities | {"residue": "streams.dust.retained('325 mesh')"}))
    assert result["quantities.through"] == pytest.approx(1 - math.exp(-3), abs=1e-4)
    assert result["quantities.residue"] == pytest.approx(math.exp(-1.5), abs=1e-4)
    result.save(tmp_path / "result.json")
    for found in (result, solidsheet.load_result(tmp_path)):
        assert found["streams.dust.retained('45 um')"] == pytest.approx(result["quantities.residue"])
        assert found["streams.dust.passing('2 mm') + streams.dust.retained('2 mm')"] == pytest.approx(1)
        assert found[SURFACE] == pytest.approx(surface(3150), rel=1e-3)


def test_they_serve_in_specifications_and_limits():
    scale, residue = "feeds.dust.size.scale", "streams.dust.retained('0.045 mm')"
    specified = dust(specify={"free": [scale], "fix": {residue: "10 %"}})
    assert solved(specified, {residue: "5 %"})[scale] == pytest.approx(45e-6 / math.log(20), rel=1e-3)
    specified = dust(specify={"free": [scale], "fix": {SURFACE: f"{1e1 * surface(3150, 20e-6)} cm2/g"}})
    assert solved(specified)[scale] == pytest.approx(20e-6, rel=1e-3)
    optimize = {"minimize": SURFACE, "vary": {scale: ["10 um", "60 um"]}, "limits": {residue: {"max": "10 %"}}}
    best = solidsheet.load(dust(optimize=optimize)).optimize()
    assert best[scale] == pytest.approx(45e-6 / math.log(10), rel=1e-3)


def test_an_empty_stream_has_none_of_them():
    result = solved(dust(feed={"solids": {"clinker": "0 kg/s"}}, quantities={"fine": "streams.dust.passing('1 mm')"}))
    assert [warning.code for warning in result.warnings] == ["undefined"]
    assert result[SURFACE] is None and result["streams.dust.solids_by_mass"] is None
    assert np.isnan(result["streams.dust.retained('1 mm')"])


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("streams.dust.passing", "needs the size of a sieve"),
        ("streams.dust.passing(45)", "takes one size"),
        ("streams.dust.retained('-1 mm')", "above zero"),
        ("streams.dust.pasing('1 mm')", "did you mean 'streams.dust.passing'"),
        ("streams.dust.solids_share", "did you mean 'solids_by_mass'|choose from"),
    ],
)
def test_errors(formula, message):
    with pytest.raises(InputError, match=message):
        solidsheet.load(dust(quantities={"figure": formula}))
