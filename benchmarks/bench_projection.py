"""The projection against lifelib, the first release and its own draws, and its growth with the number of paths."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import lifelib
import lifelib_lapses
import modelx
import numpy as np
from harness import Ratio, agree, peak_megabytes, show, timed

from gmxb.contracts import GMAB, BenefitBase, DeathBenefit, Policy, WithdrawalBenefit
from gmxb.lives import LifeTable
from gmxb.lives.lapses import DynamicLapses
from gmxb.markets import BlackScholes, Market
from gmxb.markets.equity.autoregressive import Lognormal
from gmxb.markets.equity.returns import ReturnModel
from gmxb.papers.hardy2003.common.liability_basis import Basis
from gmxb.projection import Engine
from gmxb.valuation.cash_flows import Projection, project, project_many
from gmxb.valuation.monte_carlo import mean_estimate

# The example's market and size.
RATE, VOLATILITY, PATHS = 0.02, 0.03, 10_000
RELEASE = "4cd1666"
HERE = Path(__file__).resolve().parent


def against_lifelib() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as folder:
        example = Path(lifelib.__file__).parent / "libraries" / "savings" / "CashValue_ME_EX1"
        model = modelx.read_model(shutil.copytree(example, Path(folder) / example.name))
        space = model.Projection
        space.model_point_table = points = space.model_point_moneyness

        def theirs() -> np.ndarray:
            return np.asarray(space.pv_claims_over_av("MATURITY")).reshape(len(points), PATHS)

        other = timed(theirs, repeats=1, warm_up=False)
        shocks = space.std_norm_rand().to_numpy().reshape(PATHS, -1)
        model.clear_all()
        other_memory = peak_megabytes(theirs)
        model.close()

    contracts = [
        GMAB(
            term=row.policy_term,
            premium=row.premium_pp * row.policy_count,
            guarantee=row.sum_assured * row.policy_count,
        )
        for row in points.itertuples()
    ]
    returns = Lognormal.from_annual(mean_log_return=RATE - VOLATILITY**2 / 2, volatility=VOLATILITY)

    def ours() -> list[Projection]:
        return project_many(contracts, returns, rate=RATE, paths=PATHS, rng=np.random.default_rng(1))

    own = timed(ours)
    pairs = [(mean_estimate(a.npv), mean_estimate(b)) for a, b in zip(own.answer, other.answer, strict=True)]
    scores = [(a.value - b.value) / np.hypot(a.std_error, b.std_error) for a, b in pairs]
    task, against = "Nine GMABs on 10,000 paths", "lifelib's CashValue_ME_EX1"
    agreement = agree(scores, 0, within=4, unit="standard errors")
    yield Ratio(
        task=task,
        against=against,
        ours=own.seconds,
        other=other.seconds,
        agreement=agreement,
        at_least=20,
        headline="Projection engine: nine GMABs",
    )
    same_draws = project_many(contracts, returns.mu + returns.sigma * shocks, rate=RATE)
    scale = contracts[0].initial_guarantee
    by_path = [each.npv / scale for each in same_draws]
    yield Ratio(
        task=f"{task}, memory",
        against=against,
        ours=peak_megabytes(ours),
        other=other_memory,
        unit="MB",
        agreement=agree(by_path, other.answer / scale, within=1e-5, unit="of the guarantee, by path, on its draws"),
        at_least=10,
    )


def against_dynamic_lapses() -> Iterator[Ratio]:
    with lifelib_lapses.savings_model(PATHS) as space:
        other = timed(lambda: lifelib_lapses.their_values(space), repeats=1, warm_up=False)
        own = timed(lambda: lifelib_lapses.our_projections(space, lifelib_lapses.RETURNS, paths=PATHS, rng=1))
        same_draws = lifelib_lapses.our_values(
            lifelib_lapses.our_projections(space, lifelib_lapses.their_returns(space))
        )
    scale = other.answer.max()
    yield Ratio(
        task="Nine death and maturity benefits with dynamic lapses, 10,000 paths",
        against="lifelib's CashValue_ME_EX2",
        ours=own.seconds,
        other=other.seconds,
        agreement=agree(
            same_draws / scale, other.answer / scale, within=1e-9, unit="of the greatest claim, by path, on its draws"
        ),
        at_least=50,
        headline="Projection engine: dynamic lapses",
    )


def against_release() -> Iterator[Ratio]:
    def run(source: Path) -> dict[str, list]:
        environment = os.environ | {"PYTHONPATH": str(source)}
        return json.loads(subprocess.check_output([sys.executable, HERE / "time_gmab.py"], env=environment))

    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE, "src"], cwd=HERE.parent)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        released, current = run(Path(folder) / "src"), run(HERE.parent / "src")
    for name, (seconds, losses) in current.items():
        yield Ratio(
            task=f"{name} 20-year GMAB on 50,000 given paths",
            against=f"The kernel of {RELEASE}, for floors alone, in a process of its own",
            ours=seconds,
            other=released[name][0],
            agreement=agree(losses, released[name][1], within=1e-8, unit="per 100, by path"),
            at_least=1,
            scaling=True,
        )


def against_draws(paths: int = 100_000) -> Iterator[Ratio]:
    income = WithdrawalBenefit(rate=0.05, for_life=True, base=BenefitBase(step_up=True))
    policy = Policy(
        riders=(income, DeathBenefit()), age=65, fee=0.01, fee_on="base", lapses=DynamicLapses.c3_phase_2(0.05)
    )
    market, mortality = Market(rates=0.04, equity=BlackScholes(0.2)), LifeTable.from_pymort(2585)
    steps, rng = Engine([policy], market, mortality=mortality).times.size - 1, np.random.default_rng(1)
    block = np.empty((steps, 1000))
    own = timed(lambda: project(policy, market, mortality=mortality, paths=paths, rng=rng))
    other = timed(lambda: [rng.standard_normal(out=block) for _ in range(paths // 1000)])
    yield Ratio(
        task=f"Lifetime withdrawal and death benefit with dynamic lapses, 100,000 paths of {steps} months",
        against="Drawing the normals alone",
        ours=own.seconds,
        other=other.seconds,
        agreement="not applicable",
        at_least=0.333,
        scaling=True,
    )


def scaling() -> Iterator[Ratio]:
    basis = Basis.printed()

    def hedged(paths: int, model: ReturnModel = basis.rsln) -> Projection:
        rng = np.random.default_rng(paths)
        return project(basis.renewable(), model, **basis.valuation, hedge=basis.hedge, paths=paths, rng=rng)

    # The mean of ten calls, since the best of them would flatter the small size against one long call.
    small = timed(lambda: [hedged(10_000) for _ in range(10)].pop(), repeats=1)
    large, seconds = timed(lambda: hedged(1_000_000), repeats=1, warm_up=False), small.seconds / 10
    means = [mean_estimate(each.answer.npv) for each in (small, large)]
    agreement = agree(means[0].value, means[1].value, within=4 * means[0].std_error)
    task, against = "Hedged 20-year GMAB under RSLN, 10,000 paths", "The same on a million paths"
    yield Ratio(task=task, against="One second", ours=seconds, other=1, agreement=agreement, at_least=1, scaling=True)
    yield Ratio(
        task=task, against=against, ours=seconds, other=large.seconds, agreement=agreement, at_most=120, scaling=True
    )

    model, estimates = Lognormal.from_parameters(basis.models.lognormal), []

    def working_memory(paths: int) -> float:
        kept: list[Projection] = []
        peak = peak_megabytes(lambda: kept.append(hedged(paths, model)))
        estimates.append(mean_estimate(kept[0].npv))
        return peak - 40e-6 * paths

    yield Ratio(
        task="Hedged lognormal GMAB, 10,000 paths: memory besides the 40 bytes of results a path",
        against=against,
        ours=working_memory(10_000),
        other=working_memory(1_000_000),
        unit="MB",
        agreement=agree(estimates[0].value, estimates[1].value, within=4 * estimates[0].std_error),
        at_most=1.5,
        scaling=True,
    )


def measure() -> Iterator[Ratio]:
    yield from against_lifelib()
    yield from against_dynamic_lapses()
    yield from against_release()
    yield from against_draws()
    yield from scaling()


if __name__ == "__main__":
    show(measure())
