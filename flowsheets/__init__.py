"""Case files to IDAES flowsheets, their start-up and their results."""

from typing import TYPE_CHECKING

from solidsheet.data.lazy import lazy_names

if TYPE_CHECKING:
    from solidsheet.flowsheets.blocks import initialize
    from solidsheet.flowsheets.flowsheet import Flowsheet
    from solidsheet.flowsheets.result import Result
else:
    _MODULES = {"Flowsheet": "flowsheet", "Result": "result", "initialize": "blocks"}
    __getattr__ = lazy_names(__name__, {name: f"{__name__}.{module}" for name, module in _MODULES.items()})

__all__ = ["Flowsheet", "Result", "initialize"]
