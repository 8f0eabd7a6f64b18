"""Fair fees in the units of the memoir's tables, with None where a user's inputs leave no fair fee."""

from collections.abc import Callable
from typing import ParamSpec, SupportsFloat

from gmxb.valuation.root_finding import NoBreakEvenError

Arguments = ParamSpec("Arguments")

WITHDRAWAL_RATES = (0.04, 0.05, 0.06, 0.07, 0.08, 0.09, 0.10)


def fee_bp(
    solve: Callable[Arguments, SupportsFloat], *args: Arguments.args, **kwargs: Arguments.kwargs
) -> float | None:
    """The fee that `solve` finds, in basis points."""
    try:
        return 1e4 * float(solve(*args, **kwargs))
    except NoBreakEvenError:
        return None
