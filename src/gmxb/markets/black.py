"""Black's formula, from which every lognormal option price in the package follows."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from gmxb._checks import check_choice, check_range
from gmxb._types import Array, OptionKind

__all__ = ["black_delta", "black_price"]


def black_price(kind: OptionKind, *, forward: ArrayLike, strike: ArrayLike, deviation: ArrayLike) -> Array:
    """E[(X - K)+] or E[(K - X)+] for a lognormal X with mean `forward` and sd(log X) = `deviation`.

    The price is homogeneous, so present values of the asset and of the strike give the option's present value:
    Black-Scholes is ``forward=S exp(-qT), strike=K exp(-rT), deviation=sigma sqrt(T)``. Arguments broadcast.
    Zero deviation gives the intrinsic value; a strike at or below zero makes the call a forward.

    Examples
    --------
    >>> import gmxb
    >>> put = gmxb.markets.black_price("put", forward=100, strike=100, deviation=0.2)
    >>> round(float(put), 3)
    7.966
    """
    sign = option_sign(kind)
    d1 = black_d1(forward=forward, strike=strike, deviation=deviation)
    d2 = d1 - np.asarray(deviation)
    return sign * (np.asarray(forward) * ndtr(sign * d1) - np.asarray(strike) * ndtr(sign * d2))


def black_delta(kind: OptionKind, *, forward: ArrayLike, strike: ArrayLike, deviation: ArrayLike) -> Array:
    """The derivative of `black_price` in `forward`: N(d1) for a call, -N(-d1) for a put."""
    sign = option_sign(kind)
    return sign * ndtr(sign * black_d1(forward=forward, strike=strike, deviation=deviation))


def black_d1(*, forward: ArrayLike, strike: ArrayLike, deviation: ArrayLike) -> Array:
    """log(forward / strike) / deviation + deviation / 2, with its limits at zero strike, forward or deviation."""
    forward = check_range("forward", forward, at_least=0)
    deviation = check_range("deviation", deviation, at_least=0)
    strike = np.maximum(check_range("strike", strike), 0)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        d1 = np.log(forward / strike) / deviation + deviation / 2
    # 0/0 arises only at the money with no variance, or with a zero forward against a zero strike.
    undefined = np.isnan(d1)
    return np.where(undefined, np.where(strike == 0, np.inf, 0.0), d1) if undefined.any() else np.asarray(d1)


def option_sign(kind: OptionKind) -> float:
    """+1 for a call, -1 for a put."""
    check_choice("kind", kind, ("call", "put"))
    return 1.0 if kind == "call" else -1.0
