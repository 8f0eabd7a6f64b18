"""Daily hedging of an annuity option against pricing every bond option on every path, and two smaller tasks."""

from collections.abc import Iterator

import numpy as np
from harness import Ratio, agree, show, timed
from scipy.special import ndtr

from gmxb.contracts.eia import EIA
from gmxb.hedging.dynamic.gao import simulate_gao_hedge
from gmxb.markets.equity.price_index import PriceIndex
from gmxb.papers.zhou_gao.inputs.contract import Contract
from gmxb.papers.zhou_gao.inputs.market import Market
from gmxb.valuation.income.gao import critical_rate
from gmxb.valuation.indexed.eia import eia_simulated_value, eia_value

PATHS, TERM, STEPS, DRIFT, VOLATILITY = 10_000, 10, 2500, 0.1, 0.2
# The plain hedge costs the same on every path, so it runs on the first of them and its time is scaled up.
PLAIN_PATHS = 2500
OPTION, MODEL = Contract().gao(TERM), Market().vasicek()
STARTS = np.linspace(0.03, 0.2, PATHS)[np.random.default_rng(0).permutation(PATHS)]


def plain_hedge(shocks: np.ndarray) -> np.ndarray:
    """Zhou and Gao's section 5.2 in numpy, in bonds due at vesting, with all that paths share computed once."""
    years, step = np.array(OPTION.annuity.times), TERM / STEPS
    weights, left = OPTION.payout_rate * np.array(OPTION.annuity.payments), np.linspace(TERM, 0, STEPS + 1)[:, None]
    strikes = MODEL.bond_price(years, short_rate=critical_rate(OPTION, MODEL))
    (near_a, near_b), (far_a, far_b) = MODEL.bond_coefficients(left), MODEL.bond_coefficients(left + years)
    deviations = np.sqrt(MODEL.variance(left, short_rate=0.0)) * MODEL.bond_coefficients(years)[1]
    decay, shift = np.exp(-MODEL.mean_reversion * step), MODEL.mean(step, short_rate=0.0)
    spread = np.sqrt(MODEL.variance(step, short_rate=0.0))

    def prices(k: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        logs = far_a[k] - near_a[k] - (far_b[k] - near_b[k]) * rates[:, None]
        return logs, np.exp(logs), np.exp(log_fund + near_b[k] * rates - near_a[k])

    rates, log_fund = STARTS[:PLAIN_PATHS], np.zeros(PLAIN_PATHS)
    logs, forwards, fund = prices(0)
    for k in range(STEPS):
        h = (logs - np.log(strikes)) / deviations[k] + deviations[k] / 2
        units = ndtr(h)
        value = (units * forwards - strikes * ndtr(h - deviations[k])) @ weights
        if k == 0:
            wealth = value * fund
        rates = decay * rates + shift + spread * shocks[k, 0]
        log_fund += (DRIFT - VOLATILITY**2 / 2) * step + VOLATILITY * np.sqrt(step) * shocks[k, 1]
        logs, next_forwards, next_fund = prices(k + 1)
        wealth += value * (next_fund - fund) + fund * ((units * (next_forwards - forwards)) @ weights)
        forwards, fund = next_forwards, next_fund
    return OPTION.exposure * wealth


def hedge(steps: int = STEPS) -> np.ndarray:
    rng = np.random.default_rng(1)
    return simulate_gao_hedge(
        OPTION, MODEL, short_rate=STARTS, drift=DRIFT, volatility=VOLATILITY, steps=steps, paths=PATHS, rng=rng
    ).proceeds


def measure() -> Iterator[Ratio]:
    hedge(steps=120)
    ours, rng = timed(hedge, repeats=2, warm_up=False), np.random.default_rng(1)
    shocks = np.array([rng.standard_normal((2, PATHS))[:, :PLAIN_PATHS].copy() for _ in range(STEPS)])
    plain = timed(lambda: plain_hedge(shocks), repeats=1, warm_up=False)
    yield Ratio(
        task="Annuity option hedged daily, 10,000 paths for 10 years",
        against=f"All 45 bond options on every path, in numpy (timed on {PLAIN_PATHS:,} paths and scaled)",
        ours=ours.seconds,
        other=plain.seconds * PATHS / PLAIN_PATHS,
        agreement=agree(ours.answer[:PLAIN_PATHS], plain.answer, within=1e-3, unit="per 100, on any path"),
        at_least=10,
        headline="Annuity option, hedged daily",
    )

    times = np.arange(361) / 12
    paths = timed(lambda: MODEL.short_rates(short_rate=0.05, times=times, paths=50_000, rng=rng))
    normals = timed(lambda: rng.standard_normal((360, 50_000)))
    error = np.sqrt(MODEL.variance(30, short_rate=0.05) / 50_000)
    yield Ratio(
        task="Vasicek short rates, 50,000 paths of 360 months",
        against="Drawing the normals alone",
        ours=paths.seconds,
        other=normals.seconds,
        agreement=agree(
            paths.answer[:, -1].mean(), MODEL.mean(30, short_rate=0.05), within=4 * error, unit="in the mean"
        ),
        at_least=0.5,
        scaling=True,
    )

    contract, market = EIA(design="car", cap=0.1), PriceIndex(rate=0.06, dividend_yield=0.02, volatility=0.25)
    exact = timed(lambda: eia_value(contract, market))
    simulated = timed(lambda: eia_simulated_value(contract, market, paths=100_000, rng=rng))
    yield Ratio(
        task="Capped ratchet with its guarantee, by convolution",
        against=f"Monte Carlo with the control variate, to an error of {simulated.answer.std_error:.3f}",
        ours=exact.seconds,
        other=simulated.seconds,
        agreement=agree(exact.answer.value, simulated.answer.value, within=4 * simulated.answer.std_error),
    )


if __name__ == "__main__":
    show(measure())
