"""The answers of `gmxb value` for the guarantees on an account."""

import math
from argparse import Namespace
from dataclasses import replace

import numpy as np

from gmxb import contracts, valuation
from gmxb.cli.assumptions import market_of, mortality_of, note_curve_end
from gmxb.cli.general import (
    add_break_even,
    add_greeks,
    add_valuation,
    as_policy,
    call_options,
    is_general,
    lapses_of,
    note_method,
    terms_of,
    with_equity,
)
from gmxb.cli.output import Answer
from gmxb.cli.unused import unused_notes
from gmxb.lives.annuities import Annuity
from gmxb.lives.lifetime import Lifetime

MAX_PATH_YEARS = 60_000_000


def _floor(args: Namespace, answer: Answer) -> None:
    terms = terms_of(args, answer, "premium", "term", "guarantee", "rollup", "lookback", "fee", "other_charges")
    if args.product == "gmab":
        args.rollovers = tuple(range(10, int(np.ceil(args.term)), 10) if args.rollovers is None else args.rollovers)
        terms |= terms_of(args, answer, "rollovers", "death_benefit")
    market, mortality = market_of(args, answer), mortality_of(args, answer, years=args.term)
    note_curve_end(args, answer, market, years=args.term)
    lapses = lapses_of(args, answer)
    if args.lapse_rate == 1:
        raise ValueError("--lapse-rate must be below 1, or nobody stays")
    kind = contracts.GMDB if args.product == "gmdb" else contracts.GMAB
    contract = kind(age=args.age, lapse_force=-math.log1p(-args.lapse_rate), **terms)
    if args.step_up and args.lookback:
        answer.notes += unused_notes(args, ["step_up"], "a lookback already follows the account at every instant")
        args.step_up = False
    if args.step_up or args.dynamic_lapses:
        contract = as_policy(args, answer, contract, lapses)
    add_valuation(args, answer, contract, with_equity(args, answer, market), mortality)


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
    if args.step_up and args.no_lookback:
        raise ValueError("--step-up and --no-lookback contradict each other")
    answer.notes += unused_notes(args, ["step_up"], "this base steps up on anniversaries already")
    if is_general(args):
        args.step_up = False
        if args.dynamic_lapses:
            contract = as_policy(args, answer, contract, replace(lapses_of(args, answer), on_anniversaries=True))  # type: ignore[type-var]
        add_valuation(args, answer, contract, with_equity(args, answer, market))
        return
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
    note_method(args, answer, add_greeks(args, answer, contract, market, **call_options(args)))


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
    if (lapses := lapses_of(args, answer)) and args.behaviour != "static":
        raise ValueError(f"--lapse-rate is for a static holder; one who is {args.behaviour} acts on the value alone")
    if args.step_up and args.product == "gmwb":
        answer.notes.append(
            "a step-up lifts the income and the balance; what is left of that is paid at the same term."
        )
    if args.step_up or lapses:
        contract = as_policy(args, answer, contract, lapses)
    add_valuation(args, answer, contract, with_equity(args, answer, market), mortality)


PRODUCTS = {
    "gmmb": _floor,
    "gmdb": _floor,
    "gmab": _floor,
    "gmib": _income,
    "gmwb": _withdrawals,
    "glwb": _withdrawals,
}
