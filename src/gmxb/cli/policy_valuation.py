"""The answer of `gmxb value policy`."""

import math
from argparse import Namespace
from typing import Any

from gmxb.cli.assumptions import market_of, mortality_of, note_curve_end
from gmxb.cli.general import add_valuation, with_equity
from gmxb.cli.output import Answer
from gmxb.cli.unused import unused_notes
from gmxb.cli.value_flags import USUAL_TABLE
from gmxb.contracts.policy_file import read_policy
from gmxb.lives.lifetime import Lifetime

_MARKET_FLAGS = ("volatility", "rate", "curve", "compounding", "rate_volatility", "mean_reversion", "correlation")


def _policy(args: Namespace, answer: Answer) -> None:
    policy = read_policy(args.file)
    riders = [type(rider).__name__ for rider in policy.riders]
    answer.assumptions |= {"policy": args.file.name, "riders": riders, "premium": policy.premium, "fee": policy.fee}
    answer.assumptions["term"] = "for life" if policy.term is None else policy.term
    if args.mortality not in (None, "none") and policy.age is None:
        raise ValueError(f"--mortality needs the holder's age in {args.file.name}")
    args.mortality = None if args.mortality == "none" or policy.age is None else args.mortality or USUAL_TABLE
    args.age = policy.age if args.mortality else None
    life_income = any(getattr(rider, "annuity", True) is None for rider in policy.riders)
    mortality = mortality_of(args, answer, years=math.inf if life_income else policy.term or math.inf)
    years = policy.term or Lifetime(mortality, policy.age).horizon()
    add_valuation(args, answer, policy, _market(args, answer, years), mortality)


def _market(args: Namespace, answer: Answer, years: float) -> Any:
    if not (args.market or args.scenario_file):
        note_curve_end(args, answer, market := market_of(args, answer), years=years)
        return with_equity(args, answer, market)
    from gmxb.data import read_market, read_scenarios

    if args.market and args.scenario_file:
        raise ValueError("give either --market or --scenario-file, not both")
    flag = "--market" if args.market else "--scenario-file"
    answer.notes += unused_notes(args, [*_MARKET_FLAGS, "heston", "jumps"], f"{flag} gives the market")
    if args.market:
        answer.assumptions["market"] = args.market.name
        return read_market(args.market).market
    scenarios = read_scenarios(args.scenario_file)
    answer.assumptions["scenarios"] = scenarios.description
    answer.notes.append(scenarios.martingale_test().verdict)
    return scenarios


PRODUCTS = {"policy": _policy}
