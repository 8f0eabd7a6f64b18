"""Draws blocks of scenarios for indices that are correlated with each other and with Hull-White rates."""

from collections.abc import Iterator, Sequence

import numpy as np

from gmxb._arguments import as_generator
from gmxb._checks import check_count
from gmxb._types import Array
from gmxb.markets.joint import _path_kernels as kernels
from gmxb.markets.pricing.model import EquityModel
from gmxb.markets.rates.hull_white import HullWhite, check_times
from gmxb.markets.scenarios import Scenarios, block_sizes
from gmxb.numerics import ornstein_uhlenbeck as ou
from gmxb.numerics.normals import standard_normals

_SAME_DATE = 1e-8


def draw_blocks(
    rates: HullWhite,
    models: Sequence[EquityModel],
    factor: Array,
    times: Array,
    *,
    paths: int,
    rng: np.random.Generator,
    drifts: Sequence[float] | None = None,
    forward_terms: Sequence[float] = (),
) -> Iterator[Scenarios]:
    """Paths under Q; under P with `drifts`; or under an equal mixture of the measures of `forward_terms`.

    `factor` correlates the indices' Brownian motions and, last, the rate's. Each source of chance has a stream of its
    own in each block, so one that is not needed can go undrawn and leave the others as they were.
    """
    times, rng, count = check_times(times), as_generator(rng), len(models)
    check_count("paths", paths)
    grid = _grid(times, models)
    kept = slice(None) if grid.size == times.size else np.searchsorted(grid, times)
    random_rates = rates.volatility > 0
    rate_steps = _rate_steps(rates, grid) if random_rates else None
    shifts = _forward_shifts(rates, grid, rate_steps, forward_terms) if rate_steps and forward_terms else None
    certain_interest = (rates.curve.zero_rate(grid) * grid)[:, None]
    scratch: np.ndarray = np.empty((0, 0, 0))
    for size in block_sizes(paths, grid.size - 1):
        seeds = rng.integers(2**63, size=2 * count + 3)
        shape = (count + 2 * random_rates, grid.size - 1, size)
        scratch = scratch if scratch.shape == shape else np.empty(shape)
        for seed, out in zip(seeds, scratch, strict=False):
            standard_normals(_stream(seed), out=out)
        kernels.correlate(np.ascontiguousarray(factor[: count + random_rates, : count + random_rates]), scratch)
        log_density = None if shifts is None else _tilt(scratch, shifts, factor @ factor[-1], _stream(seeds[-1]))

        if rate_steps:
            state, interest = np.empty((grid.size, size)), np.empty((grid.size, size))
            state[0], interest[0] = 0.0, 0.0
            kernels.walk_rates(rate_steps, scratch[-2], scratch[-1], state, interest)
        else:
            state, interest = np.zeros((grid.size, 1)), certain_interest.copy()
        levels, variances = np.empty((grid.size, count, size)), []
        levels[0] = 1.0
        for index, model in enumerate(models):
            log_returns, variance = model.steps(grid, scratch[index], _stream(seeds[count + 2 + index]))
            if np.shape(log_returns) != shape[1:]:  # the kernel checks no bounds
                raise ValueError(f"{type(model).__name__}.steps gave shape {np.shape(log_returns)}, not {shape[1:]}")
            growth = interest if drifts is None else drifts[index] * grid[:, None]
            kernels.fill_levels(np.ascontiguousarray(log_returns, dtype=float), growth, np.zeros(size), levels, index)
            variances.append(np.broadcast_to(variance, np.broadcast_shapes(np.shape(variance), (grid.size, 1))))
        if log_density is not None:
            interest[1:] += log_density
        kernels.to_discount(interest)
        variance = variances[0][:, None] if count == 1 else np.stack(np.broadcast_arrays(*variances), axis=1)
        yield Scenarios(
            times=times, levels=levels[kept], discount=interest[kept], rate_state=state[kept], variance=variance[kept]
        )


def _stream(seed: int) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(seed))


def _grid(times: Array, models: Sequence[EquityModel]) -> Array:
    """`times`, with the dates that the models need between them."""
    for model in models:
        wanted = model.dates(times)
        after = np.clip(np.searchsorted(times, wanted), 1, times.size - 1)
        times = np.union1d(times, wanted[np.minimum(times[after] - wanted, wanted - times[after - 1]) > _SAME_DATE])
    return times


def _rate_steps(rates: HullWhite, times: Array) -> kernels.RateSteps:
    reversion, lengths = rates.mean_reversion, np.diff(times)
    distinct, places = np.unique(lengths.round(14), return_inverse=True)
    weights = np.array([ou.innovation_loadings(reversion, length) for length in distinct])
    # Turn the two normals so that the first is the Brownian motion's own move.
    along = weights[:, 2] / np.sqrt(distinct)[:, None]
    turned = rates.volatility * (weights @ np.stack([along, along[:, ::-1] * [-1, 1]], axis=-1))
    return kernels.RateSteps(
        decay=np.exp(-reversion * lengths),
        state_weights=turned[places, 0],
        level=rates.mean_integral(times[:-1], times[1:]),
        loading=ou.loading(reversion, lengths),
        integral_weights=turned[places, 1],
    )


def _forward_shifts(rates: HullWhite, times: Array, steps: kernels.RateSteps, terms: Sequence[float]) -> Array:
    """The means of the rate's two normals under each forward measure, of shape (terms, 2, steps).

    They are the normals' loadings in the log of the bond's discounted price. A term between dates acts as the next.
    """
    due = np.asarray(terms)[:, None, None]
    loading = ou.loading(rates.mean_reversion, np.maximum(due - times[1:], 0))
    shifts = -(steps.integral_weights.T + loading * steps.state_weights.T) * (times[:-1] < due - _SAME_DATE)
    return np.ascontiguousarray(shifts)


def _tilt(normals: Array, shifts: Array, with_rate: Array, rng: np.random.Generator) -> Array:
    """Move each path's `normals` to one of the measures. Returns the log density of their mixture after each step."""
    log_density, paths = np.empty(normals.shape[1:]), normals.shape[-1]
    chosen = rng.integers(len(shifts), size=(paths,))
    kernels.tilt(normals, shifts, with_rate, chosen, np.zeros((len(shifts) + 1, paths)), log_density)
    return log_density
