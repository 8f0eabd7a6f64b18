"""Elementary functions with no branch and no call, so that a compiled loop over paths runs several at a time.

The C library's stop a loop from being vectorised, and are most of the cost of a scenario.
"""

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba import extending
from numpy.polynomial import Chebyshev, Polynomial
from scipy.special import erfcx

from gmxb._jit import inlined

# An intrinsic is called without its first argument, which its annotations cannot say.
intrinsic: Callable[[Any], Any] = extending.intrinsic

_LN2_HIGH = 2977044472 / 2**32  # short enough that its multiples are exact
_LN2_LOW = -4.2009150726810846e-11
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the lowest bits
_ROUNDER_BITS = int(np.float64(_ROUNDER).view(np.int64))
_ROOT_HALF_BITS = int(np.sqrt(0.5).view(np.int64))
_TAIL_SCALE = 4.0


@intrinsic
def _bits(context: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(numba.int64))

    return numba.int64(numba.float64), emit


@intrinsic
def _from_bits(context: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(numba.float64))

    return numba.float64(numba.int64), emit


def _polynomial(coefficients: Any) -> Callable[[float], float]:
    """An unrolled polynomial, lowest power first. Estrin's pairing keeps its chain of dependent steps short."""

    @intrinsic
    def evaluate(context: Any, value: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            power, fused = arguments[0], ("contract",)
            terms = [context.get_constant(numba.float64, float(each)) for each in coefficients]
            while len(terms) > 1:
                pairs = zip(terms[::2], terms[1::2], strict=False)
                sums = [builder.fadd(low, builder.fmul(high, power, flags=fused), flags=fused) for low, high in pairs]
                terms, power = sums + terms[2 * len(sums) :], builder.fmul(power, power)
            return terms[0]

        return numba.float64(numba.float64), emit

    return evaluate


def _scaled_tail(t: Any) -> Any:
    """Pr[Z > z] exp(z^2 / 2) / (1 + t) at t = (scale - z) / (scale + z), which is smooth for all z from 0 up."""
    return erfcx(_TAIL_SCALE * (1 - t) / (1 + t) / math.sqrt(2)) / 2 / (1 + t)


_exp_series = _polynomial([1 / math.factorial(k) for k in range(2, 14)])
_atanh_series = _polynomial([2 / (2 * k + 1) for k in range(10)])
_sin_series = _polynomial([(-1) ** k / math.factorial(2 * k + 1) for k in range(10)])
_cos_series = _polynomial([(-1) ** k / math.factorial(2 * k) for k in range(11)])
_tail_series = _polynomial(Chebyshev.interpolate(_scaled_tail, 17).convert(kind=Polynomial).coef)


@inlined
def exp(x: float) -> float:
    """exp(x) to round-off. It stays between 1e-308 and 1e308, and NaN stays NaN."""
    held = -708.0 if x < -708.0 else x
    held = 709.0 if held > 709.0 else held
    shifted = held * (1 / _LN2_HIGH) + _ROUNDER
    halvings = shifted - _ROUNDER
    rest = held - halvings * _LN2_HIGH - halvings * _LN2_LOW
    return (1 + (rest + rest * rest * _exp_series(rest))) * _from_bits((_bits(shifted) + 1023) << 52)


@inlined
def log(x: float) -> float:
    """log(x) to round-off, for a finite x from 1e-307 up. It checks nothing."""
    power = (_bits(x) - _ROOT_HALF_BITS) >> 52
    mantissa = _from_bits(_bits(x) - (power << 52))
    ratio = (mantissa - 1) / (mantissa + 1)
    return (_from_bits(_ROUNDER_BITS + power) - _ROUNDER) * (_LN2_HIGH + _LN2_LOW) + ratio * _atanh_series(
        ratio * ratio
    )


@inlined
def circle(turn: float) -> tuple[float, float]:
    """The cosine and sine of `turn` whole turns, from -1/2 to 1/2."""
    half = math.pi * turn
    sine, cosine = half * _sin_series(half * half), _cos_series(half * half)
    return (cosine - sine) * (cosine + sine), 2 * sine * cosine


@inlined
def normal_tail(z: float) -> float:
    """Pr[Z > z] for a standard normal, to ten digits."""
    t = (_TAIL_SCALE - abs(z)) / (_TAIL_SCALE + abs(z))
    beyond = exp(-z * z / 2) * (1 + t) * _tail_series(t)
    return beyond if z > 0 else 1 - beyond
