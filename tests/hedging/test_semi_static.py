from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy.optimize import linprog

from gmxb.contracts.gmib import GMIB
from gmxb.hedging.optimisers.one_period import UnboundedHedgeError
from gmxb.hedging.semi_static import _rebalancing
from gmxb.hedging.semi_static.gmib_liability import GMIBLiability
from gmxb.hedging.semi_static.hedger import SemiStaticHedger
from gmxb.hedging.semi_static.liabilities import EuropeanLiability, Liability
from gmxb.hedging.semi_static.results import SemiStaticResult
from gmxb.hedging.semi_static.strategies import RollingOptions, SemiStaticStrategy, TermOptions
from gmxb.markets.curves import YieldCurve
from gmxb.markets.equity.regime_switching import RSLN
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.markets.rates.hull_white import HullWhite
from gmxb.numerics.measures import standard_deviation

FLAT = HybridMarket.black_scholes(rate=0.04, volatility=0.2)
MARKET = HybridMarket(rates=HullWhite(curve=YieldCurve.flat(0.04), mean_reversion=0.3, volatility=0.01), volatility=0.2)
PRICE = float(FLAT.option_price("call", spot=1000, strike=1100, expiry=2))
CALL = SemiStaticHedger(liability=EuropeanLiability(strike=1100, term=2), market=FLAT, budget=PRICE, drift=0.09)
INCOME = SemiStaticHedger(
    liability=GMIBLiability(GMIB(payout_rate=0.065, fee=0.02, term=3)), market=MARKET, budget=1080, drift=0.09
)
FREE = SemiStaticStrategy(transaction_cost=0, bond_cost=0)
TERM_OPTIONS = TermOptions(puts=(0.7, 1.0, 1.3), calls=(1.6, 2.0), reach=0.2)


@pytest.mark.parametrize("objective", ["mean_square", "cte"])
@pytest.mark.parametrize("options", [None, RollingOptions(), TERM_OPTIONS], ids=lambda each: type(each).__name__)
def test_hedge_is_self_financing_on_every_path(rng, options, objective):
    """Rebuilds the accounts from the positions and the market alone."""
    hedger, strategy = replace(INCOME, rebalances_per_year=2), SemiStaticStrategy(options=options, objective=objective)
    paths = hedger.realise(paths=40, rng=rng)
    (history,) = hedger.follow([strategy], paths, rng=rng)
    rolling = isinstance(options, RollingOptions)
    puts, calls = (options.puts, options.calls) if options is TERM_OPTIONS else ((), ())
    if rolling:
        puts, calls = options.strikes(drift=0.09, volatility=0.2, horizon=0.5)

    def values(bought, date):
        now = {"time": date / 2, "state": paths.state[:, date]}
        scale, expiry = (paths.stock[:, bought], (bought + 1) / 2) if rolling else (1, 3)
        prices = [
            MARKET.option_price(kind, spot=paths.stock[:, date], strike=strike * scale, expiry=expiry, **now)
            for kind, strikes in (("put", puts), ("call", calls))
            for strike in strikes
        ]
        return 1000 * np.column_stack([paths.stock[:, date], MARKET.rates.bond_price((bought + 1) / 2, **now), *prices])

    wealth, held = 1080, 0
    shares = np.r_[0.005, 0.0005, np.full(len(puts) + len(calls), 0.005)]
    for date in range(6):
        positions, prices = history.positions[:, date], values(date, date)
        costs = np.sum(shares * prices * np.abs(positions - held), axis=1)
        spare = wealth - np.sum(positions * prices, axis=1) - costs
        assert spare.min() > -1e-6 and positions[:, 2:].min(initial=0) >= 0
        assert history.transaction_costs[:, date] == pytest.approx(costs)
        wealth = np.sum(positions * values(date, date + 1), axis=1) + 1000 * spare / (1.0005 * prices[:, 1])
        assert history.wealth[:, date] == pytest.approx(wealth)
        held = positions * np.r_[1, 0, np.full(shares.size - 2, not rolling)]
    *_, policy = hedger.liability.contract.project(paths.stock[:, ::2])
    annuity = sum(MARKET.rates.bond_price(3 + delay, time=3, state=paths.state[:, -1]) for delay in range(20))
    assert history.losses == pytest.approx(np.maximum(0.065 * annuity * policy.benefit_base, policy.account) - wealth)


def test_call_loss_shrinks_with_the_root_of_the_frequency(rng):
    results = [replace(CALL, rebalances_per_year=count).simulate(FREE, paths=400, rng=rng) for count in (1, 4, 16)]
    spreads = np.array([np.sqrt(np.mean(result.losses**2)) for result in results])
    assert spreads[:-1] / spreads[1:] == pytest.approx([2, 2], abs=0.4)


@pytest.mark.parametrize("objective", ["mean_square", "cte"])
def test_a_call_is_replicated_by_its_put(rng, objective):
    strategy = replace(FREE, options=TermOptions(puts=(1.1,), calls=(), reach=9), objective=objective)
    hedger = replace(CALL, liability=EuropeanLiability(strike=1100, term=1), sub_scenarios=1000)
    hedger = replace(hedger, budget=float(FLAT.option_price("call", spot=1000, strike=1100, expiry=1)))
    assert np.abs(hedger.simulate(strategy, paths=20, rng=rng).losses).max() < 1e-4


