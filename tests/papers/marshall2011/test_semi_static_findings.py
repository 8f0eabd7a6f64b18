"""Second methods for the findings on chapter 4, and its shards."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from gmxb.numerics.measures import cte
from gmxb.papers.marshall2011.common.outcomes import paired_changes
from gmxb.papers.marshall2011.common.simulations import World, simulations, strategies, world_hedger
from gmxb.papers.marshall2011.inputs.semi_static import SemiStatic
from gmxb.papers.marshall2011.studies import semi_static
from gmxb.papers.recipe import Run
from gmxb.replication.tables import published, read_results

PRINT = published("marshall2011")


def new_run(shards=1, load=None, **overrides):
    study = replace(semi_static.STUDY, shards=shards)
    return Run(name="marshall2011/semi_static", study=study, seed=0, quick=True, overrides=overrides, load=load)


@pytest.fixture
def ours(root):
    return lambda file, *cell: read_results(root / f"results/marshall2011/{file}.csv")[cell].value


def test_all_178_runs_are_planned():
    cases = [case for each in simulations(new_run()) for case in each.cases if not case.corrected]
    assert len({(case.table, case.row) for case in cases}) == len(cases) == 178


def test_merged_result_does_not_depend_on_the_shards(monkeypatch):
    monkeypatch.setattr(semi_static, "_BLOCK_PATHS", 4)
    monkeypatch.setattr(semi_static, "simulations", lambda run: [k for k in simulations(run) if k.per_year == 1][3:13])
    sizes = {"contract": {"term": 2}, "semi_static": {"paths": 10, "static_replications": 2}}

    def merged(count):
        run = new_run(count, lambda name: semi_static.shard(new_run(**sizes), int(name.split(".")[1]), count), **sizes)
        semi_static.compute(run)
        return run.tables, [frame.to_csv() for frame in run.frames.values()]

    assert merged(1) == merged(7)


def test_literal_nesting_has_the_noise_that_we_put_back(rng, ours):
    noisy = world_hedger(new_run(), World(0.03, 0.05))
    literal = replace(noisy, target=noisy.target.nesting)
    (history,) = literal.follow([strategies(SemiStatic())[2]], literal.realise(paths=8, rng=rng), rng=rng)
    cell = ("horizon=1", "mean_min_root_mshe")
    assert history.risk[:, 0].mean() == pytest.approx(ours("table_4_12", *cell), abs=1)
    assert history.risk[:, 0].mean() > ours("corrected/table_4_12", *cell) + 3


def test_first_horizon_of_table_4_23_is_a_cte_at_95_percent(rng, ours):
    """By brute force over the stock position."""
    hedger = world_hedger(new_run(), World(0.045))
    later = hedger._sub_scenarios(hedger.liability.at_issue().map(lambda value: np.full((60, 1), value)), 1.0, rng)
    stock, bond = np.arange(0.1, 0.8, 0.02)[:, None], 1.0005 * hedger.market.rates.bond_price(1.0)
    errors = [
        y - 1000 * (stock * s + (1 - 1.005 * stock) / bond)
        for y, s in zip(hedger.target(later, rng), later.stock, strict=True)
    ]
    least = {level: np.mean([min(cte(row, level).value for row in path) for path in errors]) for level in (0.85, 0.95)}
    cell = ("horizon=1", "mean_min_cte_85")
    assert least[0.95] == pytest.approx(float(PRINT["table_4_23"][cell]), abs=5)
    assert least[0.85] == pytest.approx(ours("corrected/table_4_23", *cell), abs=4)


def test_table_4_18_repeats_the_first_row_of_table_4_19(ours):
    """The print itself gives the same ending twice, and only options that expire each year have these strikes."""
    assert ("horizon=1/instrument=put_0.77", "mean_position") in PRINT["table_4_18"]
    row = "strategy=2/rebalance=annual/costs=negligible"
    ending = [PRINT["table_4_18"]["horizon=10", f"{name}_target_error"] for name in ("mean", "std")]
    assert ending == [PRINT["table_4_19"][row, name] for name in ("mean", "std_dev")]
    assert ours("table_4_18", "horizon=10", "std_target_error") == pytest.approx(float(ending[1]), rel=0.1)
    assert ending[1] != PRINT["table_4_15"]["strategy=3/rebalance=annual/costs=benchmark", "std_dev"]


def test_bond_costs_of_a_monthly_delta_hedge_are_missing_from_table_4_2(rng, ours):
    """A Black-Scholes delta hedge borrows about as much as strategy 1, so a dearer bond costs it as much."""
    left = 10 - np.arange(120) / 12
    log_stock = np.cumsum(0.07 / 12 + 0.2 / np.sqrt(12) * rng.standard_normal((2000, 120)), axis=1)
    d2 = (np.c_[np.zeros(2000), log_stock[:, :-1]] - np.log(2) + 0.02 * left) / (0.2 * np.sqrt(left))
    borrowed_at_term = np.mean(np.sum(2000 * norm.cdf(d2), axis=1))
    for costs, change in (("benchmark", 0.0004), ("negligible", 0.00009)):
        cell = (f"strategy=1/rebalance=monthly/costs={costs}", "mean")
        stated, as_run = ours("corrected/table_4_2", *cell), ours("table_4_2", *cell)
        assert stated - as_run == pytest.approx(change * borrowed_at_term, rel=0.25)
        assert abs(as_run - float(PRINT["table_4_2"][cell])) < abs(stated - float(PRINT["table_4_2"][cell])) / 2


def test_hull_white_call_price_by_simulation(rng, ours):
    market = world_hedger(new_run(), World(None)).market
    paths = market.simulate(times=[0, 10], paths=2**18, rng=rng, sobol=True)
    # By parity from the put, whose payoff is bounded.
    put = np.mean(paths.discount[:, 1] * np.maximum(2000 - 1000 * paths.stock[:, 1], 0))
    assert put + 1000 - 2000 * 0.66782 == pytest.approx(ours("text_4_6", "rates=hull_white", "call_price"), abs=0.08)


def test_a_paired_change_is_exact_for_a_shift_and_uses_only_the_twin_s_paths(rng):
    losses = rng.standard_normal(1000)
    changes = paired_changes(losses, losses[:250] + 2, rng)
    for column in ("mean", "median", "cte_99"):
        assert (changes[column].value, changes[column].std_error) == pytest.approx((2, 0), abs=1e-9)
    assert changes["std_dev"].value == pytest.approx(0, abs=1e-9)


def test_the_stated_bond_cost_moves_every_negligible_row_and_no_other(ours):
    planned = [case for each in simulations(new_run()) for case in each.cases]
    rerun = {(case.table, case.row) for case in planned if case.corrected}
    for case in planned:
        if case.table and not case.corrected and f"table_4_{case.table}" in semi_static.STUDY.corrected:
            table, cell = f"table_4_{case.table}", (case.row, "mean")
            moved = ours(f"corrected/{table}", *cell) != ours(table, *cell)
            if not case.row.endswith("benchmark"):
                assert moved
            elif (case.table, case.row) not in rerun:
                assert not moved
