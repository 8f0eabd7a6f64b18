from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from gmxb.contracts.gmib import GMIB
from gmxb.hedging.losses import loss_statistics, split_losses, taken_legs
from gmxb.hedging.optimisers.one_period import InfeasibleHedgeError, UnboundedHedgeError
from gmxb.hedging.static.hedger import StaticHedger, gmib_legs
from gmxb.hedging.static.instruments import (
    Call,
    InstrumentPricer,
    LookbackCall,
    LookbackPut,
    MaturityScenarios,
    Put,
    Stock,
    ZeroCouponBond,
)
from gmxb.markets.curves import YieldCurve
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.markets.rates.hull_white import HullWhite

MARKET = HybridMarket(rates=HullWhite(curve=YieldCurve.flat(0.04), mean_reversion=0.3, volatility=0.01), volatility=0.2)
BOND = ZeroCouponBond(maturity=10)
MENU = [LookbackCall(strike=1.6), Put(strike=1.2), Stock(), BOND, ZeroCouponBond(maturity=29)]


@pytest.fixture(scope="module")
def pricer():
    return InstrumentPricer(MARKET, term=10, rng=np.random.default_rng(1), paths=2**14)


@pytest.fixture(scope="module")
def hedger(pricer):
    paths = MARKET.simulate(times=np.arange(11), paths=4000, rng=np.random.default_rng(2), drift=0.08)
    return StaticHedger(scenarios=MaturityScenarios.from_paths(paths), price=pricer.price, budget=1000)


@pytest.fixture(scope="module")
def legs(hedger):
    return gmib_legs(GMIB(payout_rate=0.065, fee=0.01), hedger.scenarios)


@pytest.mark.parametrize("instrument", [Stock(), Put(strike=1.2), Call(strike=2), ZeroCouponBond(maturity=29)], ids=str)
def test_closed_forms_are_the_discounted_payoffs(pricer, instrument):
    assert pricer.present_values(instrument).mean() == pytest.approx(pricer.price(instrument).value, abs=2e-3)


def test_one_year_lookbacks_are_european_and_take_the_implied_volatility(rng):
    pricer = InstrumentPricer(MARKET, term=1, rng=rng, implied_volatility=0.3, paths=2**14)
    for lookback, kind, strike in ((LookbackPut(), "put", 1), (LookbackCall(strike=1.1), "call", 1.1)):
        exact = replace(MARKET, volatility=0.3).option_price(kind, spot=1, strike=strike, expiry=1)
        assert pricer.price(lookback).value == pytest.approx(exact, abs=3e-4)


@pytest.mark.parametrize("objective", ["cte", "mean_square"])
def test_search_finds_the_put_call_parity_replica(hedger, pricer, objective):
    call = Call(strike=1.4)
    free = replace(hedger, budget=1000 * pricer.price(call).value, transaction_cost=0, bond_cost=0)
    owed, menu = 1000 * call.payoff(hedger.scenarios), [Put(strike=0.8), Stock(), BOND]
    search = free.search_strikes(owed, menu, [1.0, 1.2, 1.4, 1.6], objective=objective)
    assert search.best.positions == pytest.approx({Put(strike=1.4): 1, Stock(): 1, BOND: -1.4}, abs=1e-6)
    assert np.abs(search.best.losses).max() < 1e-3 and len(search.trials) == 5


def test_each_objective_wins_on_its_own_measure_within_the_budget(hedger, legs):
    tail, square = (hedger.optimise(legs, MENU, objective=name) for name in ("cte", "mean_square"))
    gap = tail.statistics().value - square.statistics().value
    assert gap["cte_99"] < 0 < gap["root_mean_square"]
    assert (tail.cost, square.cost) == pytest.approx((1000, 1000))


def test_limits_and_mean_constraint_hold(hedger, legs):
    hedge = hedger.optimise(legs, MENU, mean_loss=50, limits={BOND: (0, np.inf), Stock(): (0.5, 0.6)})
    assert hedge.losses.mean() == pytest.approx(50)
    assert hedge.positions[BOND] >= 0 and 0.5 <= hedge.positions[Stock()] <= 0.6


