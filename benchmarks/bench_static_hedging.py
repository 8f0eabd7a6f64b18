"""The static CTE programme for a GMIB: against HiGHS, and as the scenarios grow tenfold."""

from functools import partial

import numpy as np
from general_solvers import Problem, highs
from harness import Ratio, agree, peak_megabytes, show, timed

from gmxb.hedging.optimisers.one_period import optimal_positions
from gmxb.hedging.static.instruments import InstrumentPricer, MaturityScenarios, ZeroCouponBond
from gmxb.papers.marshall2011.common.portfolios import portfolios
from gmxb.papers.marshall2011.inputs.market import Market
from gmxb.papers.recipe import Run, Study


def problem(name: str, scenarios: int) -> Problem:
    """One of Marshall's portfolios, on the benchmark market."""
    run = Run(name="benchmark", study=Study(), seed=0, quick=False, overrides={}, load=print)
    portfolio, market = portfolios(run)[name], Market().model()
    sample = MaturityScenarios.from_paths(
        market.simulate(times=np.arange(11), paths=scenarios, rng=run.rng(), drift=0.09)
    )
    pricer, menu = InstrumentPricer(market, term=10, rng=run.rng("prices")), portfolio.instruments
    prices = np.array([1000 * pricer.price(each).value for each in menu])
    return Problem(
        liability=np.max(list(portfolio.legs(sample).values()), axis=0),
        payoffs=np.array([1000 * each.payoff(sample) for each in menu]).T,
        prices=prices,
        costs=prices * [0.001 if isinstance(each, ZeroCouponBond) else 0.005 for each in menu],
        held=np.zeros(len(menu)),
        lower=np.full(len(menu), -np.inf),
        upper=np.full(len(menu), np.inf),
        budget=1000,
        level=0.99,
        mean_loss=portfolio.mean_loss,
    )


def check_on_worst(large: Problem, positions: np.ndarray) -> str:
    """HiGHS on the worst twentieth of the scenarios bounds the optimum below, so meeting it proves ours optimal."""
    losses = large.liability - large.payoffs @ positions
    worst = np.argsort(losses)[-losses.size // 20 :]
    # One more scenario, far from the tail, gives the subsample the means that the mean constraint needs.
    count, extra = worst.size + 1, {}
    for name in ("liability", "payoffs"):
        whole = getattr(large, name)
        extra[name] = np.concatenate([whole[worst], [count * whole.mean(axis=0) - whole[worst].sum(axis=0)]])
    bound = highs(Problem(**vars(large) | extra | {"level": 1 - 0.01 * losses.size / count}))().fun
    return agree(large.value(positions, "cte"), bound, within=1e-4, unit="$ from a HiGHS lower bound")


def measure() -> list[Ratio]:
    rows = []
    for name in ("c3", "c4b"):
        small, large = problem(name, 20_000), problem(name, 200_000)
        solve_small, solve_large = (partial(optimal_positions, **vars(each)) for each in (small, large))
        ours, tenfold = timed(solve_small, repeats=9), timed(solve_large, repeats=5)
        general = timed(highs(small), repeats=2, warm_up=False)
        task = f"Least CTE, portfolio {name.upper()}, 20,000 scenarios"
        gap = agree(small.value(ours.answer, "cte"), general.answer.fun, within=1e-4, unit="$")
        rows.append(
            Ratio(
                task=task,
                against="HiGHS",
                ours=ours.seconds,
                other=general.seconds,
                agreement=gap,
                at_least=5,
                headline="Static hedge of least CTE" * (not rows),
            )
        )
        growth = {
            "against": "200,000 scenarios",
            "agreement": check_on_worst(large, tenfold.answer),
            "at_most": 12,
            "scaling": True,
        }
        rows.append(Ratio(task=f"{task}: time", ours=ours.seconds, other=tenfold.seconds, **growth))
        memory = peak_megabytes(solve_small), peak_megabytes(solve_large)
        rows.append(Ratio(task=f"{task}: memory", ours=memory[0], other=memory[1], unit="MB", **growth))
    return rows


if __name__ == "__main__":
    show(measure())
