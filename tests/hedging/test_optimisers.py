import runpy
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest

from gmxb.hedging.optimisers import _programmes
from gmxb.hedging.optimisers.one_period import InfeasibleHedgeError, UnboundedHedgeError, optimal_positions
from gmxb.markets.black import black_price

PROBLEMS = 250


@pytest.fixture(scope="module")
def general(root):
    return SimpleNamespace(**runpy.run_path(str(root / "benchmarks" / "general_solvers.py")))


def random_problem(general, seed, scenarios=None):
    """Options on a lognormal stock, with ties, twins, worthless instruments and exact hedges thrown in."""
    rng = np.random.default_rng(seed)
    scenarios = scenarios or rng.choice([5, 30, 200])
    stock = np.exp(0.2 * rng.standard_normal(scenarios) + 0.03)
    if rng.random() < 0.3:
        stock = stock.round(1)
    strikes = rng.uniform(0.6, 1.5, rng.integers(0, 7))
    payoffs = np.c_[stock, np.ones(scenarios), np.maximum(stock[:, None] - strikes, 0)]
    prices = np.r_[1, 0.97, black_price("call", forward=1, strike=0.97 * strikes, deviation=0.2)]
    if rng.random() < 0.3:
        twin = rng.integers(prices.size)
        payoffs, prices = np.c_[payoffs, payoffs[:, twin]], np.r_[prices, prices[twin]]
    count, money = prices.size, rng.choice([1, 1000])
    exact, noisy = payoffs @ rng.integers(0, 2, count), np.maximum(stock, 1) + 0.05 * rng.standard_normal(scenarios)
    return general.Problem(
        liability=money * [exact, noisy, np.maximum(stock, 1), 0 * stock][rng.integers(4)],
        payoffs=money * payoffs,
        prices=money * prices,
        costs=money * prices * rng.choice([0, 1e-4, 5e-3]),
        held=rng.choice([0, 0, 0.5, -0.3], count),
        lower=rng.choice([-np.inf, -1, 0, 0.2], count, p=[0.4, 0.2, 0.35, 0.05]),
        upper=rng.choice([np.inf, 0.2, 2], count, p=[0.7, 0.1, 0.2]),
        budget=money * rng.choice([-0.2, 0, 0.9, 1.1, 3]),
        level=rng.choice([0, 0.5, 0.85, 0.937, 0.99, 1]),
        mean_loss=rng.choice([None, None, 0, 0.1 * money]),
    )


def outcome(problem, objective, **options):
    try:
        positions = optimal_positions(**vars(problem), objective=objective, **options)
    except InfeasibleHedgeError:
        return "infeasible", None
    except UnboundedHedgeError:
        return "unbounded", None
    slack = 1e-7 * problem.prices[0] * max(1, np.abs(positions).max())
    assert np.all((problem.lower <= positions) & (positions <= problem.upper))
    assert problem.prices @ positions + problem.costs @ np.abs(positions - problem.held) <= problem.budget + slack
    if problem.mean_loss is not None:
        assert np.mean(problem.liability - problem.payoffs @ positions) == pytest.approx(problem.mean_loss, abs=slack)
    return "solved", problem.value(positions, objective)


def test_least_cte_agrees_with_highs(general):
    seen = Counter()
    for seed in range(PROBLEMS):
        problem = random_problem(general, seed)
        (status, value), reference = outcome(problem, "cte"), general.highs(problem)()
        assert status == {0: "solved", 2: "infeasible", 3: "unbounded"}[reference.status], seed
        if status == "solved":
            assert value == pytest.approx(reference.fun, rel=1e-6, abs=1e-7 * problem.prices[0]), seed
        seen[status] += 1
    assert min(seen[status] for status in ("solved", "infeasible", "unbounded")) >= 5


def test_least_mean_square_is_never_beaten_by_clarabel(general):
    seen = Counter()
    for seed in range(PROBLEMS):
        problem = random_problem(general, seed)
        (status, value), (positions, verdict) = outcome(problem, "mean_square"), general.clarabel(problem)()
        if verdict in ("Solved", "PrimalInfeasible"):
            assert status == ("solved" if verdict == "Solved" else "infeasible"), seed
        if verdict == "Solved":
            assert value <= problem.value(positions, "mean_square") * (1 + 1e-5) + 1e-7 * problem.prices[0] ** 2, seed
        seen[verdict] += 1
    assert seen["Solved"] > PROBLEMS / 2 and seen["PrimalInfeasible"] >= 5


def test_a_batch_reaches_the_optimum_of_each_problem_alone(general, monkeypatch):
    passed_on, alone = [], _programmes._solve_by_active_set
    monkeypatch.setattr(_programmes, "_solve_by_active_set", lambda *problem: passed_on.append(1) or alone(*problem))
    stepwise = 0
    for seed in range(4 * PROBLEMS):
        problem = general.Problem(**vars(random_problem(general, seed)) | {"mean_loss": None})
        status, value = outcome(problem, "mean_square")
        outcomes = np.c_[problem.payoffs, problem.liability]
        terms = [problem.prices, problem.costs, problem.held, problem.lower, problem.upper, 0 * problem.prices]
        batch = (np.array([each] * 2, float) for each in (outcomes.T @ outcomes / len(outcomes), terms, problem.budget))
        passed_on.clear()
        positions, statuses = _programmes.solve_mean_square(*batch, np.nan)
        assert (statuses == _programmes.SOLVED).tolist() == [status == "solved"] * 2, seed
        if status == "solved":
            slack = 1e-8 * problem.prices[0] * max(1, np.abs(positions).max())
            spent = problem.prices @ positions[1] + problem.costs @ np.abs(positions[1] - problem.held)
            assert spent <= problem.budget + slack, seed
            found = problem.value(positions[1], "mean_square")
            assert found == pytest.approx(value, rel=1e-7, abs=slack * problem.prices[0]), seed
        stepwise += not passed_on
    assert 2 * PROBLEMS < stepwise < 4 * PROBLEMS


@pytest.mark.parametrize("seed", range(8))
def test_working_set_reaches_the_optimum_of_all_scenarios(general, seed):
    problem = random_problem(general, seed, scenarios=2500)
    problem = general.Problem(**vars(problem) | {"level": 0.973, "budget": 1.1 * problem.prices[0], "mean_loss": None})
    least = pytest.approx(general.highs(problem)().fun, abs=1e-7 * problem.prices[0])
    for guess in (None, problem.liability, -problem.payoffs[:, 0], np.zeros(2500)):
        assert outcome(problem, "cte", similar_losses=guess)[1] == least


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"liability": [1, np.nan, 2]}, "liability must be finite"),
        ({"liability": [1, 2]}, r"got \(2,\) and \(3, 2\)"),
        ({"prices": [1, 1, 1]}, "prices must be one number or 2"),
        ({"costs": -1}, "costs must be at least 0"),
        ({"lower": np.nan}, "lower must be finite"),
        ({"lower": 2, "upper": 1}, "infeasible: instrument 0"),
        ({"lower": 2}, "infeasible: no portfolio"),
        ({"prices": [0.1, 1]}, "unbounded"),
        ({"similar_losses": [1, 2]}, r"similar_losses must have shape \(3,\)"),
        ({"level": 99}, "level must be at most 1"),
        ({"objective": "var"}, "objective must be one of"),
    ],
)
def test_bad_problems_say_what_is_wrong(changes, message):
    problem = {"liability": [1, 1, 2], "payoffs": [[0.5, 1], [1, 1], [2, 1]], "prices": [1, 1], "budget": 1}
    with pytest.raises(ValueError, match=message):
        optimal_positions(**problem | changes)
