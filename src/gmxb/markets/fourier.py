"""European option prices from a characteristic function."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander

from gmxb._types import Array, ComplexArray, OptionKind
from gmxb.markets.black import black_price

# log E exp(i u X) for a column of u, by the options at the given places. One column may serve them all.
Exponent = Callable[[np.ndarray, np.ndarray], ComplexArray]

_TOLERANCE = 1e-10  # of the geometric mean of the forward and the strike
_MOST_PANELS = 20_000
_OPTIONS_AT_ONCE = 4096
_NODES, _WEIGHTS = leggauss(24)
_TOP_COEFFICIENTS = (legvander(_NODES, _NODES.size - 1)[:, -2:] * _WEIGHTS[:, None]).T * _NODES.size


def fourier_price(kind: OptionKind, *, forward: Array, strike: Array, exponent: Exponent) -> Array:
    """E (`forward` exp(X) - `strike`)+ for a call, and its opposite for a put, for vectors. E exp(X) must be 1.

    Lewis's integral along Im u = -1/2 gives the gap from the lognormal price with the same E exp(X / 2).
    """
    middle = exponent(np.array([[-0.5j]]), np.arange(forward.size))[0].real
    variance = np.broadcast_to(np.maximum(-8 * middle, 0), forward.shape)
    price = black_price(kind, forward=forward, strike=strike, deviation=np.sqrt(variance))
    uncertain = np.flatnonzero((forward > 0) & (strike > 0) & (variance > 1e-14))
    for first in range(0, uncertain.size, _OPTIONS_AT_ONCE):
        some = uncertain[first : first + _OPTIONS_AT_ONCE]
        gap = _gap(exponent, some, np.log(forward[some] / strike[some]), variance[some])
        price[some] += np.sqrt(forward[some] * strike[some]) * gap / np.pi
    return np.maximum(price, black_price(kind, forward=forward, strike=strike, deviation=0.0))


def _gap(exponent: Exponent, options: np.ndarray, moneyness: Array, variance: Array) -> Array:
    """Gauss-Legendre panels, as wide as the integrand allows, until each option's tail is spent."""
    total, left = np.zeros(options.size), np.arange(options.size)
    start, width = 0.0, 2.0
    for _ in range(_MOST_PANELS):
        u = (start + width * (_NODES + 1) / 2)[:, None]
        logs, damping, phase = exponent(u - 0.5j, options[left]), u**2 + 0.25, u * moneyness[left]
        size, normal = np.exp(logs.real), np.exp(-damping * variance[left] / 2)
        values = (normal * np.cos(phase) - size * np.cos(phase + logs.imag)) / damping
        if not np.isfinite(values).all():
            raise ValueError(f"the characteristic function is not finite near u = {start:g} - i/2")
        # The rule is exact to twice the degree that its nodes resolve, so its relative error is about their square.
        unresolved = np.abs(_TOP_COEFFICIENTS @ values).sum(axis=0)
        error = width * np.max(unresolved**2 / (np.abs(values).max(axis=0) + 1e-300))
        if error > _TOLERANCE:
            width /= 2
            continue
        total[left] += width / 2 * (_WEIGHTS @ values)
        start, width = start + width, width * (2 if error < _TOLERANCE / 1e5 else 1)
        if not (left := left[(size + normal)[-4:].max(axis=0) > _TOLERANCE * start]).size:
            return total
    raise ValueError("the Fourier integral does not settle, since the index's law is nearly discrete; simulate instead")
