"""Scenario generation against QuantLib, pyesg and the cost of the normals alone."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np
import pyesg
import QuantLib as ql
from harness import Ratio, agree, show, timed
from scipy.stats import qmc

from gmxb.markets import BlackScholes, Heston, HullWhite, Lognormal, Market, Vasicek, YieldCurve, sampling
from gmxb.numerics.draws import draw_normals

PATHS, STEPS, YEARS = 10_000, 360, 30
TIMES = np.linspace(0, YEARS, STEPS + 1)
SIZE = f"{PATHS:,} paths of {STEPS} steps"


def same_law(ours: np.ndarray, other: np.ndarray) -> str:
    """The two samples' means and deviations, compared in standard errors."""
    error = ours.std() * np.sqrt(2 / ours.size)
    gaps = [(ours.mean() - other.mean()) / error, (ours.std() - other.std()) / error * np.sqrt(2)]
    return agree(gaps, 0, within=4, unit="standard errors")


def quantlib_short_rates() -> np.ndarray:
    curve = ql.YieldTermStructureHandle(ql.FlatForward(0, ql.NullCalendar(), 0.04, ql.Actual365Fixed()))
    normals = ql.GaussianRandomSequenceGenerator(ql.UniformRandomSequenceGenerator(STEPS, ql.UniformRandomGenerator(1)))
    generator = ql.GaussianPathGenerator(ql.HullWhiteProcess(curve, 0.1, 0.01), YEARS, STEPS, normals, False)
    return np.array([np.fromiter(generator.next().value(), float, STEPS + 1) for _ in range(PATHS)])


def quantlib_heston(model: Heston, rate: float, *, whole: bool) -> np.ndarray:
    """The index alone, by the same scheme on the same steps, and so with the same bias."""
    rates, dividends = (
        ql.YieldTermStructureHandle(ql.FlatForward(0, ql.NullCalendar(), each, ql.Actual365Fixed()))
        for each in (rate, 0.0)
    )
    parameters = (model.v0, model.kappa, model.theta, model.xi, model.rho)
    spot = ql.QuoteHandle(ql.SimpleQuote(1.0))
    process = ql.HestonProcess(rates, dividends, spot, *parameters, ql.HestonProcess.QuadraticExponentialMartingale)
    uniforms = ql.UniformRandomSequenceGenerator(2 * STEPS, ql.UniformRandomGenerator(1))
    generator = ql.GaussianMultiPathGenerator(process, list(TIMES), ql.GaussianRandomSequenceGenerator(uniforms), False)
    paths = (generator.next().value()[0] for _ in range(PATHS))
    return np.array([np.fromiter(path, float, STEPS + 1) if whole else [path.back()] for path in paths])


def our_levels(market: Market, *, whole: bool) -> np.ndarray:
    """Draws paths block by block, as the engine does, and keeps all their dates or only the last."""
    blocks = market.scenarios(TIMES, paths=PATHS, rng=1)
    return np.hstack([block.levels[:, 0] if whole else block.levels[-1:, 0].copy() for block in blocks]).T


def market_rows() -> Iterator[Ratio]:
    models = {
        "Feller's condition holds": Heston(v0=0.04, kappa=1.5, theta=0.04, xi=0.3, rho=-0.7),
        "Andersen's case I": Heston(v0=0.04, kappa=0.5, theta=0.04, xi=1.0, rho=-0.9),
    }
    # Most of QuantLib's time goes in handing each number to Python, so a second row spares it that.
    for (name, model), whole in product(models.items(), (True, False)):
        market = Market(rates=0.02, equity=model)
        ours = timed(partial(our_levels, market, whole=whole), repeats=5)
        other = timed(partial(quantlib_heston, model, 0.02, whole=whole), repeats=2, warm_up=False)
        puts = np.maximum(1 - np.array([ours.answer[:, -1], other.answer[:, -1]]) * np.exp(-0.02 * YEARS), 0)
        exact = market.option_price("put", spot=1, strike=np.exp(0.02 * YEARS), expiry=YEARS)
        gaps = (puts.mean(axis=1) - exact) / puts.std(axis=1) * np.sqrt(PATHS)
        yield Ratio(
            task=f"Heston index ({name}), {SIZE}",
            against=f"QuantLib's same scheme, {'into numpy' if whole else 'reading only the last date'}",
            ours=ours.seconds,
            other=other.seconds,
            agreement=agree(gaps, 0, within=4, unit="standard errors from a put's Fourier price"),
            at_least=20 if whole else None,
            headline="Heston scenarios" * (name.startswith("Feller") and not whole),
        )
    yield Ratio(
        task=f"Black-Scholes scenarios for the engine, {SIZE}",
        against="Drawing the normals alone",
        ours=timed(partial(our_levels, Market(rates=0.02, equity=BlackScholes(0.2)), whole=False), repeats=5).seconds,
        other=timed(lambda: np.random.default_rng(1).standard_normal((STEPS, PATHS)), repeats=5).seconds,
        agreement="not applicable",
        at_least=1,
        scaling=True,
    )