def test_unspent_budget_buys_bonds(hedger):
    hedge = hedger.optimise(np.full(4000, 500.0), [Stock(), BOND], objective="mean_square")
    assert hedge.cost + hedge.excess_funds == pytest.approx(1000)
    assert hedge.losses == pytest.approx(500 - 1000 * np.exp(0.4) / 1.001, abs=0.01)


def test_split_sums_to_the_statistics(hedger, legs):
    hedge = hedger.optimise(legs, MENU)
    totals, found = hedge.split(level=0.9731).sum(), hedge.statistics(ctes=[0.9731]).value
    assert list(totals) == pytest.approx(list(found[["mean", "std_dev", "root_mean_square", "cte_97.31"]]))


@pytest.mark.parametrize("round_off", [0, 1e-10, -1e-10])
def test_split_shares_a_tied_tail_equally(round_off):
    split = split_losses({"owed": [0, 0, 6, 6 + round_off]}, {"a": [1, 1, 1, 0], "b": [0, 0, 0, 1]}, level=0.75)
    assert list(split.cte) == pytest.approx([3, 3]) and list(split["mean"]) == pytest.approx([1.5, 1.5])


def test_intervals_cover_the_true_statistics(rng):
    exact = [1, 1, np.sqrt(2), 1 + norm.ppf(0.9), 1 + norm.pdf(norm.ppf(0.9)) / 0.1]
    tables = [loss_statistics(1 + rng.standard_normal(1500), quantiles=[0.9], ctes=[0.9]) for _ in range(300)]
    coverage = np.mean([(table.low <= exact) & (exact <= table.high) for table in tables], axis=0)
    assert coverage == pytest.approx(0.95, abs=0.04)


def test_impossible_hedges_say_why(hedger, legs, pricer):
    with pytest.raises(InfeasibleHedgeError, match="mean loss of -9000"):
        hedger.optimise(legs, [Stock(), BOND], mean_loss=-9000, limits={BOND: (0, 1)})
    cheap_stock = replace(hedger, price=lambda each: 0.01 if each == Stock() else pricer.price(each))
    with pytest.raises(UnboundedHedgeError):
        cheap_stock.optimise(legs, [Stock(), BOND])
    for menu, options, message in (
        ([Stock(), Stock()], {}, "distinct"),
        ([Stock()], {"limits": {BOND: (0, 1)}}, r"ZeroCouponBond\(10\)"),
        ([ZeroCouponBond(maturity=5)], {}, "must last the term"),
    ):
        with pytest.raises(ValueError, match=message):
            hedger.optimise(legs, menu, **options)
    with pytest.raises(ValueError, match="each of 4000 scenarios"):
        hedger.optimise([1, 2], [Stock()])
    with pytest.raises(ValueError, match="multiple of the stock's starting level"):
        Put(strike=800)


def test_a_pricer_moved_to_another_market_keeps_its_draws(pricer):
    other, before = replace(MARKET, correlation=0.5), pricer.price(LookbackPut())
    alone = InstrumentPricer(other, term=10, rng=1, implied_volatility=0.3, paths=2**14)
    assert pricer.in_market(other, implied_volatility=0.3).price(LookbackPut()) == alone.price(LookbackPut()) != before
    assert pricer.price(LookbackPut()) == before


def test_search_reports_each_trials_own_optimum(hedger, legs):
    strikes = [1.2, 0.6, 2.0]
    for strike, found in zip(strikes, hedger.search_strikes(legs, MENU[1:], strikes).trials.objective, strict=True):
        hedge = hedger.optimise(legs, [Put(strike=strike), *MENU[2:]])
        assert found == pytest.approx(hedge.statistics().value["cte_99"] + hedge.transaction_costs)


def test_the_first_of_tied_legs_is_taken(rng):
    legs = rng.integers(3, size=(4, 200)).astype(float)
    assert np.array_equal(taken_legs(legs), legs.argmax(axis=0) == np.arange(4)[:, None])
