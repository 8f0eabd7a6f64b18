"""The payoff that Tables 13.6 and 13.7 price under the name of the high water mark: the finding `hwm-payoff`.

In place of max S / S(0) it has the product of max(S(t) / S(t-1), 1), which skips every losing year. That is a share
of a compound ratchet with full participation, so the library can price it.
"""

from dataclasses import replace

import numpy as np

from gmxb.contracts.eia import EIA
from gmxb.markets.equity.price_index import PriceIndex
from gmxb.valuation.indexed.eia import eia_option_value, eia_simulated_value


def rising_years_option(contract: EIA, market: PriceIndex) -> float:
    """The value of the benefit beyond the guarantee."""
    if contract.participation == 0:
        return eia_option_value(contract, market).value
    ratchet, intrinsic = _as_ratchet(contract)
    return contract.participation * (
        eia_option_value(ratchet, market).value + intrinsic * market.discount(contract.term)
    )


def rising_years_error(contract: EIA, market: PriceIndex, *, paths: int, rng: np.random.Generator) -> float:
    """The standard error of a plain simulation of that value."""
    estimate = eia_simulated_value(_as_ratchet(contract)[0], market, paths=paths, rng=rng, control=False)
    return contract.participation * estimate.std_error


def _as_ratchet(contract: EIA) -> tuple[EIA, float]:
    """The ratchet whose guarantee is the option's strike, and the payoff that is certain if that strike is negative."""
    strike = 1 + (contract.guarantee / contract.premium - 1) / contract.participation
    ratchet = replace(contract, design="car", participation=1.0, guaranteed_share=max(strike, 0), rollup=0.0)
    return ratchet, contract.premium * max(-strike, 0)
