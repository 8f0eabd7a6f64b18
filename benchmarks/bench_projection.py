"""The monthly projection against lifelib's savings example, and its growth with the number of paths."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import lifelib
import modelx
import numpy as np
from harness import Ratio, agree, peak_megabytes, show, timed

from gmxb.contracts.gmab import GMAB
from gmxb.markets.equity.autoregressive import Lognormal
from gmxb.markets.equity.returns import ReturnModel
from gmxb.papers.hardy2003.common.liability_basis import Basis
from gmxb.valuation.cash_flows import Projection, project, project_many
from gmxb.valuation.monte_carlo import mean_estimate

# The example's market and size.
RATE, VOLATILITY, PATHS = 0.02, 0.03, 10_000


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
    yield Ratio(task=task, against=against, ours=own.seconds, other=other.seconds, agreement=agreement, at_least=20)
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
    yield Ratio(task=task, against="One second", ours=seconds, other=1, agreement=agreement, at_least=1)
    yield Ratio(task=task, against=against, ours=seconds, other=large.seconds, agreement=agreement, at_most=120)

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
    )


def measure() -> Iterator[Ratio]:
    yield from against_lifelib()
    yield from scaling()


if __name__ == "__main__":
    show(measure())