def test_surface_and_literal_nesting_give_the_same_losses():
    nested = replace(INCOME, target=INCOME.liability.nested_target(MARKET, inner_paths=1000))
    fast, slow = (each.simulate(FREE, paths=12, rng=np.random.default_rng(3)).losses for each in (INCOME, nested))
    assert np.abs(fast - slow).max() < 1.5 and fast.std() > 30


def test_a_users_liability_needs_only_a_payoff(rng):
    @dataclass(frozen=True)
    class AverageStock(Liability):
        term: int = 2

        def memory_at_issue(self):
            return (0.0,)

        def remember(self, state, growth):
            return (state.memory[0] + 500 * state.stock * state.is_anniversary,)

        def payoff(self, state, market):
            return state.memory[0]

    # It is linear in the stock, so only the inner noise is left.
    hedger = replace(CALL, liability=AverageStock(), budget=500 + 500 * np.exp(-0.04), rebalances_per_year=2)
    assert np.abs(hedger.simulate(FREE, paths=10, rng=rng).losses).max() < 5


def test_realised_stock_follows_its_own_law(rng):
    crash = RSLN.from_parameters({"mu1": -0.02, "mu2": -0.02, "sigma1": 0, "sigma2": 0, "p12": 0.5, "p21": 0.5})
    hedger = replace(CALL, realised_stock=crash, rebalances_per_year=4)
    assert hedger.realise(paths=3, rng=rng).stock[0] == pytest.approx(np.exp(-0.06 * np.arange(9)))
    with pytest.raises(ValueError, match="rebalances_per_year=5 must divide the 12"):
        replace(hedger, rebalances_per_year=5)


def test_short_selling_fits_the_sub_scenarios_better(rng):
    long_only = SemiStaticStrategy(options=RollingOptions(), transaction_cost=0, bond_cost=0)
    long, short = INCOME.follow(
        [long_only, replace(long_only, short_options=True)], INCOME.realise(paths=30, rng=rng), rng=rng
    )
    assert short.positions[..., 2:].min() < 0 and np.all(short.risk[:, 0] <= long.risk[:, 0] + 1e-6)


@pytest.mark.parametrize(
    ("options", "date"),
    [
        (RollingOptions(puts=0, calls=8, tail=0.025), 0),
        (RollingOptions(puts=6, calls=5, tail=0.01), 1),
        (TermOptions(puts=(0.8, 1.0, 1.1, 1.2, 1.6), calls=(0.9, 1.0, 1.3, 1.4, 1.5)), -1),
        (TermOptions(puts=(0.7, 0.9, 1.1), calls=(1.3, 1.5), reach=0.0), 0),
    ],
)
def test_arbitrage_test_agrees_with_the_state_price_programme(rng, monkeypatch, options, date):
    offers, choose = [], _rebalancing.Offer.choose
    monkeypatch.setattr(_rebalancing.Offer, "choose", lambda self, *args: offers.append(self) or choose(self, *args))
    strategy = SemiStaticStrategy(options=options, arbitrage_test=True)
    replace(CALL, sub_scenarios=60).simulate(strategy, paths=40, rng=rng)
    offer, screens = offers[date], offers[date]._arbitrage_free

    def has_state_prices(path, screen):
        kept = np.r_[True, True, offer.allowed(np.full(40, screen))[path]]
        return linprog(np.zeros(60), A_eq=offer.outcomes[path, :-1][kept], b_eq=offer.prices[path, kept]).success

    assert 0 < np.count_nonzero(screens) < 40
    for path, screen in enumerate(screens):
        assert has_state_prices(path, screen) and not (screen and has_state_prices(path, screen - 1))


def test_unbounded_problems_drop_options_and_then_say_so(rng):
    bold = SemiStaticStrategy(options=RollingOptions(), objective="cte", level=0.9, short_options=True)
    assert np.isfinite(replace(CALL, sub_scenarios=30).simulate(bold, paths=50, rng=rng).losses).all()
    with pytest.raises(UnboundedHedgeError, match=r"level 0\.01"):
        CALL.simulate(replace(bold, level=0.01), paths=5, rng=rng)


def test_merged_summaries_hold_the_moments_of_all_paths(rng):
    histories = [CALL.follow([FREE], CALL.realise(paths=count, rng=rng), rng=rng)[0] for count in (150, 50)]
    merged = SemiStaticResult.merge(history.summary() for history in histories)
    stock = np.concatenate([history.positions[:, 1, 0] for history in histories])
    mean, deviation = merged.moments("stock")[1]
    assert (mean.value, deviation.value) == pytest.approx((stock.mean(), stock.std(ddof=1)))
    assert deviation.std_error == pytest.approx(standard_deviation(stock).std_error, rel=0.02)
    assert merged.behaviour().loc[2, ("target_error", "mean")] == pytest.approx(merged.losses.mean())


def test_bad_input_is_named(rng):
    with pytest.raises(ValueError, match="the target at year 1 must be finite"):
        replace(CALL, target=lambda state, rng: np.nan * state.stock).simulate(FREE, paths=2, rng=rng)
    with pytest.raises(ValueError, match=r"no date at year 0\.5"):
        replace(CALL, rebalances_per_year=2).follow([FREE], CALL.realise(paths=2, rng=rng), rng=rng)
    with pytest.raises(ValueError, match="multiples of the stock's starting level"):
        TermOptions(puts=(800,))
