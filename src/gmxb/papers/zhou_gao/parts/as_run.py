"""Four departures from the stated model that the printed tables contain. Each has a finding."""

import math
from dataclasses import replace

from gmxb.contracts.gao import GAO
from gmxb.markets.rates.vasicek import Vasicek
from gmxb.papers.zhou_gao.inputs.contract import Contract
from gmxb.valuation.income.gao import annuity_price, critical_rate


def with_reversed_survival(contract: Contract, term: int) -> GAO:
    """The shortest term gets the longest one's chance of surviving to vesting, and so on."""
    terms = sorted(contract.terms)
    return replace(contract.gao(term), survival=contract.gao(terms[-1 - terms.index(term)]).survival)


def with_rounded_critical_rate(option: GAO, model: Vasicek) -> GAO:
    """The bonds' strikes come from r* rounded up to four decimals, while the sum is still divided by 9."""
    rate = math.ceil(1e4 * critical_rate(option, model)) / 1e4
    payout_rate = 1 / float(annuity_price(option.annuity, model, short_rate=rate))
    return replace(option, payout_rate=payout_rate, premium=option.premium * option.payout_rate / payout_rate)


def with_bonds_a_year_short(option: GAO) -> GAO:
    """Payment n of the annuity is discounted with the bond of term n - 1, and keeps its own chance of being paid."""
    return replace(option, annuity=replace(option.annuity, times=tuple(time - 1 for time in option.annuity.times)))


def with_narrow_variance(model: Vasicek, term: float) -> Vasicek:
    """A model whose r(term) has the variance sigma^2 (1 - exp(-kappa T)) / (2 kappa), with no 2 in the exponent."""
    return replace(model, volatility=model.volatility / math.sqrt(1 + math.exp(-model.mean_reversion * term)))
