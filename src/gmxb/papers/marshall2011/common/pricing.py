"""What the studies of chapter 2 share."""

import numpy as np

from gmxb.contracts import GMIB
from gmxb.estimate import Estimate
from gmxb.markets import HybridMarket
from gmxb.papers.recipe import Run
from gmxb.valuation import GMIBPricer, NoBreakEvenError

PLOTTED_FEES = tuple(np.arange(11) / 100)
PLOTTED_PAYOUTS = (0.055, 0.065, 0.075, 0.085)


def sobol_pricer(run: Run, market: HybridMarket, *, term: int, paths: int) -> GMIBPricer:
    """A pricer whose draws are the same for every market, so that sensitivities are smooth."""
    return GMIBPricer(market.simulate(times=np.arange(term + 1), paths=paths, rng=run.rng("paths"), sobol=True))


def fee_if_any(pricer: GMIBPricer, contract: GMIB) -> Estimate | None:
    """The fair fee, or None where other inputs leave the contract without one."""
    try:
        return pricer.fair_fee(contract)
    except NoBreakEvenError as reason:
        print(f"g = {contract.payout_rate:g}: {reason}")
        return None
