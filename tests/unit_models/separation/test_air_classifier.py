"""Air classifiers, against terminal velocities worked out by hand."""

import pytest
from scipy.optimize import brentq
from separating import half_size, minerals, octaves, rosin_rammler

import humid_air
import solidsheet
from harness import case, check_unit, grid, normal, solved
from solidsheet.data.errors import InputError

MATERIALS = {"flour": {"solid": {"density": "2320 kg/m3", "heat_capacity": "750 J/(kg K)"}}}
GRANULES = {"solids": {"flour": "1 kg/s"}, "size": normal("1 mm", "0.2 mm")}


def classifier(**table):
    ports = {"inlets": {"solids": "feed", "gas": "air"}, "outlets": {"coarse": "coarse", "fine": "fine"}}
    unit = {"type": "air_classifier", "sharpness": 8, **ports, **table}
    feeds = {"feed": GRANULES, "air": {"gas": {"air": "1.205 kg/s"}}}
    return case(grid("2.05 mm", 20, "0.05 mm"), feeds, {"unit": unit}, materials=MATERIALS)


@pytest.mark.parametrize("given_", [{"cut_size": "1 mm"}, {"gas_velocity": "6.65 m/s"}, {"area": f"{1 / 6.65} m2"}])
def test_classifier_cuts_at_the_terminal_velocity(given_):
    result = check_unit(classifier(**given_))
    found = [result[f"units.unit.{name}"] for name in ("cut_size", "gas_velocity", "area")]
    assert found == pytest.approx([1e-3, 6.65, 1 / 6.65], rel=2e-3)
    assert result.states["coarse"].by_class[9] == pytest.approx(result.states["feed"].by_class[9] / 2, rel=0.02)
    assert result["streams.fine.gas_flow"] == pytest.approx(1.205)


def test_a_cut_outside_the_grid_warns():
    assert any(warning.code == "grid_edge" for warning in solved(classifier(gas_velocity="30 m/s")).warnings)


@pytest.mark.parametrize(
    ("document", "text"),
    [
        (classifier(cut_size="1 mm", particle_density="1 kg/m3"), "density of the gas"),
        (classifier(), "too few specifications"),
    ],
)
def test_bad_input(document, text):
    with pytest.raises(InputError, match=text):
        solidsheet.load(document).solve()


def test_porous_particles_in_gas_that_they_have_cooled():
    document = classifier(cut_size="1 mm", terminal_velocity="todes", particle_density="900 kg/m3")
    result = solved(document, {"feeds.air.temperature": "200 degC"})
    celsius = brentq(lambda t: 1.205 * humid_air.warming("air", t, 200) - 750 * (t - 20), 20, 200)
    kelvin = celsius + 273.15
    density, viscosity = 352.98 / kelvin, humid_air.transport("air", "viscosity", celsius)
    archimedes = 9.81e-9 * density * (900 - density) / viscosity**2
    velocity = archimedes / (18 + 0.61 * archimedes**0.5) * viscosity / (1e-3 * density)
    assert result["streams.coarse.temperature"] == pytest.approx(kelvin)
    assert result["units.unit.gas_velocity"] == pytest.approx(velocity, rel=1e-4)
    assert result["units.unit.area"] == pytest.approx(1.205 / density / velocity, rel=1e-4)


def blend(**table):
    document = classifier(**table) | {"grid": octaves(0.125e-3, 5, 12), "materials": minerals(flour=2320, iron=7800)}
    return solved(document, {"feeds.feed.solids.iron": "1 kg/s", "feeds.feed.size": rosin_rammler("1 mm", 3)})


def test_each_component_is_cut_at_its_own_terminal_velocity():
    def velocity(d, density):
        archimedes = 9.81 * d**3 * 1.2041 * (density - 1.2041) / 18.14e-6**2
        return archimedes / (18 + 0.591 * archimedes**0.5) * 18.14e-6 / (1.2041 * d)

    result = blend(gas_velocity="6.65 m/s")
    for name, density in (("flour", 2320), ("iron", 7800)):
        assert velocity(half_size(result, "coarse", name), density) == pytest.approx(6.65, rel=2e-3)


def test_a_given_cut_size_holds_for_all_components():
    result = blend(cut_size="1 mm")
    assert [half_size(result, "coarse", name) for name in ("flour", "iron")] == pytest.approx([1e-3] * 2, rel=2e-3)
