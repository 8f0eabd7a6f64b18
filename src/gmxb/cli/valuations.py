"""The answers of `gmxb value` for the guarantees on an account."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from gmxb import contracts, valuation
from gmxb.cli.assumptions import market_of, mortality_of, note_curve_end
from gmxb.cli.output import Answer, Number
from gmxb.cli.unused import unused_notes
from gmxb.lives.annuities import Annuity
from gmxb.lives.lifetime import Lifetime
from gmxb.valuation.root_finding import NoBreakEvenError

MAX_PATH_YEARS = 60_000_000


def terms_of(args: Namespace, answer: Answer, *names: str) -> dict[str, Any]:
    """The flags with these names, noted among the assumptions."""
    terms = {name: getattr(args, name) for name in names}
    answer.assumptions |= terms
    return terms


def add_break_even(answer: Answer, key: str, label: str, solve: Callable[[], Number]) -> None:
    """A rate that balances the contract, or the reason that none does."""
    try:
        answer.add(key, label, solve(), rate=True)
    except NoBreakEvenError as reason:
        answer.add(key, label, None, why_none=f"{reason}.")


def _floor(args: Namespace, answer: Answer) -> None:
    terms = terms_of(args, answer, "premium", "term", "guarantee", "rollup", "lookback", "fee", "other_charges")
    if args.product == "gmab":
        args.rollovers = tuple(range(10, int(np.ceil(args.term)), 10) if args.rollovers is None else args.rollovers)
        terms |= terms_of(args, answer, "rollovers", "death_benefit")
    market, mortality = market_of(args, answer), mortality_of(args, answer, years=args.term)
    note_curve_end(args, answer, market, years=args.term)
    contract = (contracts.GMDB if args.product == "gmdb" else contracts.GMAB)(age=args.age, **terms)
    value = valuation.floor_value(contract, market, mortality=mortality)
    answer.add("value", "Value to the holder", value)
    answer.add("guarantee_value", "Guarantee", value.guarantee)
    answer.add("fee_value", "Fees", value.fees)
    add_break_even(
        answer, "fair_fee", "Fair fee", lambda: valuation.floor_fair_fee(contract, market, mortality=mortality)
    )
    answer.assumptions["method"] = "closed form, with quadrature over the time of death"


def _income(args: Namespace, answer: Answer) -> None:
    if args.paths * args.term > MAX_PATH_YEARS:
        raise ValueError(
            f"--paths times --term is {args.paths * args.term:,}, more than the limit of {MAX_PATH_YEARS:,}"
        )
    args.fee_basis = args.fee_basis.replace("-", "_")
    terms = terms_of(
        args, answer, "premium", "term", "payout_rate", "rollup", "fee", "fee_basis", "other_charges", "lapse_rate"
    )
    answer.assumptions["lookback"] = not args.no_lookback
    market, mortality = market_of(args, answer), mortality_of(args, answer)
    annuity = Annuity.life(mortality, age=args.age + args.term) if mortality else Annuity.certain(args.annuity_years)
    note_curve_end(args, answer, market, years=args.term + annuity.times[-1])
    if mortality:
        answer.notes += unused_notes(args, ["annuity_years"], "with mortality the income is for life")
    answer.assumptions["income"] = "yearly in advance, " + (
        "for life; no deaths before it starts" if mortality else f"for {args.annuity_years} years"
    )
    contract = contracts.GMIB(annuity=annuity, **terms)
    contract = replace(contract, guarantees=("rollup",)) if args.no_lookback else contract
    sobol = args.paths.bit_count() == 1
    paths = market.simulate(
        times=np.arange(args.term + 1), paths=args.paths, rng=np.random.default_rng(args.seed), sobol=sobol
    )
    pricer = valuation.GMIBPricer(paths)
    parts = pricer.decompose(contract)
    answer.add("value", "Value to the holder", parts.value)
    answer.add("guarantee_value", "Guarantee", parts.guarantee)
    answer.add("fee_value", "Fees", parts.fees)
    add_break_even(answer, "fair_fee", "Fair fee", lambda: pricer.fair_fee(contract))
    answer.assumptions["method"] = f"Monte Carlo{' on Sobol points' * sobol}, with control variates"
    terms_of(args, answer, "paths", "seed")


def _withdrawals(args: Namespace, answer: Answer) -> None:
    terms = terms_of(args, answer, "premium", "withdrawal_rate", "fee", "behaviour")
    if args.behaviour != "static":
        terms |= terms_of(args, answer, "penalty")
        dates = "withdrawals_per_year" if args.behaviour == "partial" else "surrenders_per_year"
        terms[dates] = answer.assumptions[dates] = args.dates_per_year
    else:
        answer.notes += unused_notes(args, ["penalty"], "a static holder never pays the penalty")
        answer.notes += unused_notes(args, ["dates_per_year"], "a static holder withdraws continuously")
    if args.behaviour != "partial":
        answer.assumptions["withdrawals"] = "continuous"
    term = 1 / args.withdrawal_rate if args.product == "gmwb" else np.inf
    market, mortality = market_of(args, answer), mortality_of(args, answer, years=term)
    contract = (contracts.GMWB if args.product == "gmwb" else contracts.GLWB)(age=args.age, **terms)
    note_curve_end(
        args, answer, market, years=term if args.product == "gmwb" else Lifetime(mortality, args.age).horizon()
    )
    answer.add("value", "Value to the holder", valuation.withdrawal_value(contract, market, mortality=mortality))
    add_break_even(
        answer, "fair_fee", "Fair fee", lambda: valuation.withdrawal_fair_fee(contract, market, mortality=mortality)
    )
    answer.assumptions["method"] = "finite differences, refined and extrapolated"


PRODUCTS = {
    "gmmb": _floor,
    "gmdb": _floor,
    "gmab": _floor,
    "gmib": _income,
    "gmwb": _withdrawals,
    "glwb": _withdrawals,
}
