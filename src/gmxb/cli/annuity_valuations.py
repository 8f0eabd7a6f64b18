"""The answers of `gmxb value` for the annuity option and the indexed annuity."""

from argparse import Namespace
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from gmxb import valuation
from gmxb._types import Array
from gmxb.cli.assumptions import market_of, mortality_of, note_curve_end
from gmxb.cli.general import (
    add_break_even,
    add_greeks,
    add_valuation,
    call_options,
    is_general,
    note_method,
    terms_of,
    with_equity,
)
from gmxb.cli.output import Answer
from gmxb.cli.unused import unused_notes
from gmxb.contracts.eia import EIA
from gmxb.contracts.gao import GAO
from gmxb.estimate import Estimate
from gmxb.lives.annuities import Annuity
from gmxb.markets.equity.price_index import PriceIndex
from gmxb.markets.rates.vasicek import Vasicek
from gmxb.valuation.income.gao import GAOCost, gao_fair_fee, gao_hull_white_value, gao_value
from gmxb.valuation.indexed.eia import eia_option_value, eia_participation, eia_value
from gmxb.valuation.root_finding import sampled_break_even


def _indexed_annuity(args: Namespace, answer: Answer) -> None:
    names = ["design", "premium", "term", "participation", "guaranteed_share", "rollup"]
    contract = EIA(**terms_of(args, answer, *names), floor=args.floor, cap=args.cap)
    if contract.is_ratchet:
        terms_of(args, answer, "floor", "cap")
    terms_of(args, answer, "spread")
    lognormal = market_of(args, answer)
    note_curve_end(args, answer, lognormal, years=args.term)
    answer.assumptions |= {"dividend_yield": args.dividend_yield, "mortality": "none"}
    if is_general(args) or args.curve or lognormal.rates.volatility:
        _indexed_annuity_in_any_market(args, answer, contract, lognormal)
        return
    market = PriceIndex(volatility=args.volatility, rate=args.rate, dividend_yield=args.dividend_yield)
    add_break_even(
        answer,
        "participation",
        "Break-even participation",
        lambda: eia_participation(contract, market, spread=args.spread),
    )
    answer.add("option_budget", "Budget for the option", contract.option_budget(args.spread))
    at = f"at {100 * args.participation:g}% participation"
    answer.add("option_value", f"Option {at}", eia_option_value(contract, market))
    answer.add("value", f"Whole benefit {at}", eia_value(contract, market))
    answer.assumptions["method"] = "closed form" + ", with the guarantee by convolution" * (args.design != "ptp")
    note_method(args, answer, add_greeks(args, answer, contract, market, **call_options(args)))


def _indexed_annuity_in_any_market(args: Namespace, answer: Answer, contract: EIA, lognormal: Any) -> None:
    from gmxb.markets import Market

    market = replace(Market.of(with_equity(args, answer, lognormal)), dividend_yield=args.dividend_yield)
    options, budget = call_options(args), contract.option_budget(args.spread)
    results = [valuation.value(contract, market, **options)]
    worth = budget + contract.guarantee * float(market.rates.curve.discount(contract.term))

    @cache
    def left(participation: float) -> Estimate:
        found = valuation.value(replace(contract, participation=participation), market, **options)
        return Estimate(worth - found.value, found.std_error)

    name = "break-even participation"
    add_break_even(
        answer, "participation", name.capitalize(), lambda: sampled_break_even(left, name=name, guess=0.5, upper=100)
    )
    at = f"at {100 * args.participation:g}% participation"
    answer.add("option_budget", "Budget for the option", budget)
    answer.add("option_value", f"Option {at}", results[0].parts["option"])
    answer.add("value", f"Whole benefit {at}", results[0])
    note_method(args, answer, [*results, *add_greeks(args, answer, contract, market, **options)])