def draw_rows() -> Iterator[Ratio]:
    """The two places where we make a dependency's own numbers by another route."""
    ours = timed(lambda: draw_normals(np.random.default_rng(1), (STEPS, PATHS)), repeats=5)
    other = timed(lambda: np.random.default_rng(1).standard_normal((STEPS, PATHS)), repeats=5)
    agreement = agree(ours.answer, other.answer, within=0)
    yield Ratio(task=f"Normals, {SIZE}", against="numpy", ours=ours.seconds, other=other.seconds, agreement=agreement)

    def our_points() -> list[np.ndarray]:
        directions = sampling._directions(30, 256)
        return [sampling._scrambled(directions, rng).T / 2**30 for rng in np.random.default_rng(1).spawn(32)]

    def scipys_points() -> list[np.ndarray]:
        rng = np.random.default_rng(1)
        return [qmc.Sobol(30, rng=rng).random(256) for _ in range(32)]

    ours, other = timed(our_points, repeats=5), timed(scipys_points, repeats=5)
    yield Ratio(
        task="32 scrambles of 256 Sobol points in 30 dimensions",
        against="scipy",
        ours=ours.seconds,
        other=other.seconds,
        agreement=agree(ours.answer, other.answer, within=0),
    )


def measure() -> Iterator[Ratio]:
    yield from market_rows()
    yield from draw_rows()
    rng = np.random.default_rng(1)
    model = HullWhite(curve=YieldCurve.flat(0.04), mean_reversion=0.1, volatility=0.01)
    ours = timed(lambda: model.short_rates(times=TIMES, paths=PATHS, rng=rng))
    other = timed(quantlib_short_rates, repeats=1, warm_up=False)
    yield Ratio(
        task=f"Exact Hull-White short rates, {SIZE}",
        against="QuantLib, into numpy",
        ours=ours.seconds,
        other=other.seconds,
        agreement=same_law(ours.answer[:, -1], other.answer[:, -1]),
        at_least=10,
        headline="Hull-White scenarios",
    )

    normals = timed(lambda: rng.standard_normal((STEPS, PATHS)), repeats=5)
    stock = Lognormal(mu=(0.06 - 0.2**2 / 2) / 12, sigma=0.2 / np.sqrt(12))
    rates = Vasicek(mean_reversion=0.1, long_run_rate=0.05, volatility=0.01)
    cases = {
        "Lognormal index": (
            lambda: stock.simulate(steps=STEPS, paths=PATHS, rng=rng),
            lambda: pyesg.GeometricBrownianMotion(mu=0.06, sigma=0.2).scenarios(
                1.0, 1 / 12, PATHS, STEPS, random_state=1
            ),
            np.log,
        ),
        "Vasicek short rates": (
            lambda: rates.short_rates(short_rate=0.03, times=TIMES, paths=PATHS, rng=rng),
            lambda: pyesg.OrnsteinUhlenbeckProcess(mu=0.05, sigma=0.01, theta=0.1).scenarios(
                0.03, 1 / 12, PATHS, STEPS, random_state=1
            ),
            np.asarray,
        ),
    }
    for name, (our_paths, their_paths, transform) in cases.items():
        ours, other = timed(our_paths, repeats=5), timed(their_paths)
        agreement = same_law(transform(ours.answer[:, -1]), transform(other.answer[:, -1]))
        row = {"task": f"{name}, {SIZE}", "ours": ours.seconds}
        yield Ratio(against="pyesg", other=other.seconds, agreement=agreement, at_least=1, **row)
        yield Ratio(
            against="Drawing the normals alone",
            other=normals.seconds,
            agreement="not applicable",
            at_least=round(1 / 1.4, 3),
            scaling=True,
            **row,
        )


if __name__ == "__main__":
    show(measure())
