"""The value, Greeks and capital of a whole book."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gmxb._arguments import check_kind
from gmxb._checks import check_count, check_range
from gmxb._types import Array
from gmxb.estimate import Estimate
from gmxb.lives.lapses import Lapses
from gmxb.markets.joint.market import Market, MeasuredMarket
from gmxb.markets.joint.scenario_set import ScenarioSet
from gmxb.numerics.measures import cte
from gmxb.portfolio._limits import MAX_SCENARIOS, USUAL_SCENARIOS
from gmxb.portfolio._lives import BySex
from gmxb.portfolio._products import PRODUCTS
from gmxb.portfolio._run import FLOWS, Job, Tally
from gmxb.portfolio._views import Greek, View, with_greeks
from gmxb.portfolio.book import AnyMarket, BookSource, Funds, Portfolio
from gmxb.portfolio.results import PortfolioValuation
from gmxb.risk.capital import greatest_deficiency
from gmxb.valuation.income._tilting import PLAIN_RATE_VARIANCE, check_fund_variance, check_rate_variance
from gmxb.valuation.monte_carlo import mean_estimate

__all__ = ["value_portfolio"]

_CTE_LEVELS = (0.70, 0.98)


def value_portfolio(
    book: BookSource,
    market: AnyMarket,
    *,
    mortality: BySex,
    funds: Funds | None = None,
    lapses: Lapses | None = None,
    renewals: int = 1,
    skip_bad: bool = False,
    scenarios: int | None = None,
    seed: int = 1,
    greeks: bool = False,
    real_world: MeasuredMarket | ScenarioSet | None = None,
    cores: int | None = None,
    folder: Path | str | None = None,
    shards: int | None = None,
    snakemake: Sequence[str] = (),
) -> PortfolioValuation:
    """Value every policy of a book on the same monthly scenarios. docs/portfolio.md has the layouts and the products.

    Parameters
    ----------
    book : a DataFrame, or a CSV, xlsx or Parquet file, in the short layout or that of Gan and Valdez.
    market : a market, what `read_market` returns, or risk-neutral scenarios.
    mortality : a life table or a constant force; one for each sex, as {"M": ..., "F": ...}; or None for no deaths.
    funds : the mix of indices of each fund that the book names, beyond the indices themselves.
    renewals : how often an accumulation benefit renews, where its row does not say.
    skip_bad : whether to leave bad rows out. Otherwise they raise `BadRowsError`, which lists them all.
    scenarios : how many; by default 1,000, or all of a set.
    greeks : whether to find them, which takes two more walks for each.
    real_world : scenarios for capital, such as `market.real_world(0.07)`.
    cores : threads to use; by default all. Like the next three, it does not change the result.
    folder : where to save unfinished work, so that the same call resumes it.
    shards, snakemake : the number of Snakemake jobs to split the book into, and Snakemake's options, such as its
        executor. They need a `folder` that every node can see.

    Examples
    --------
    >>> from gmxb.markets import BlackScholes, Market
    >>> book = pd.DataFrame({"id": ["a"], "product": "GMMB", "term": 10, "account": 100, "base": 200})
    >>> value_portfolio(book, Market(rates=0.0, equity=BlackScholes(0.0)), mortality=None).guarantee.value
    100.0
    """
    check_kind("real_world", real_world, MeasuredMarket, ScenarioSet, type(None))
    check_count("seed", seed, at_least=0)
    check_count("cores", cores := (os.cpu_count() or 1) if cores is None else cores)
    if shards is not None:
        check_count("shards", shards)
    if (shards and folder is None) or (snakemake and not shards):
        raise ValueError("Snakemake's options need a number of shards, and shards need a folder")
    paths = _paths(market, scenarios)
    portfolio = Portfolio(
        book, market, mortality=mortality, funds=funds, lapses=lapses, renewals=renewals, skip_bad=skip_bad
    )
    _check_markets(portfolio, real_world)
    base = View(portfolio.market, paths)
    views, differences = with_greeks(base) if greeks else ([base], [])
    asked = None if isinstance(real_world, ScenarioSet) else paths
    real = None if real_world is None else View(real_world, _paths(real_world, asked))
    job = Job(portfolio, views, real, seed)
    if shards and folder is not None:
        from gmxb.portfolio._shards import run_sharded

        tally = run_sharded(job, folder=Path(folder), shards=shards, cores=cores, options=snakemake)
    else:
        checkpoint = None if folder is None else Path(folder) / "unfinished.npz"
        tally = job.run(cores=cores, checkpoint=checkpoint)
        if checkpoint:
            checkpoint.unlink(missing_ok=True)
    return _summary(job, tally, differences)


def _paths(market: Any, asked: int | None) -> int:
    stored = market.paths if isinstance(market, ScenarioSet) else None
    check_count("scenarios", paths := (stored or USUAL_SCENARIOS) if asked is None else asked, at_least=2)
    check_range("scenarios", paths, at_most=MAX_SCENARIOS)
    if stored and paths > stored:
        raise ValueError(f"{paths:,} scenarios were asked for, but the set has only {stored:,}")
    return paths


def _check_markets(portfolio: Portfolio, real_world: MeasuredMarket | ScenarioSet | None) -> None:
    market, years = portfolio.market, portfolio.terms["last"].max() / 12
    if isinstance(market, Market):
        check_rate_variance(market.rates, time=years, most=2 * PLAIN_RATE_VARIANCE)
        check_fund_variance(max(model.constant_volatility or 0.0 for model in market.models.values()), years)
    if real_world is not None and real_world.index_names() != market.index_names():
        raise ValueError(
            f"the real-world scenarios must have the market's indices in its order, {', '.join(market.index_names())}; "
            f"got {', '.join(real_world.index_names())}"
        )


def _with_errors(values: Array, legs: Sequence[str] = ("guarantee", "fees", "net")) -> dict[str, float]:
    guarantee, fees = values
    samples = {"guarantee": guarantee, "fees": fees, "net": guarantee - fees}
    estimates = {leg: mean_estimate(samples[leg]) for leg in legs}
    return {
        leg + suffix: number
        for leg, each in estimates.items()
        # A leg that is zero on every scenario, such as absent fees, has no error to speak of.
        for suffix, number in (("", each.value), ("_std_error", each.std_error if samples[leg].any() else 0.0))
    }


def _summary(job: Job, tally: Tally, differences: Sequence[Greek]) -> PortfolioValuation:
    book, paths, unit = job.portfolio, job.views[0].paths, job.unit
    means, squares = tally["moments"]
    errors, rows = np.sqrt(squares / (paths - 1) / paths), np.full((len(book.ids), 5), np.nan)
    rows[book.places] = np.column_stack([means[0], errors[0], means[1], errors[1], means[0] - means[1]])
    policies = pd.DataFrame(rows, columns=["guarantee", "guarantee_std_error", "fees", "fees_std_error", "net"])
    policies.insert(0, "id", book.ids)

    product, accounts = book.terms["product"], book.terms["count"] * book.accounts.sum(axis=1)
    by_product = {
        PRODUCTS[each]: {"policies": int((product == each).sum()), "account": accounts[product == each].sum()}
        | _with_errors(unit * tally["products"][each])
        for each in np.unique(product)
    }
    flows = pd.DataFrame(unit * tally["flows"], columns=FLOWS, index=pd.RangeIndex(1, len(tally["flows"]) + 1))
    flows["net"] = flows[list(FLOWS[:-1])].sum(axis=1) - flows["fees"]
    values = unit * tally["views"]
    slopes = [
        {"greek": name, "of": of}
        | _with_errors(np.sum([weight * values[view] for view, weight in weights.items()], 0), ("guarantee", "net"))
        for name, of, weights in differences
    ]
    deficiencies = greatest_deficiency(unit * tally["losses"].T) if job.real_world else None
    no_vega = bool(differences) and isinstance(book.market, ScenarioSet)
    totals = _with_errors(values[0])
    return PortfolioValuation(
        **{leg: Estimate(totals[leg], totals[f"{leg}_std_error"]) for leg in ("guarantee", "fees", "net")},
        policies=policies,
        by_product=pd.DataFrame.from_dict(by_product, orient="index").rename_axis("product"),
        cash_flows=flows.rename_axis("year"),
        greeks=pd.DataFrame(slopes).set_index(["greek", "of"]) if slopes else None,
        deficiencies=None if deficiencies is None else pd.Series(deficiencies, name="deficiency"),
        capital={} if deficiencies is None else {level: cte(deficiencies, level) for level in _CTE_LEVELS},
        skipped=book.skipped,
        scenarios=paths,
        steps=int(book.terms["last"].sum()) * paths,
        notes=(*book.notes, *["given scenarios have no volatility to move, so there is no vega"] * no_vega),
    )
