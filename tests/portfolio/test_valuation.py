"""A book's values against a plain projection, the general engine and the exact methods."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import gmxb
from gmxb.data import read_market
from gmxb.lives import DynamicLapses, Lapses, LifeTable
from gmxb.markets import BlackScholes, Heston, HullWhite, Jumps, Market, ScenarioSet, YieldCurve
from gmxb.portfolio import Portfolio, _run, example_book, value_portfolio
from gmxb.portfolio._views import View
from gmxb.projection import Engine

TABLES = {"M": LifeTable.from_pymort(2585), "F": LifeTable.from_pymort(2586)}
RATE, PATHS = 0.03, 6
SIMPLE = Market(rates=RATE, equity=BlackScholes(0.2))
INDICES = ("US", "SMALL", "INT", "FIXED", "MONEY")
MIXES = np.vstack(
    [np.eye(5), [0.6, 0.4, 0, 0, 0], [0.5, 0, 0.5, 0, 0], [0.5, 0, 0, 0.5, 0], [0, 0.3, 0.7, 0, 0], [0.2] * 5]
)


@pytest.fixture(scope="module")
def given():
    times = np.arange(721) / 12
    logs = (
        np.random.default_rng(0).normal(np.linspace(-0.02, 0.01, PATHS)[:, None], 0.06, (5, PATHS, 721)).cumsum(axis=2)
    )
    curve = YieldCurve.flat(RATE)
    return ScenarioSet(
        times=times, levels=dict(zip(INDICES, np.exp(logs), strict=True)), discount=curve.discount(times), curve=curve
    )


def plain_projection(row, levels):
    """One policy on one path, a month at a time. Returns each month's expected claims and fees."""

    def months(start, end):
        return (pd.Period(row[end], "M") - pd.Period(row[start], "M")).n

    kinds, table = {row.productType[:2], row.productType[2:]}, TABLES[row.gender]
    age, duration = months("birthDate", "currentDate") / 12, months("issueDate", "currentDate")
    term = months("currentDate", "matDate")
    ends = [term, term + months("issueDate", "matDate")] if "AB" in kinds else [term]
    funds, fund_fees = (np.array([row[f"{name}{k}"] for k in range(1, 11)]) for name in ("fundValue", "fundFee"))
    base, balance, flows = row.gbAmt, row.gmwbBalance, np.zeros((2, 721))
    alive = table.survival(age, np.arange(ends[-1] + 1) / 12)
    for month in range(1, ends[-1] + 1):
        funds = funds * (MIXES @ (levels[:, month] / levels[:, month - 1])) * (1 - fund_fees / 12)
        before, after = alive[month - 1], alive[month]
        if (duration + month) % 12 == 0:
            flows[1, month] += before * row.riderFee * funds.sum()
            funds = funds * (1 - row.riderFee - row.baseFee)
            if "RU" in kinds:
                base *= 1 + row.rollUpRate
            elif "RP" not in kinds:
                base = max(base, funds.sum())
            if "WB" in kinds:
                drawn = min(base * row.wbWithdrawalRate, balance)
                balance -= drawn
                flows[0, month] += before * max(drawn - funds.sum(), 0)
                funds = funds * (1 - drawn / funds.sum()) if funds.sum() > drawn else 0 * funds
        if "DB" in kinds:
            flows[0, month] += (before - after) * max(base - funds.sum(), 0)
        if month in ends and kinds & {"MB", "AB", "IB"}:
            target = base
            if "IB" in kinds:
                years = np.arange(60)
                paid = table.survival(age + month / 12, years)
                target *= (paid @ np.exp(-RATE * years)) / (paid @ np.exp(-0.05 * years))
            flows[0, month] += after * max(target - funds.sum(), 0)
            funds = funds * max(target / funds.sum(), 1)
            base = funds.sum()
    return row.survivorShip * flows


