"""A yield curve among a work's inputs: a config may give its quotes, a flat continuous rate, or a file."""

from typing import Annotated, Any

from pydantic import BeforeValidator

from gmxb.markets.curves import YieldCurve


def _curve(value: Any) -> Any:
    if isinstance(value, int | float):
        return YieldCurve.flat(value)
    return value


Curve = Annotated[YieldCurve, BeforeValidator(_curve)]
