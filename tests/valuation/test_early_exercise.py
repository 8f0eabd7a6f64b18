from dataclasses import replace

import numpy as np
import pytest

from gmxb.contracts import GMIB
from gmxb.markets import HybridMarket
from gmxb.papers.marshall2011.inputs.market import Market
from gmxb.valuation import EarlyExercisePricer, value

MARKET = Market().model()
CONTRACT = GMIB(payout_rate=0.065, fee=0.045)


def test_one_date_gives_marshalls_fee():
    bounds = EarlyExercisePricer(MARKET, last_year=10, rng=1, paths=2**13).fair_fee(GMIB(payout_rate=0.055))
    assert bounds.lower.value == pytest.approx(0.0183, abs=5e-5 + 4 * bounds.lower.std_error)  # Table 2.2
    assert bounds.upper == bounds.lower


@pytest.mark.parametrize(
    "terms", [{"fee_basis": "continuous", "bonus": 0.05}, {"fee_basis": "upfront"}, {"other_charges": 0.02}], ids=str
)
def test_one_date_agrees_with_the_engine_however_it_is_charged(terms):
    contract = replace(CONTRACT, **terms)
    lower = EarlyExercisePricer(MARKET, last_year=10, rng=1).value(contract).lower
    walked = value(contract.as_policy(), MARKET, paths=20_000)
    assert lower.value == pytest.approx(walked.value, abs=4 * np.hypot(lower.std_error, walked.std_error))


def test_bounds_are_close_and_above_the_value_of_one_date():
    one = EarlyExercisePricer(MARKET, last_year=10, rng=1).value(CONTRACT).lower
    bounds = EarlyExercisePricer(MARKET, last_year=15, rng=1).value(CONTRACT)
    assert bounds.lower.value > one.value + 3 * np.hypot(one.std_error, bounds.lower.std_error)
    assert 0 < bounds.upper.value - bounds.lower.value < 4


@pytest.mark.parametrize(("rate", "best_year"), [(0.03, 8), (0.07, 3)])
def test_with_no_risk_the_holder_takes_the_best_date(rate, best_year):
    contract = GMIB(payout_rate=0.12, term=3, fee=0.05)
    pricer = EarlyExercisePricer(HybridMarket.black_scholes(rate=rate, volatility=0), last_year=8, rng=1, paths=1024)
    exact = 1000 * (1.05 * np.exp(-rate)) ** best_year * 0.12 * np.exp(-rate * np.arange(20)).sum()
    bounds = pricer.value(contract)
    assert (bounds.lower.value, bounds.upper.value) == pytest.approx((exact, exact), rel=1e-5)


def test_decisions():
    pricer = EarlyExercisePricer(MARKET, last_year=15, rng=1, paths=2**13)
    found = pricer.decision(CONTRACT, year=10, account=[0, 0, 1200], base=1629, short_rate=[0.08, 0.02, 0.05])
    # The base's 5% beats low rates, and an account near the income's value is worth keeping.
    assert found.tolist() == ["income", "wait", "wait"]
    last = pricer.decision(CONTRACT, year=15, account=[0, 2000], base=2079, short_rate=0.05)
    assert last.tolist() == ["income", "account"]
    with pytest.raises(ValueError, match="year"):
        pricer.decision(CONTRACT, year=9, account=0, base=1, short_rate=0.05)


@pytest.mark.parametrize(("change", "words"), [({"term": 13}, "waiting period"), ({"lapse_rate": 0.02}, "lapse_rate")])
def test_refusals(change, words):
    with pytest.raises(ValueError, match=words):
        EarlyExercisePricer(MARKET, last_year=12, rng=1, paths=1024).value(replace(CONTRACT, **change))
