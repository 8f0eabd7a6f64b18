"""The closed forms of chapters 7 to 9: replication, hedge prices, margin offsets and exact risk measures."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import exprel, ndtri

from gmxb.contracts.gmab import GMAB
from gmxb.contracts.gmdb import GMDB
from gmxb.markets.equity.autoregressive import Lognormal
from gmxb.markets.equity.returns import ReturnModel
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.numerics.measures import cte, quantile_interval
from gmxb.papers.hardy2003.common.liability_basis import Basis
from gmxb.papers.hardy2003.inputs.liability_models import LiabilityModels
from gmxb.papers.recipe import Run, Study
from gmxb.risk.closed_forms import MaturityLoss, maturity_loss
from gmxb.valuation.floors.binomial import BinomialTree
from gmxb.valuation.floors.closed_form import floor_value, margin_offset

STUDY = Study(
    exhibits=(
        "text_7_binomial",
        "table_8_1",
        "table_8_2",
        "table_8_3",
        "table_8_4",
        "table_8_5",
        "table_8_6",
        "table_9_1",
        "table_9_2",
        "text_9_exact",
        "text_9_gmdb",
    ),
    corrected=(
        "table_8_1", "table_8_2", "table_8_3", "table_8_4", "table_8_5", "table_8_6", "table_9_1", "table_9_2",
        "text_9_gmdb",
    ),
    data=("binomial_trees",),
)  # fmt: skip
_GUARANTEES = (60, 80, 100, 120)
_TERMS = (5, 10, 20)


def compute(run: Run) -> None:
    basis = Basis.of(run)
    _trees(run, basis)
    for corrected in (False, True):
        _prices(run, basis, corrected=corrected)
        _exact_measures(run, basis, corrected=corrected)
    _measure_text(run, basis)


def _trees(run: Run, basis: Basis) -> None:
    (up, down), rate = basis.inputs.tree_moves, basis.inputs.tree_rate
    one, two = (
        BinomialTree(spot=100, up=up, down=down, rate=rate, steps=steps).replicate("put", strike=100)
        for steps in (1, 2)
    )
    for row, tree, step, falls, columns in (
        ("one_period", one, 0, 0, "bond_face stock_units bond_value price"),
        ("two_period/up", two, 1, 0, "bond_face price"),
        ("two_period/down", two, 1, 1, "bond_face stock_units price"),
        ("two_period/start", two, 0, 0, "bond_face stock_units bond_value stock_value price"),
    ):
        units, bond = tree.units[step][falls], tree.bond[step][falls]
        node = {"bond_face": bond * math.exp(rate), "stock_units": units, "bond_value": bond}
        node |= {"stock_value": units * tree.stock[step][falls], "price": tree.value[step][falls]}
        for column in columns.split():
            run.record("text_7_binomial", row, column, node[column])
    nodes = [
        (len(tree.units), step, falls, tree.stock[step][falls], tree.value[step][falls])
        for tree in (one, two)
        for step in range(len(tree.stock))
        for falls in range(step + 1)
    ]
    run.save("binomial_trees", pd.DataFrame(nodes, columns=["steps", "step", "falls", "stock", "put"]))


def _prices(run: Run, basis: Basis, *, corrected: bool) -> None:
    """Tables 8.1 to 8.6, and the margin offsets of chapter 9."""
    rate = basis.inputs.rate if corrected else basis.pricing_rate
    market = HybridMarket.black_scholes(rate=rate, volatility=basis.inputs.volatility)

    def record(table: int, row: str, column: str, value: float) -> None:
        run.record(f"table_8_{table}", row, column, value, corrected=corrected)

    def price(contract: GMAB | GMDB) -> float:
        return floor_value(contract, market, mortality=basis.mortality, steps_per_year=12).guarantee

    def with_extra_deaths(contract: GMAB | GMDB) -> float:
        """Tables 8.2, 8.4 and 8.5 expose a whole month's policies to death before any of them lapses."""
        exposure = 1.0 if corrected else exprel(-contract.lapse_force / 12)
        if isinstance(contract, GMDB):
            return price(contract) / exposure
        survival = replace(contract, death_benefit=False)
        deaths = (price(contract) - price(survival)) / exposure
        # Every column of Table 8.4 keeps the first one's last maturity date: the finding `gmab-prices`.
        left_over = contract.rollovers and not corrected
        return deaths + price(replace(survival, term=basis.example.term) if left_over else survival)

    for guarantee in _GUARANTEES:
        row = f"guarantee={guarantee}"
        for term in _TERMS:
            record(1, row, f"term={term}", price(basis.charged(GMAB(term=term, guarantee=guarantee))))
            record(2, row, f"term={term}", with_extra_deaths(basis.charged(GMDB(term=term, guarantee=guarantee))))
        for first in (2, 5, 10):
            dates = (first, first + 10, first + 20)
            record(4, row, "dates={}_{}_{}".format(*dates), with_extra_deaths(basis.gmab(*dates, guarantee=guarantee)))
            record(5, row, f"term={first}", with_extra_deaths(basis.gmab(first, guarantee=guarantee)))
    for term in _TERMS:
        column = f"term={term}"
        record(1, "p_in_force", column, float(basis.decrements.in_force(term)))
        rising = basis.charged(
            GMDB(term=term, rollup=basis.inputs.rollup, rollups_per_year=12, credit_after_claims=not corrected)
        )
        for (name, frequency), guarantee in product((("monthly", 12), ("annual", 1)), _GUARANTEES[1:]):
            contract = replace(rising, guarantee=guarantee, rollups_per_year=frequency)
            record(3, f"increases={name}/guarantee={guarantee}", column, price(contract))
        months = np.arange(12 * term)
        annuity = basis.decrements.in_force(months / 12) @ (1 - basis.inputs.management_charge / 12) ** months
        record(6, "option_value", column, price(rising))
        record(6, "annuity", column, float(annuity))
        record(6, "margin_offset_bp", column, 1e4 * margin_offset(rising, market, mortality=basis.mortality))
    for key, benefit in basis.death_benefits(rollups_per_year=1 if corrected else 12).items():
        offset = margin_offset(benefit, market, mortality=basis.mortality)
        run.record("text_9_gmdb", f"guarantee={key}", "fair_margin_offset_bp", 1e4 * offset, corrected=corrected)


