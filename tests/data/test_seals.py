import json

import pytest

from harness import FORMATS
from solidsheet.data.errors import InputError
from solidsheet.data.seals import UNSEALED, check_replaceable, seal


def test_only_a_result_as_it_was_saved_may_be_replaced(tmp_path):
    check_replaceable(FORMATS / "1/result.json")
    (file := tmp_path / "result.json").write_text(json.dumps({"title": "loop", "record": UNSEALED}))
    seal(file)
    check_replaceable(file)
    for text in (file.read_text().replace("loop", "mine"), '{"format": 1}', "notes"):
        file.write_text(text)
        with pytest.raises(InputError, match="not replaced"):
            check_replaceable(file)
