"""Semi-static hedging of Marshall's GMIB: value surfaces against nesting, the small optimisers, and memory."""

from dataclasses import replace

import numpy as np
from general_solvers import Problem, clarabel, highs
from harness import Ratio, agree, peak_megabytes, show, timed

from gmxb.contracts.gmib import GMIB
from gmxb.hedging.semi_static._rebalancing import Offer
from gmxb.hedging.semi_static.gmib_liability import GMIBLiability
from gmxb.hedging.semi_static.hedger import SemiStaticHedger
from gmxb.hedging.semi_static.strategies import RollingOptions, SemiStaticStrategy
from gmxb.papers.marshall2011.inputs.market import Market

MARKET = Market().model()
LIABILITY = GMIBLiability(GMIB(payout_rate=0.065, fee=0.045))
HEDGER = SemiStaticHedger(liability=LIABILITY, market=MARKET, budget=1000, drift=0.09)
STRATEGY = SemiStaticStrategy(options=RollingOptions())
PATHS, NESTED_PATHS, PROBLEMS = 1000, 20, 200


def against_nesting() -> Ratio:
    """Nesting has no fixed cost, so it runs on a few paths and is scaled up. Our side includes building the surface."""

    def losses(paths: int, *, nested: bool) -> np.ndarray:
        target = LIABILITY.nested_target(MARKET) if nested else None
        hedger = replace(HEDGER, rebalances_per_year=4, target=target)
        return hedger.simulate(STRATEGY, paths=paths, rng=np.random.default_rng(1)).losses

    LIABILITY.nested_target(MARKET)(LIABILITY.at_issue(), np.random.default_rng(0))  # compiles
    few = losses(NESTED_PATHS, nested=False)
    ours = timed(lambda: losses(PATHS, nested=False), repeats=2, warm_up=False)
    slow = timed(lambda: losses(NESTED_PATHS, nested=True), repeats=1, warm_up=False)
    # The inner noise moves each loss a little, against a spread of about 120 between paths.
    gap = agree(np.sqrt(np.mean((few - slow.answer) ** 2)), 0, within=20, unit="$ rms, path by path")
    return Ratio(
        task="Quarterly hedge of the GMIB, 1,000 x 200 x 200 paths",
        against=f"compiled nesting (timed on {NESTED_PATHS} paths)",
        ours=ours.seconds,
        other=slow.seconds * PATHS / NESTED_PATHS,
        agreement=gap,
        at_least=50,
        headline="Semi-static hedge of the GMIB",
    )


def against_general_solver(objective: str) -> Ratio:
    """The problems of year 6. Our time includes forming the matrices; the other side's does not."""
    rng, strategy = np.random.default_rng(2), replace(STRATEGY, objective=objective)
    realised, fits = HEDGER.realise(paths=PROBLEMS, rng=rng), []
    (history,) = HEDGER.follow([strategy], realised, rng=rng, watch=fits.append)
    now = history.states[4].map(lambda values: values[:, None])
    offer = Offer(HEDGER._menu(strategy.options), MARKET, now, fits[5].state, fits[5].targets, term=10, notional=1000)
    budget, held = history.wealth[:, 4], history.positions[:, 4] * np.eye(10)[0]
    upper = np.c_[np.full((PROBLEMS, 2), np.inf), np.where(offer.allowed(offer.widest), np.inf, 0)]
    problems = [
        Problem(
            liability=offer.outcomes[path, -1],
            payoffs=offer.outcomes[path, :-1].T,
            prices=offer.prices[path],
            costs=offer.prices[path]
            * np.r_[strategy.transaction_cost, strategy.bond_cost, np.full(8, strategy.transaction_cost)],
            held=held[path],
            lower=np.r_[-np.inf, -np.inf, np.zeros(8)],
            upper=upper[path],
            budget=budget[path],
            level=strategy.level,
        )
        for path in range(PROBLEMS)
    ]

    def solve() -> np.ndarray:
        vars(offer).pop("_moments", None)
        return offer.choose(strategy, budget, held)[0]

    calls = [(highs if objective == "cte" else clarabel)(problem) for problem in problems]
    ours, general = timed(solve, repeats=9), timed(lambda: [call() for call in calls], repeats=2)
    theirs = [answer.x[:10] if objective == "cte" else answer[0] for answer in general.answer]
    values = [
        [each.value(x, objective) for each, x in zip(problems, side, strict=True)] for side in (ours.answer, theirs)
    ]
    name, against, target = ("CTE", "HiGHS", 20) if objective == "cte" else ("mean square", "Clarabel", 15)
    # Clarabel stops at a relative tolerance, so compare the root, which is in money.
    roots = values if objective == "cte" else np.sqrt(values)
    return Ratio(
        task=f"Least {name}, 200 scenarios and 10 instruments",
        against=against,
        ours=1e6 * ours.seconds / PROBLEMS,
        other=1e6 * general.seconds / PROBLEMS,
        unit="µs",
        agreement=agree(*roots, within=0.02, unit="$"),
        at_least=target,
    )


def memory() -> Ratio:
    found = []

    def run(paths: int) -> None:
        found.append(replace(HEDGER).simulate(STRATEGY, paths=paths, rng=np.random.default_rng(3)).losses)

    small, large = peak_megabytes(lambda: run(PATHS)), peak_megabytes(lambda: run(10 * PATHS))
    return Ratio(
        task="Annual hedge of the GMIB, 1,000 paths: memory",
        against="10,000 paths",
        ours=small,
        other=large,
        unit="MB",
        agreement=agree(found[0], found[1][:PATHS], within=0, unit="$ on the shared paths"),
        at_most=1.2,
        scaling=True,
    )


def measure() -> list[Ratio]:
    return [against_nesting(), against_general_solver("mean_square"), against_general_solver("cte"), memory()]


if __name__ == "__main__":
    show(measure())
