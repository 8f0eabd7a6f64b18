"""The backtest's slot, and its agreement with the print on swap curves, which the project cannot ship."""

from dataclasses import replace

import numpy as np
import pytest

from gmxb.hedging.static.instruments import MaturityScenarios, Put
from gmxb.papers.marshall2011.common.portfolios import key, portfolios, statistics
from gmxb.papers.marshall2011.inputs.backtest import Backtest
from gmxb.papers.marshall2011.inputs.market import Market
from gmxb.papers.marshall2011.studies import backtest
from gmxb.papers.recipe import Run
from gmxb.replication.tables import published, read_results

PRINT = published("marshall2011")
RUN = Run(name="marshall2011/backtest", study=backtest.STUDY, seed=0, quick=True, overrides={}, load=None)
C4B = portfolios(RUN)["c4b"]
INDEX = backtest.year_start_index(Backtest())


@pytest.fixture
def swaps(outside_data):
    return Backtest(backtest_yields=outside_data("usd_swaps_year_turn.csv"))


def year_ends(tmp_path, years):
    rows = [f"{year}-12-{day},2,4,5\n" for year in years for day in (29, 30, 31)]
    (path := tmp_path / "swaps.csv").write_text("date,DSWP1,DSWP10,DSWP30\n" + "".join(rows))
    return path


def par_yield(curve, maturity):
    return 2 * (1 - curve.discount(maturity)) / curve.discount(np.arange(0.5, maturity + 0.1, 0.5)).sum()


def printed_losses(year, scenarios, swapped):
    """At the positions of Table 3.15, with the instruments at some places `swapped` for others."""
    paid = sum(
        float(PRINT["table_3_15"][f"issue={year}", f"units_{key(each)}"]) * swapped.get(place, each).payoff(scenarios)
        for place, each in enumerate(C4B.instruments)
    )
    return np.max(list(C4B.legs(scenarios).values()), axis=0) - 1000 * paid


def history(year):
    return INDEX.loc[year : year + 10].to_numpy()[None] / INDEX[year]


def test_the_slot_takes_year_ends_that_start_late(tmp_path, capsys):
    inputs = Backtest(backtest_yields=year_ends(tmp_path, range(2008, 2011)))
    curves = backtest.year_start_curves(inputs)
    assert list(curves) == [2009, 2010, 2011]
    assert "issued before 2009 are left out" in capsys.readouterr().out
    assert [par_yield(curves[2010], each) for each in (10, 20, 30)] == pytest.approx([0.04, 0.0485, 0.05])
    straight = backtest.year_start_curves(inputs.model_copy(update={"long_end_shares": {}}))
    assert par_yield(straight[2010], 20) == pytest.approx(0.045)


@pytest.mark.parametrize(("years", "absent"), [((2007, 2008, 2010), 2009), ((2008, 2009), 2010), ((2015, 2016), 2010)])
def test_a_missing_december_is_named(tmp_path, years, absent):
    with pytest.raises(ValueError, match=f"no quote in December {absent}"):
        backtest.year_start_curves(Backtest(backtest_yields=year_ends(tmp_path, years)))


def test_swap_curves_bring_both_tables_much_closer_than_treasuries(swaps, root):
    run = replace(RUN, overrides={"backtest": {"backtest_yields": swaps.backtest_yields}}, tables={}, frames={})
    backtest.compute(run)
    for table, share in (("table_3_15", 0.6), ("table_3_16", 0.33)):
        on_swaps, on_treasuries = run.tables[table, False], read_results(root / f"results/marshall2011/{table}.csv")
        cells = on_swaps.keys() & PRINT[table].keys()
        gaps = [
            sum(abs(ours[cell].value - float(PRINT[table][cell])) for cell in cells)
            for ours in (on_swaps, on_treasuries)
        ]
        assert gaps[0] < share * gaps[1]


def test_on_swap_curves_a_call_paid_as_a_put_gives_the_five_realised_losses(swaps):
    curves = backtest.year_start_curves(swaps)
    for year in range(1997, 2002):
        outcome = MaturityScenarios(stock=history(year), discount=curves[year + 10].discount)
        printed = float(PRINT["table_3_16"][f"issue={year}", "realised_loss"])
        assert printed_losses(year, outcome, {0: Put(strike=1.6)})[0] == pytest.approx(printed, abs=20)
        assert abs(printed_losses(year, outcome, {})[0] - printed) > 80


def test_on_swap_curves_the_forecasts_fit_a_put_paid_at_1500(swaps, rng):
    today = Market().model(curve=backtest.year_start_curves(swaps)[2011])
    gaps = dict.fromkeys((1.3, 1.4, 1.5, 1.6, 1.7), 0.0)
    for year in range(2002, 2012):
        future = today.simulate(times=np.arange(year - 2000), paths=20_000, rng=rng, drift=Market().drift)
        outcome = backtest._continued(history(year), MaturityScenarios.from_paths(future))
        for strike in gaps:
            found = statistics(printed_losses(year, outcome, {2: Put(strike=strike)}))
            gaps[strike] += sum(
                abs(found[name].value - float(PRINT["table_3_16"][f"issue={year}", name])) for name in found
            )
    assert min(gaps, key=gaps.get) == 1.5
    assert gaps[1.5] < gaps[1.3] / 2
