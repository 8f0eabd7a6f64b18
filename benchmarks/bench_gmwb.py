"""The GMWB under optimal partial withdrawal, against a plain solver that tries every withdrawal on the same grids."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from harness import Ratio, agree, show, timed
from scipy.linalg.lapack import dgttrf, dgttrs
from scipy.optimize import brentq

from gmxb.contracts.gmwb import GMWB
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.valuation.withdrawals._grid import WithdrawalGrid
from gmxb.valuation.withdrawals.pde import withdrawal_fair_fee, withdrawal_value

RATE, THETA = 0.05, 1 - 0.5**0.5
CONTRACT = GMWB(withdrawal_rate=0.1, behaviour="partial", penalty=0.1, withdrawals_per_year=4)
MARKET = HybridMarket.black_scholes(rate=RATE, volatility=0.2)
PLAIN = "numpy and LAPACK, every withdrawal tried"


def plain_on_grid(level: int, fee: float) -> float:
    """The library's nodes and time step, with one row of `values` for each amount already withdrawn."""
    grid = WithdrawalGrid(contract=CONTRACT, market=MARKET, horizon=CONTRACT.term, account=100.0, level=level)
    nodes, _, balances = grid.shape
    fixed, flow = grid.account_terms(0.0).reshape(2, 3, nodes, balances).transpose(0, 1, 3, 2).reshape(2, 3, -1)
    lower, centre, upper = grid.times[1] * (fixed + (RATE - fee) * flow - [[0], [RATE], [0]])
    *factors, _ = dgttrf(-THETA * lower[1:], 1 - THETA * centre, -THETA * upper[:-1])
    cash = CONTRACT.proceeds(grid.spacing * np.arange(balances), period=0.25)
    values = np.maximum(grid.accounts.reshape(nodes, balances).T, cash[::-1, None])
    for date in reversed(range(40)):
        flat = values.ravel()
        for _ in range((grid.times.size - 1) // 40):
            once = dgttrs(*factors, flat)[0]
            flat = (1 - THETA) / THETA * dgttrs(*factors, once)[0] - (1 - 2 * THETA) / THETA * once
        after = flat.reshape(balances, nodes)
        values = after.copy()
        for cells in range(1, balances if date else 0):
            np.maximum(values[:-cells], after[cells:] + cash[cells], out=values[:-cells])
    return float(np.interp(100.0, grid.axis, values[0]))


def plain_value(grids: int, fee: float) -> float:
    coarse, fine = plain_on_grid(grids - 2, fee), plain_on_grid(grids - 1, fee)
    return fine + (fine - coarse) / 3


def plain_fee(grids: int) -> float:
    return brentq(lambda fee: plain_value(grids, fee) - 100, 0.0, 0.05, xtol=1e-7)


def measure() -> Iterator[Ratio]:
    """Fees on two and three grids, each with its error against four; then one value, with no root to find."""
    reference = withdrawal_fair_fee(CONTRACT, MARKET, grids=4, tolerance=1e-6).value
    for grids in (2, 3):
        ours = timed(partial(withdrawal_fair_fee, CONTRACT, MARKET, grids=grids))
        other = timed(partial(plain_fee, grids), repeats=2, warm_up=False)
        gap = agree(1e4 * ours.answer.value, 1e4 * other.answer, within=0.01, unit="bp")
        yield Ratio(
            task=f"GMWB fair fee, optimal withdrawal, 10 years quarterly, {grids} grids",
            against=PLAIN,
            ours=ours.seconds,
            other=other.seconds,
            at_least=5,
            headline="GMWB fair fee, optimal withdrawal" * (grids == 3),
            agreement=f"{gap}; error {1e4 * abs(ours.answer.value - reference):.1g} bp",
        )
    ours = timed(partial(withdrawal_value, replace(CONTRACT, fee=reference), MARKET, grids=3))
    other = timed(partial(plain_value, 3, reference), warm_up=False)
    yield Ratio(
        task="GMWB value at one fee, the same contract, 3 grids",
        against=PLAIN,
        ours=ours.seconds,
        other=other.seconds,
        agreement=agree(ours.answer.value, other.answer, within=1e-8),
    )


if __name__ == "__main__":
    show(measure())
