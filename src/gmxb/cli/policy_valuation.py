"""The answer of `gmxb value policy`."""

import math
from argparse import Namespace

from gmxb.cli.any_market import any_market
from gmxb.cli.assumptions import mortality_of
from gmxb.cli.general import add_valuation
from gmxb.cli.output import Answer
from gmxb.cli.value_flags import USUAL_TABLE
from gmxb.contracts.policy_file import read_policy
from gmxb.lives.lifetime import Lifetime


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
    add_valuation(args, answer, policy, any_market(args, answer, years=years)[0], mortality)


PRODUCTS = {"policy": _policy}
