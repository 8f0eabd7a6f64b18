"""Prints, as JSON, the time and the answer of `project` on a GMAB, in whichever gmxb is first on the path."""

import json

import numpy as np
from harness import timed

from gmxb.contracts import GMAB
from gmxb.hedging import DeltaHedge
from gmxb.lives import ConstantForce
from gmxb.valuation import project

CONTRACT = GMAB(term=20, rollovers=(10,), death_benefit=True, fee=0.005, other_charges=0.025, lapse_force=0.08)


def run(returns: np.ndarray, hedge: DeltaHedge | None) -> tuple[float, list[float]]:
    found = timed(
        lambda: project(CONTRACT, returns, rate=0.06, mortality=ConstantForce(force=0.01), hedge=hedge), repeats=5
    )
    return found.seconds, found.answer.npv.tolist()


if __name__ == "__main__":
    # The returns are drawn beforehand, so that the time is the projection's own.
    drawn = np.random.default_rng(1).normal(0.008, 0.05, (50_000, 240))
    print(
        json.dumps(
            {"Unhedged": run(drawn, None), "Hedged": run(drawn, DeltaHedge(volatility=0.2, transaction_cost=0.002))}
        )
    )
