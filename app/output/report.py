"""A result as one HTML page that needs no network and runs no script."""

from __future__ import annotations

import base64
from collections.abc import Mapping, Sequence
from pathlib import Path

import jinja2

from solidsheet.data.cautions import coded
from solidsheet.data.quantities import show
from solidsheet.flowsheets.result import Result
from solidsheet.flowsheets.versions import versions
from solidsheet.output.diagram import diagram
from solidsheet.text.sheets import Sheet, in_its_units, stream_sheet, unit_sheets

__all__ = ["report_page"]


@in_its_units
def report_page(
    result: Result, pictures: Mapping[str, bytes], study_pictures: Mapping[str, bytes], study_sheets: Sequence[Sheet]
) -> str:
    """The page. Pictures are PNG, by name; a study's own pictures and tables come first."""

    def encoded(named: Mapping[str, bytes]) -> dict[str, str]:
        return {name: base64.b64encode(data).decode() for name, data in named.items()}

    closures = [[name, f"{error:.1e}"] for name, error in result.balances.items()]
    flows = {name: show(found["total_flow"], "kg/s") for name, found in result.stream_values.items()}
    template = Path(__file__).with_name("report.html").read_text("utf-8")
    return jinja2.Template(template, autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined).render(
        result=result,
        grave=[warning for warning in coded(result.warnings) if warning.grave],
        others=[warning for warning in coded(result.warnings) if not warning.grave],
        diagram=diagram(result.case.document, flows),
        streams=stream_sheet(result),
        sheets=[*unit_sheets(result), Sheet("Balances", ["Whole plant", "Relative imbalance"], closures)],
        study_sheets=study_sheets,
        pictures=encoded(pictures),
        study_pictures=encoded(study_pictures),
        case=result.solved_case().to_toml(),
        versions=versions(),
    )
