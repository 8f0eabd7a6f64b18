"""The value and the fair fee of any contract in any market."""

from collections.abc import Mapping
from typing import Any, Literal, get_args

import numpy as np

from gmxb._arguments import as_generator
from gmxb._checks import check_choice, check_count
from gmxb.contracts.eia import EIA
from gmxb.contracts.gao import GAO
from gmxb.contracts.gmib import GMIB
from gmxb.contracts.gmwb import WithdrawalContract
from gmxb.estimate import Estimate
from gmxb.lives.mortality import Mortality
from gmxb.valuation._case import Case, case_of
from gmxb.valuation._exact import Exact, Legs, exact_method
from gmxb.valuation.approximation import Approximation
from gmxb.valuation.results import Quantity, Valuation
from gmxb.valuation.root_finding import NoBreakEvenError, break_even
from gmxb.valuation.simulation.balance import simulated_balance
from gmxb.valuation.simulation.estimates import Simulation

__all__ = ["fair_fee", "value"]

Method = Literal["auto", "exact", "simulation"]
PATHS = 100_000
_HIGHEST = {"fee": 1.0, "participation": 100.0}
_PRICE_NAMES = {"fee": "fair fee", "participation": "break-even participation"}
_TOLERANCE = 1e-12


def value(
    contract: Any,
    market: Any,
    *,
    mortality: Mortality | None = None,
    method: Method = "auto",
    paths: int | None = None,
    rng: np.random.Generator | int = 0,
    short_rate: float | None = None,
) -> Valuation:
    """The value of all that the holder receives, at the contract's own fee, with its guarantee and fee legs.

    Parameters
    ----------
    contract : a `Policy`, GMMB, GMDB, GMAB, GMIB, GMWB, GLWB, GAO or EIA.
    market : a `Market`, `HybridMarket`, `PriceIndex` or set of risk-neutral scenarios; Vasicek or CIR for a GAO; a
        `LatticeMarket` for a GMIB.
    mortality : that of the holder while the contract runs. A GMIB's and a GAO's annuities have their own.
    method : "auto" takes the most exact that applies, "exact" refuses to simulate, and "simulation" always does.
    paths, rng : for a simulation, the number of paths and a generator or seed. By default there are 100,000, or all of
        a set of scenarios.
    short_rate : today's, for Vasicek or CIR.

    Examples
    --------
    >>> import gmxb
    >>> market = gmxb.HybridMarket.black_scholes(rate=0.04, volatility=0.2)
    >>> result = gmxb.value(gmxb.GMMB(term=10, fee=0.01), market)
    >>> result.method, round(result.value, 2)
    ('closed form', 100.37)
    """
    case = case_of(contract, market, mortality, short_rate)
    count, seed = sample_of(case, paths, rng)
    subject = "option" if isinstance(case.contract, GAO) else "value"
    if exact := chosen_method(case, method):
        legs = _quantities(exact.legs(exact.case))
        return _valuation(legs["value"], legs, exact.name, [*_notes(case), *unused_paths(paths)], subject)
    simulation = Simulation(case, paths=count, seed=seed)
    legs = _sampled(simulation.run([case])[0])
    return _valuation(legs["value"], legs, "simulation", [*_notes(case), *simulation.notes], subject, paths=count)


def fair_fee(
    contract: Any,
    market: Any,
    *,
    mortality: Mortality | None = None,
    method: Method = "auto",
    paths: int | None = None,
    rng: np.random.Generator | int = 0,
    short_rate: float | None = None,
) -> Valuation:
    """The fee, on the contract's own basis, at which the fees and surrender charges are worth the guarantee.

    A GMIB's makes its value the premium, so it allows for a bonus and other charges. An EIA has no fee, and gets the
    participation at which it is worth its premium. The arguments are those of `value`.

    Raises
    ------
    NoBreakEvenError
        If no fee from 0 to 100% a year balances the contract.

    Examples
    --------
    >>> import gmxb
    >>> market = gmxb.HybridMarket.black_scholes(rate=0.05, volatility=0.2)
    >>> round(gmxb.fair_fee(gmxb.GMMB(term=10), market).value, 4)
    0.0071
    """
    case = case_of(contract, market, mortality, short_rate)
    count, seed = sample_of(case, paths, rng)
    subject, notes = case.price_name, _fee_notes(case)
    # A fee on a GMIB's base makes it depend on the path, so the method must be one that serves with a fee.
    if exact := chosen_method(case.priced(0.01), method):
        fee = (exact.fair_fee or (lambda _: _exact_balance(exact)))(exact.case)
        legs = _quantities(exact.legs(exact.case.priced(fee.value)))
        return _valuation(Quantity(fee.value, 0, fee.error), legs, exact.name, notes + unused_paths(paths), subject)
    try:
        price, error, sampled, found = simulated_balance(
            case, paths=count, seed=seed, name=_PRICE_NAMES[subject], upper=_HIGHEST[subject]
        )
    except NoBreakEvenError as reason:
        if "below" in str(reason) and any(getattr(case.contract, "surrender_charges", ())):
            raise NoBreakEvenError(
                f"{reason}. The surrender charges alone pay for the guarantee; leave them out to make the fee do so"
            ) from None
        raise
    headline = Quantity(price.value, price.std_error, error)
    return _valuation(headline, _sampled(sampled), "simulation", notes + found, subject, paths=count)