def _annuity_option(args: Namespace, answer: Answer) -> None:
    args.payout_rate = args.payout_rate or 1 / 9
    terms = terms_of(args, answer, "premium", "term", "payout_rate", "fee")
    terms_of(args, answer, "lapse_rate")
    mortality = mortality_of(args, answer)
    assert mortality is not None  # the flags have defaults
    annuity = Annuity.life(mortality, age=args.age + args.term, in_advance=args.in_advance)

    def in_force(time: Array) -> Array:
        return mortality.survival(args.age, time) * (1 - args.lapse_rate) ** time

    survival = float(in_force(np.array(args.term)))
    answer.assumptions["income"] = f"for life, yearly in {'advance' if args.in_advance else 'arrear'}"
    answer.assumptions["chance_in_force_at_vesting"] = round(survival, 6)
    contract = GAO(annuity=annuity, survival=survival, **terms)
    if args.model == "hull-white" and (args.long_run_rate is not None or args.market_price_of_risk is not None):
        raise ValueError("--long-run-rate and --market-price-of-risk need --model vasicek or cir")
    if is_general(args):
        if args.model != "hull-white":
            raise ValueError("--heston, --jumps and --method simulation need --model hull-white")
        note_curve_end(args, answer, market := market_of(args, answer), years=contract.term + annuity.times[-1])
        answer.notes.append("the fees take holders to leave at a constant force.")
        add_valuation(args, answer, contract, with_equity(args, answer, market))
        return
    (_on_curve if args.model == "hull-white" else _on_short_rate)(args, answer, contract)
    if not args.correlation:
        answer.notes += unused_notes(args, ["volatility"], "the fund is independent of rates; see --correlation")
    price = answer.data["value"]
    add_break_even(answer, "fair_fee", "Fair fee", lambda: gao_fair_fee(contract, value=price, in_force=in_force))
    answer.notes.append(
        "Jamshidian's price takes the fund to carry the rate risk of a bond due at vesting, as Zhou and Gao do."
    )


def _on_curve(args: Namespace, answer: Answer, contract: GAO) -> None:
    market = market_of(args, answer)
    note_curve_end(args, answer, market, years=contract.term + contract.annuity.times[-1])
    _add_prices(
        answer, gao_hull_white_value(contract, market), gao_hull_white_value(contract, market, independence="forward")
    )
    answer.assumptions["method"] = "closed form"
    note_method(args, answer, add_greeks(args, answer, contract, market, **call_options(args)))


def _on_short_rate(args: Namespace, answer: Answer, contract: GAO) -> None:
    from gmxb.papers.zhou_gao.inputs.market import Market  # brings pydantic

    if args.curve or args.compounding:
        raise ValueError(f"{args.model} makes its own curve from --rate; for a --curve, use --model hull-white")
    given = {name: getattr(args, name) for name in ("mean_reversion", "long_run_rate", "market_price_of_risk")}
    given["volatility"] = args.rate_volatility
    model = replace(Market().models()[args.model], **{name: each for name, each in given.items() if each is not None})
    answer.assumptions |= {"rate_model": args.model, "short_rate": args.rate, "rate_volatility": model.volatility}
    answer.assumptions |= {name: getattr(model, name) for name in given if name != "volatility"}
    terms_of(args, answer, "correlation")
    if args.correlation and not isinstance(model, Vasicek):
        raise ValueError("--correlation needs --model hull-white or vasicek")
    # With the fund for numeraire, a correlation shifts the rate's drift as a price of risk does.
    scenarios = replace(model, market_price_of_risk=model.market_price_of_risk - args.correlation * args.volatility)
    if args.correlation:
        terms_of(args, answer, "volatility")
    price = GAOCost(contract=contract, model=model, short_rate=args.rate, measure="Q", scenarios=scenarios).mean
    _add_prices(answer, price, gao_value(contract, model, short_rate=args.rate, independence="forward"))
    cost = GAOCost(contract=contract, model=model, short_rate=args.rate)
    answer.add("probability", "Real-world chance that it pays", cost.probability, rate=True)
    answer.add("mean_cost", "Real-world mean cost", cost.mean)
    answer.add("cte_95", "Real-world CTE 95%", cost.cte(0.95))
    answer.notes.append("real-world costs are discounted at the fund's own growth.")
    answer.assumptions["method"] = "quadrature and closed form"
    if args.greeks and args.correlation:
        raise ValueError("--greeks with --correlation needs --model hull-white")
    note_method(args, answer, add_greeks(args, answer, contract, model, short_rate=args.rate, **call_options(args)))


def _add_prices(answer: Answer, spot: float, forward: float) -> None:
    answer.add("value", "Price of the option", spot)
    answer.add("jamshidian_value", "Jamshidian's price", forward)


PRODUCTS = {"gao": _annuity_option, "eia": _indexed_annuity}
