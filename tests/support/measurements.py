"""Other people's measurements, which lie beside the checkout and not in it."""

from pathlib import Path

import pandas as pd
import pytest

FOLDER = Path(__file__).parents[3] / "shared" / "measured"


def measured(name):
    """The table NAME.csv. Without it the test is skipped."""
    path = FOLDER / f"{name}.csv"
    if not path.exists():
        pytest.skip(f"../shared/measured/{path.name} is absent; its licence keeps it out of this repository")
    return pd.read_csv(path, comment="#")
