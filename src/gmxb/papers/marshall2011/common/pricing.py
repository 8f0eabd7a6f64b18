"""What the studies of chapter 2 share."""

import numpy as np

from gmxb._types import Array
from gmxb.contracts import GMIB
from gmxb.estimate import Estimate
from gmxb.markets import HybridMarket
from gmxb.markets.sampling import sobol_normals
from gmxb.papers.recipe import Run
from gmxb.valuation import GMIBPricer, NoBreakEvenError

PLOTTED_FEES = tuple(np.arange(11) / 100)
PLOTTED_PAYOUTS = (0.055, 0.065, 0.075, 0.085)
_LAST_POINTS: dict[tuple[str, int, int, int], Array] = {}


def sobol_pricer(run: Run, market: HybridMarket, *, term: int, paths: int) -> GMIBPricer:
    """A pricer whose draws are the same for every market, so that sensitivities are smooth."""
    if (key := (run.name, run.seed, term, paths)) not in _LAST_POINTS:
        _LAST_POINTS.clear()
        _LAST_POINTS[key] = sobol_normals(steps=term, factors=3, paths=paths, rng=run.rng("paths"))
    return GMIBPricer(market.from_sobol(times=np.arange(term + 1), points=_LAST_POINTS[key]))


def fee_if_any(pricer: GMIBPricer, contract: GMIB) -> Estimate | None:
    """The fair fee, or None where other inputs leave the contract without one."""
    try:
        return pricer.fair_fee(contract)
    except NoBreakEvenError as reason:
        print(f"g = {contract.payout_rate:g}: {reason}")
        return None