def _ten_year_loss(basis: Basis, model: ReturnModel) -> MaturityLoss:
    contract = GMAB(term=10).with_monthly_charges(management_charge=basis.inputs.management_charge)
    return maturity_loss(contract, model, rate=basis.inputs.rate)


def _exact_measures(run: Run, basis: Basis, *, corrected: bool) -> None:
    inputs = run.inputs(LiabilityModels)
    calibrated = inputs.calibrated_lognormal | ({} if corrected else {"sigma": inputs.calibrated_sigma_as_run})
    for row, model in {
        "lognormal_mle": Lognormal.from_parameters(inputs.lognormal),
        "lognormal_calibrated": Lognormal.from_parameters(calibrated),
        "rsln": basis.rsln,
    }.items():
        loss = _ten_year_loss(basis, model)
        for exhibit, name, measure in (("table_9_1", "quantile", loss.quantile), ("table_9_2", "cte", loss.cte)):
            run.record(exhibit, row, "xi", loss.no_claim_probability, corrected=corrected)
            for percent in (90, 95, 99):
                run.record(exhibit, row, f"{name}_{percent}", measure(percent / 100), corrected=corrected)


def _measure_text(run: Run, basis: Basis) -> None:
    row = "n=10000/alpha=0.90/confidence=0.95"
    run.record("text_9_exact", row, "half_width_in_ranks", ndtri(0.975) * math.sqrt(10_000 * 0.9 * 0.1))
    for column, rank in zip(("lower_rank", "upper_rank"), quantile_interval(np.arange(1, 10_001), 0.9), strict=True):
        run.record("text_9_exact", row, column, rank)
    run.record("text_9_exact", "two_point_loss", "cte_95", cte(np.repeat([0, 100], [98, 2]), 0.95).value)
    loss = _ten_year_loss(basis, Lognormal.from_parameters(run.inputs(LiabilityModels).lognormal))
    law = loss.accumulation
    at_mean = 1 - law.cdf((loss.guarantee - loss.mean / loss.weight) / loss.fund)
    for column, value in {
        "standardised_guarantee": (math.log(loss.guarantee / loss.fund) - law.mu[0]) / law.sigma[0],
        "xi": loss.no_claim_probability,
        "mean_loss": loss.mean,
        "approx_level_where_quantile_reaches_mean": float(at_mean),
    }.items():
        run.record("text_9_exact", "lognormal_mle", column, value)
