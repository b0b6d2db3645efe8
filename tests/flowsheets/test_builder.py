import pytest

import solidsheet
from harness import case, grid, normal
from solidsheet.data.errors import InputError
from solidsheet.flowsheets import builder


def chain(classes, count):
    feeds = {"s0": {"solids": {"urea": "1 kg/s"}, "size": normal("2 mm", "0.3 mm")}}
    heater = {"type": "heater", "outlet_temperature": "300 K"}
    units = {f"h{k}": heater | {"inlet": f"s{k}", "outlet": f"s{k + 1}"} for k in range(count)}
    return case(grid("4 mm", classes), feeds, units)


def test_the_most_classes_with_the_most_units_are_refused():
    with pytest.raises(InputError, match=r"1,005,000 flows .* the limit is 1,000,000"):
        solidsheet.load(chain(5000, 200))


def test_a_model_beyond_the_memory_is_refused(monkeypatch):
    monkeypatch.setattr(builder, "free_memory", lambda: 1e8)
    with pytest.raises(InputError, match=r"the limit here is 0\.1 GB"):
        solidsheet.load(chain(5000, 10))


@pytest.mark.parametrize("classes", [None, 50])
def test_only_solids_need_a_grid(classes):
    document = {key: table for key, table in chain(4, 1).items() if key != "grid"}
    with pytest.raises(InputError, match="grid: is missing, but the stream 's0' carries particles"):
        solidsheet.load(document, classes=classes)
    plant = solidsheet.load(document | {"feeds": {"s0": {"liquid": {"water": "1 kg/s"}}}}, classes=classes)
    assert plant.check_grid().status == "solved"