def test_each_of_the_19_products_agrees_with_a_plain_projection(given):
    book = example_book(19, layout="gan-valdez").assign(survivorShip=0.9)
    found = value_portfolio(book, given, mortality=TABLES, real_world=given)
    levels = np.stack(list(given.levels.values()), axis=1)
    flows = np.array([[plain_projection(row, path) for path in levels] for _, row in book.iterrows()])
    values = flows @ given.discount[0]
    assert book.productType.nunique() == 19 and (values.mean(axis=1) > 0).all()
    for leg, each in zip(("guarantee", "fees"), values.transpose(2, 0, 1), strict=True):
        np.testing.assert_allclose(found.policies[leg], each.mean(axis=1), rtol=1e-9)
        np.testing.assert_allclose(found.by_product[leg], each.mean(axis=1), rtol=1e-7)
        np.testing.assert_allclose(found.policies[f"{leg}_std_error"], each.std(axis=1, ddof=1) / PATHS**0.5, rtol=1e-7)
    net = (values[..., 0] - values[..., 1]).sum(axis=0)
    assert (found.net.value, found.net.std_error) == pytest.approx((net.mean(), net.std(ddof=1) / PATHS**0.5))
    losses = (flows[:, :, 0] - flows[:, :, 1]).sum(axis=0)
    yearly = losses.mean(axis=0)[1:].reshape(-1, 12).sum(axis=1)
    np.testing.assert_allclose(found.cash_flows.net, yearly[: len(found.cash_flows)], atol=1e-3)
    np.testing.assert_allclose(found.deficiencies, (losses * given.discount).cumsum(axis=1)[:, ::12].max(axis=1))
    assert found.capital[0.98].value == found.deficiencies.max()


@pytest.mark.parametrize(
    "lapses",
    [
        None,
        Lapses(rate=(0.1, 0, 0.05)),
        Lapses(rate=0.05, on_anniversaries=True),
        DynamicLapses.c3_phase_2(0.06),
        DynamicLapses.proportional(),
    ],
)
@pytest.mark.parametrize("mortality", [TABLES, None])
@pytest.mark.filterwarnings("ignore:the death benefit has no effect")
def test_the_layout_of_a_book_equals_the_engine_s(lapses, mortality):
    book = example_book(57).assign(fund_charge=0.01, account2=5000.0)
    book.loc[19:, "term"] -= 5 / 12  # ends between anniversaries
    book.loc[38:, "duration"] = np.arange(19) % 3  # is on an anniversary today
    book.loc[[6, 12], ["account", "account2"]] = 0.0
    book = book if mortality else book[~book["product"].isin(["DBRP", "DBRU", "DBSU"])]
    market = replace(SIMPLE, rates=HullWhite(curve=YieldCurve.flat(RATE), mean_reversion=0.2, volatility=0.01))
    found = value_portfolio(book, market, mortality=mortality, lapses=lapses, scenarios=PATHS).policies
    portfolio = Portfolio(book, market, mortality=mortality, lapses=lapses)
    for row, ours in zip(book.itertuples(), found.itertuples(), strict=True):
        engine = Engine([portfolio.policy(row.id)], market, mortality=mortality and mortality[row.sex])
        walk = engine.walk(View(market, PATHS).draw(0, months=engine.times.size - 1, seed=1))
        assert (ours.guarantee, ours.fees) == pytest.approx(
            (walk.guarantee.mean(), walk.flows["fees"].mean()), rel=1e-8, abs=1e-8
        ), row


@pytest.mark.parametrize(
    ("product", "contract"),
    [
        ("MBRP", gmxb.GMMB(term=10, age=60)),
        ("MBRU", gmxb.GMMB(term=10, age=60, rollup=0.03)),
        ("ABRP", gmxb.GMAB(term=20, age=60, rollovers=(10,))),
        ("DBRP", gmxb.GMDB(term=10, age=60)),
    ],
)
def test_values_agree_with_the_exact_methods(product, contract):
    book = pd.DataFrame([{"id": 1, "product": product, "age": 60, "term": 10, "account": 100, "rollup": 0.03}])
    found = value_portfolio(book, SIMPLE, mortality=TABLES["M"], scenarios=8000).guarantee
    exact = gmxb.value(contract, SIMPLE, mortality=TABLES["M"], method="exact").guarantee
    assert abs(found.value - exact.value) < 3 * found.std_error < 0.06 * exact.value


