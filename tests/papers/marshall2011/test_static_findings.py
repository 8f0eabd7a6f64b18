"""Second methods for the findings on chapter 3."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from gmxb.hedging.static.instruments import MaturityScenarios, Put
from gmxb.papers.marshall2011.common.portfolios import Experiment, key, portfolios, statistics
from gmxb.papers.marshall2011.inputs.backtest import Backtest
from gmxb.papers.marshall2011.inputs.market import Market
from gmxb.papers.marshall2011.inputs.printed_hedges import PrintedHedges
from gmxb.papers.marshall2011.inputs.static import Static
from gmxb.papers.marshall2011.studies.backtest import year_start_curves, year_start_index
from gmxb.papers.recipe import Run, Study
from gmxb.replication.tables import published, read_results

RUN = Run(name="test", study=Study(), seed=0, quick=True, overrides={}, load=None)
PRINT = published("marshall2011")


def hedger_for(market, scenarios):
    experiment = Experiment(RUN, market, price_paths=2**14)
    return experiment.hedger(MaturityScenarios.from_paths(experiment.paths(scenarios, RUN.rng())))


@pytest.fixture(scope="module")
def hedger():
    return hedger_for(Market().model(), 100_000)


def printed_hedge(hedger, name):
    portfolio = portfolios(RUN)[name]
    positions = dict(zip(portfolio.instruments, getattr(PrintedHedges(), name), strict=True))
    return hedger.evaluate(portfolio.legs(hedger.scenarios), positions, invest_excess=False)


@pytest.mark.parametrize(("name", "table"), [("c2", "table_3_3"), ("c3", "table_3_4"), ("c4b", "table_3_6")])
def test_printed_positions_give_the_printed_statistics_on_fresh_paths(hedger, name, table):
    hedge = printed_hedge(hedger, name)
    assert hedge.positions == {each: float(PRINT[table][key(each), "units"]) for each in hedge.positions}
    found = statistics(hedge.losses)
    for column in ("mean", "median", "root_mshl", "var_99", "cte_99"):
        error = found[column].std_error * np.sqrt(1 + 100_000 / 20_000)
        assert found[column].value == pytest.approx(float(PRINT[table]["loss", column]), abs=1 + 3 * error)


def test_printed_split_is_a_covariance_and_not_equation_3_26(hedger, root):
    hedge = printed_hedge(hedger, "m1")
    losses, taken = hedge.losses, np.argmax(list(hedge.legs.values()), axis=0)
    ours = read_results(root / "results/marshall2011/table_3_7.csv")
    for index, leg in enumerate(("lookback", "guaranteed_return", "account")):
        covariance = np.cov(losses * (taken == index), losses)[0, 1] / losses.std()
        stated = np.mean((losses - losses.mean()) ** 2 * (taken == index)) / losses.std()
        printed = float(PRINT["table_3_7"][f"net/{leg}", "std_dev_part"])
        assert covariance == pytest.approx(ours[f"net/{leg}", "std_dev_part"].value, abs=6)
        assert abs(covariance - printed) < 8 < abs(stated - printed)


def test_break_even_hedge_has_a_positive_cte_on_the_2007_curve(root):
    hedger, portfolio = hedger_for(Market().model(curve=Static().curve_2007), 3000), portfolios(RUN)["e2"]
    owed = np.max(list(portfolio.legs(hedger.scenarios).values()), axis=0)
    paid = 1000 * np.array([each.payoff(hedger.scenarios) for each in portfolio.instruments]).T
    prices = 1000 * np.array([hedger.price(each) for each in portfolio.instruments])
    # The dual programme, with no transaction costs: the worst weighting of scenarios that prices the instruments.
    result = linprog(
        -np.r_[owed, -1000, -owed.mean()],
        A_eq=np.r_[np.c_[paid.T, -prices, -paid.mean(axis=0)], [np.r_[np.ones(3000), 0, 0]]],
        b_eq=np.r_[np.zeros(prices.size), 1],
        bounds=[(0, 1 / 30)] * 3000 + [(0, None), (None, None)],
    )
    ours = read_results(root / "results/marshall2011/text_3_9.csv")["e2/curve=2007", "cte_99"].value
    assert 200 < -result.fun < ours + 10


def test_realised_losses_fit_a_lookback_call_paid_as_a_put(hedger):
    curves, index, c4b = year_start_curves(Backtest()), year_start_index(Backtest()), portfolios(RUN)["c4b"]
    stated, slipped, printed = [], [], []
    for year in range(1997, 2002):
        history = index.loc[year : year + 10].to_numpy()[None] / index[year]
        tester = replace(hedger, scenarios=MaturityScenarios(stock=history, discount=curves[year + 10].discount))
        held = [float(PRINT["table_3_15"][f"issue={year}", f"units_{key(each)}"]) for each in c4b.instruments]
        for found, first in ((stated, c4b.instruments[0]), (slipped, Put(strike=1.6))):
            positions = dict(zip((first, *c4b.instruments[1:]), held, strict=True))
            found.append(tester.evaluate(c4b.legs(tester.scenarios), positions, invest_excess=False).losses[0])
        printed.append(float(PRINT["table_3_16"][f"issue={year}", "realised_loss"]))
    assert np.abs(np.subtract(slipped, printed)).max() < np.abs(np.subtract(stated, printed)).min()


def test_the_drawn_density_keeps_its_last_bin(root):
    from gmxb.papers.marshall2011.figures.static_hedges import figure_3_6
    from gmxb.replication.display import Exhibits

    thesis = Exhibits("marshall2011", out=root)
    figure = figure_3_6({name: thesis.data(name) for name in ("static_densities", "static_scatter")})
    density, edges, _ = figure.axes[0].patches[0].get_data()
    assert density @ np.diff(edges) == pytest.approx(1, abs=0.01)
