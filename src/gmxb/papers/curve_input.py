"""A yield curve among a work's inputs: a config may give its quotes, a flat continuous rate, or a file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator

from gmxb.markets.curves import YieldCurve


def _curve(value: Any) -> Any:
    if isinstance(value, int | float):
        return YieldCurve.flat(value)
    if isinstance(value, str | Path):
        value = {"path": value}
    if isinstance(value, Mapping) and "path" in value:
        from gmxb.data.curve_files import read_curve  # brings pandas
        from gmxb.data.source_file import DataFile

        options = dict(value)
        compounding, par = options.pop("compounding", None), options.pop("par", None)
        return read_curve(DataFile(**options), compounding=compounding, par=par).values
    return value


Curve = Annotated[YieldCurve, BeforeValidator(_curve)]