def test_greeks_agree_with_black_scholes_and_fall_on_the_right_index_and_rate():
    market = Market(rates=RATE, equity={"a": BlackScholes(0.2), "b": BlackScholes(0.0)})
    book = pd.DataFrame([{"id": 1, "product": "GMMB", "term": 10, "account": 100, "fund": "a"}])
    greeks = value_portfolio(book, market, mortality=None, scenarios=5000, greeks=True).greeks
    exact = gmxb.greeks(gmxb.GMMB(term=10), SIMPLE)
    wanted = {("delta", "a"): 100 * exact.delta.value, ("vega", "all"): exact.vega.value}
    for key, value in (wanted | dict.fromkeys([("rho", "10y"), ("rho", "all")], exact.rho.value)).items():
        assert abs(greeks.guarantee[key] - value) < 3 * greeks.guarantee_std_error[key] < 0.1 * abs(value)
    assert greeks.guarantee["delta", "b"] == greeks.guarantee["rho", "5y"] == 0


def test_rho_moves_the_price_of_an_annuity_too():
    book = example_book(19).query("product == 'IBRU'")
    low, high = (
        value_portfolio(book, replace(SIMPLE, rates=RATE + move), mortality=TABLES, scenarios=200).net.value
        for move in (-1e-4, 1e-4)
    )
    found = value_portfolio(book, SIMPLE, mortality=TABLES, scenarios=200, greeks=True).greeks.net["rho", "all"]
    assert found == pytest.approx((high - low) / 2e-4, rel=2e-3)


def assert_identical(first, second):
    assert (first.guarantee, first.fees, first.net, first.capital) == (
        second.guarantee,
        second.fees,
        second.net,
        second.capital,
    )
    for name in ("by_product", "cash_flows"):
        pd.testing.assert_frame_equal(getattr(first, name), getattr(second, name), check_exact=True)
    pd.testing.assert_frame_equal(
        *(each.policies.set_index("id").sort_index() for each in (first, second)), check_exact=True
    )


@pytest.fixture
def options(root, monkeypatch):
    monkeypatch.setattr(_run, "CHUNK", 8)
    market = read_market(root / "examples/market.yaml")
    return {"market": market, "mortality": TABLES, "scenarios": 520, "real_world": market.market.real_world(0.05)}


def test_neither_cores_nor_the_order_of_rows_changes_a_digit(options):
    book = example_book(40, layout="gan-valdez")
    shuffled = book.sample(frac=1, random_state=1)
    found = value_portfolio(shuffled, cores=3, **options)
    assert_identical(value_portfolio(book, cores=1, **options), found)
    assert list(found.policies.id) == list(shuffled.recordID.astype(str))


def test_a_policy_s_value_does_not_depend_on_the_others():
    equity = Heston(v0=0.04, kappa=1.5, theta=0.04, xi=0.5, rho=-0.7, jumps=Jumps(rate=0.2, mean=-0.1, sd=0.1))
    book, options = (
        example_book(19),
        {"market": Market(rates=RATE, equity=equity), "mortality": TABLES, "scenarios": 520},
    )
    together = value_portfolio(book, **options).policies
    for row in (book.term.argmin(), 9):
        assert value_portfolio(book.iloc[[row]], **options).policies.iloc[0].equals(together.iloc[row])


def test_an_interrupted_run_resumes_unless_an_input_has_changed(options, tmp_path, monkeypatch):
    book, walked, walk = example_book(40, layout="gan-valdez"), [], _run.walk_book
    whole, stop = value_portfolio(book, **options), 12

    def counted(*args, **kwargs):
        if len(walked) >= stop:
            raise KeyboardInterrupt
        walked.append(1)
        return walk(*args, **kwargs)

    monkeypatch.setattr(_run, "walk_book", counted)
    monkeypatch.setattr(_run, "SECONDS_BETWEEN_SAVES", 0)
    with pytest.raises(KeyboardInterrupt):
        value_portfolio(book, folder=tmp_path, cores=1, **options)
    saved, stop = (tmp_path / "unfinished.npz").read_bytes(), math.inf
    assert_identical(value_portfolio(book, folder=tmp_path, **options), whole)
    assert len(walked) == 20
    (tmp_path / "unfinished.npz").write_bytes(saved)
    value_portfolio(book, folder=tmp_path, lapses=Lapses(rate=0.01), **options)
    assert len(walked) == 40


def test_sizes_past_the_limits_are_refused_before_the_book_is_read():
    with pytest.raises(ValueError, match="scenarios must be at most 100"):
        value_portfolio("absent.csv", SIMPLE, mortality=None, scenarios=100_001)
