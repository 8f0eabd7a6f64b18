"""The Greeks of any contract in any market, as weighted sums of bumped values."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gmxb._checks import check_increasing
from gmxb.contracts.eia import EIA
from gmxb.lives.lapses import OptimalLapses
from gmxb.lives.mortality import Mortality
from gmxb.markets.rates.short_rates import ShortRateModel
from gmxb.valuation._case import Case, YieldShift, case_of
from gmxb.valuation._exact import Exact, exact_method
from gmxb.valuation.pricing import Method, chosen_method, sample_of, unused_paths
from gmxb.valuation.results import Greeks, LegGreeks, Quantity
from gmxb.valuation.simulation.estimates import Simulation

__all__ = ["greeks"]

_KEY_RATES = (1.0, 5.0, 10.0, 20.0, 30.0)
_LEGS = ("guarantee", "net", "value")
# The relative bump of the account in a simulation. Those of the volatility and the yields are in proportion.
_SAMPLED_STEP = 0.02
_VOLATILITY_STEP = 0.25
_YIELD_STEP = 0.01

# The weight of each bump, which is the name of a field of `Case` with its value.
Stencil = dict[tuple[str, Any], float]
# Each leg's derivative, by the name of a Greek or the maturity of a key rate.
Slopes = dict[str | float, dict[str, Quantity]]
_UNBUMPED = ("growth", 1.0)


class _Difference(NamedTuple):
    """A difference of second order, and perhaps the same with twice the step, which reveals its error."""

    stencil: Stencil
    wider: Stencil | None = None


def greeks(
    contract: Any,
    market: Any,
    *,
    mortality: Mortality | None = None,
    method: Method = "auto",
    paths: int | None = None,
    rng: np.random.Generator | int = 0,
    short_rate: float | None = None,
    key_rates: Sequence[float] | None = None,
) -> Greeks:
    """Delta, gamma, vega, rho and key-rate rhos of the guarantee leg; `.net` has them net of fees.

    A simulation walks every bump along the same paths, so each error is that of the difference itself. `key_rates` are
    maturities in years: by default 1, 5, 10, 20 and 30, as far as the contract reaches, and `()` spares their cost. The
    other arguments are those of `value`.

    Examples
    --------
    >>> import gmxb
    >>> market = gmxb.HybridMarket.black_scholes(rate=0.05, volatility=0.2)
    >>> round(gmxb.greeks(gmxb.GMMB(term=10, fee=0.01), market).delta, 3)
    -0.155
    """
    case = case_of(contract, market, mortality, short_rate)
    count, seed = sample_of(case, paths, rng)
    if not case.contract.premium:
        raise ValueError("an empty account cannot be bumped; give the policy a small premium")
    keys, exact = _key_rates(case, key_rates), chosen_method(case, method)
    slopes: Slopes = {}
    if exact:
        differences = _differences(exact.case, keys, exact.step, wide=exact.compared is None)
        slopes = _exactly(exact, {name: each for name, each in differences.items() if _is_exact(exact.case, each)})
    wanted = _differences(case, keys, _SAMPLED_STEP, refitted=_is_optimal(case))
    left = {name: each for name, each in wanted.items() if name not in slopes}
    notes, names = _notes(case, exact), [exact.name] if exact else []
    if left and exact:
        which = ", ".join(dict.fromkeys(name if isinstance(name, str) else "the key rates" for name in left))
        if method == "exact":
            raise ValueError(f'there is no exact method for {which} of this contract; use method="auto"')
        notes.append(f"simulation gives {which}")
    if left:
        simulation = Simulation(case, paths=count, seed=seed)
        slopes |= _sampled(simulation, left)
        notes, names = notes + simulation.notes, [*names, "simulation"]
    else:
        notes += unused_paths(paths)

    def of(leg: str) -> LegGreeks:
        return LegGreeks(
            delta=slopes["delta"][leg],
            gamma=slopes["gamma"][leg],
            vega=slopes["vega"][leg] if "vega" in slopes else None,
            rho=slopes["rho"][leg],
            key_rate_rhos={key: slopes[key][leg] for key in keys},
        )

    return Greeks(
        **vars(of("guarantee")),
        net=of("net"),
        holder=of("value"),
        method=" and ".join(names),
        notes=tuple(notes),
        paths=count if left else None,
    )


def _key_rates(case: Case, given: Sequence[float] | None) -> tuple[float, ...]:
    if given is not None:
        return tuple(check_increasing("key_rates", given).tolist()) if np.size(given) else ()
    end = case.annuity_dates().max(initial=case.horizon())
    return _KEY_RATES[: int(np.searchsorted(_KEY_RATES, end)) + 1]


def _is_optimal(case: Case) -> bool:
    contract = case.contract
    return getattr(contract, "behaviour", "") == "total" or isinstance(getattr(contract, "lapses", None), OptimalLapses)


def _has_volatility(market: Any) -> bool:
    return hasattr(market, "with_volatility_shift") or hasattr(market, "volatility")


def _can_lower_volatility(case: Case) -> bool:
    try:
        replace(case, volatility_shift=-0.03).drawn_market()
    except ValueError:
        return False
    return True


def _differences(
    case: Case, keys: Sequence[float], step: float, *, wide: bool = False, refitted: bool = False
) -> dict[Any, _Difference]:
    """With `wide`, every difference has its wider twin; otherwise only those in the account, whose step is large.

    A `refitted` surrender rule changes by jumps, which would swamp a small bump of the market.
    """
    premium = case.account
    bases = [case.contract, *(rider.base for rider in getattr(case.contract, "riders", ()))]
    # A rise of the account would lift a lookback that is at its peak, so only falls are tried.
    falls_only = any(getattr(base, "lookback", False) for base in bases)

    def delta(step: float) -> Stencil:
        weights = {0: 1.5, -1: -2.0, -2: 0.5} if falls_only else {1: 0.5, -1: -0.5}
        return {("growth", 1 + move * step): weight / (step * premium) for move, weight in weights.items()}

    def gamma(step: float) -> Stencil:
        weights = {0: 2.0, -1: -5.0, -2: 4.0, -3: -1.0} if falls_only else {1: 1.0, 0: -2.0, -1: 1.0}
        return {("growth", 1 + move * step): weight / (step * premium) ** 2 for move, weight in weights.items()}

    def vega(step: float) -> Stencil:
        step *= _VOLATILITY_STEP * (2 if refitted else 1)
        weights = {1: 0.5, -1: -0.5} if _can_lower_volatility(case) else {0: -1.5, 1: 2.0, 2: -0.5}
        return {("volatility_shift", move * step) if move else _UNBUMPED: each / step for move, each in weights.items()}

    def rho(step: float, key: float | None = None) -> Stencil:
        step *= _YIELD_STEP * (25 if refitted else 1)
        knots = (0.0,) if key is None else tuple(keys)
        return {
            ("yield_shift", YieldShift(knots, tuple(sign * step * (key in (None, knot)) for knot in knots))): sign
            / (2 * step)
            for sign in (1, -1)
        }

    found: dict[Any, _Difference] = {
        "delta": _Difference(delta(step), delta(2 * step)),
        "gamma": _Difference(gamma(step), gamma(2 * step)),
        "rho": _Difference(rho(step), rho(2 * step) if wide else None),
    }
    if _has_volatility(case.market):
        found["vega"] = _Difference(vega(step), vega(2 * step) if wide else None)
    return found | {key: _Difference(rho(step, key)) for key in keys}


def _bumped(case: Case, bump: tuple[str, Any]) -> Case:
    return replace(case, **dict([bump]))


def _is_exact(case: Case, difference: _Difference) -> bool:
    return all(exact_method(_bumped(case, bump)) for bump in difference.stencil)


def _bumps(differences: Mapping[Any, _Difference]) -> list[tuple[str, Any]]:
    return list(dict.fromkeys(bump for each in differences.values() for bump in each.stencil | (each.wider or {})))


def _exactly(exact: Exact, differences: Mapping[Any, _Difference]) -> Slopes:
    legs = {bump: (exact.compared or exact.legs)(_bumped(exact.case, bump)) for bump in _bumps(differences)}
    for each in legs.values():
        each["net"] = each["guarantee"] - each["fees"]

    def slope(difference: _Difference, leg: str) -> Quantity:
        (best, rough), (wider, _) = (
            np.sum([weight * legs[bump][leg] for bump, weight in stencil.items()], axis=0)
            for stencil in (difference.stencil, difference.wider or difference.stencil)
        )
        return Quantity(best, error=abs(best - rough) + abs(best - wider) / 3)

    return {name: {leg: slope(each, leg) for leg in _LEGS} for name, each in differences.items()}


def _sampled(simulation: Simulation, differences: Mapping[Any, _Difference]) -> Slopes:
    bumps = _bumps(differences)
    stencils = [stencil for each in differences.values() for stencil in (each.stencil, each.wider or each.stencil)]
    sums = [{bumps.index(bump): weight for bump, weight in stencil.items()} for stencil in stencils]
    runs = simulation.run([_bumped(simulation.case, bump) for bump in bumps], sums)
    # Claims in the first month put a kink in the value, so the whole change counts as doubtful.
    return {
        name: {
            leg: Quantity(best[leg].value, best[leg].std_error, abs(best[leg].value - wider[leg].value))
            for leg in _LEGS
        }
        for name, best, wider in zip(differences, runs[::2], runs[1::2], strict=True)
    }


def _notes(case: Case, exact: Exact | None) -> list[str]:
    contract, notes = case.contract, []
    if isinstance(contract, EIA):
        notes.append("delta and gamma move the index after its starting level is fixed, in units of the premium")
    if isinstance(case.market, ShortRateModel):
        notes.append("rho adds the same to every yield, which a move of the short rate alone does not")
    if not _has_volatility(case.market):
        notes.append("given scenarios have no volatility to move, so there is no vega")
    if exact is None and _is_optimal(case):
        notes.append(
            "the holder's rule is fitted again in each bumped market, and the errors leave out that of the fit"
        )
    return notes