def sample_of(case: Case, paths: int | None, rng: np.random.Generator | int) -> tuple[int, int]:
    """The number of paths, and the seed from which every pass draws them."""
    paths = getattr(case.market, "paths", PATHS) if paths is None else paths
    check_count("paths", paths, at_least=2)
    return paths, int(as_generator(rng).integers(2**63))


def chosen_method(case: Case, method: Method) -> Exact | None:
    """The exact method to use, or None to simulate."""
    check_choice("method", method, get_args(Method))
    exact = None if method == "simulation" else exact_method(case)
    if exact is None and method == "exact":
        raise ValueError(f'this {type(case.contract).__name__} has no exact method in this market; use method="auto"')
    if exact is None and isinstance(case.contract, WithdrawalContract) and case.contract.behaviour == "partial":
        raise ValueError(
            "behaviour 'partial' is solved by finite differences, which need a lognormal fund: a simulated holder "
            "chooses when to surrender, but not how much to draw"
        )
    return exact


def unused_paths(paths: int | None) -> list[str]:
    """The note for an exact method that was given a number of paths."""
    return [] if paths is None else ['the method is exact, so no paths were drawn; method="simulation" draws them']


def _exact_balance(exact: Exact) -> Approximation:
    case, subject = exact.case, exact.case.price_name

    def excess(level: float) -> Any:
        # The margin keeps round-off from passing for a root where the excess only tends to zero.
        return case.excess(exact.legs(case.priced(level))) + 1e-13 * case.contract.premium * level

    upper = _HIGHEST[subject]
    root = break_even(
        lambda level: excess(level)[0], name=_PRICE_NAMES[subject], guess=upper / 200, upper=upper, tolerance=_TOLERANCE
    )
    best, rough = excess(root)
    slope = abs(excess(max(root - 1e-6, 0) if root > 1e-3 else root + 1e-6)[0] - best) / 1e-6
    return Approximation(root, _TOLERANCE + (abs(best - rough) / slope if slope else 0.0))


def _quantities(legs: Legs) -> dict[str, Quantity]:
    return {name: Quantity(best, error=abs(best - rough)) for name, (best, rough) in legs.items()}


def _sampled(legs: Mapping[str, Estimate]) -> dict[str, Quantity]:
    return {name: Quantity(leg.value, leg.std_error) for name, leg in legs.items()}


def _valuation(
    headline: Quantity,
    legs: dict[str, Quantity],
    method: str,
    notes: list[str],
    subject: str,
    paths: int | None = None,
) -> Valuation:
    return Valuation(
        value=float(headline),
        std_error=headline.std_error,
        error=headline.error,
        guarantee=legs["guarantee"],
        fees=legs["fees"],
        parts={name: leg for name, leg in legs.items() if name not in ("value", "guarantee", "fees", "net", "excess")},
        method=method,
        notes=tuple(notes),
        subject=subject,
        paths=paths,
    )


def _notes(case: Case) -> list[str]:
    if isinstance(case.contract, GMIB) and case.mortality is not None:
        return ["a death before the term pays the account; the income is the contract's own annuity"]
    return []


def _fee_notes(case: Case) -> list[str]:
    contract = case.contract
    if isinstance(contract, EIA):
        return ["an EIA has no fee, so this is the participation at which it is worth its premium"]
    if isinstance(contract, GMIB) and (contract.bonus or contract.other_charges):
        return [*_notes(case), "this fee makes the value the premium, after the bonus and the other charges"]
    return _notes(case)
