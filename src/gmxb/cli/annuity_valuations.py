"""The answers of `gmxb value` for the annuity option and the indexed annuity."""

from argparse import Namespace
from dataclasses import replace

import numpy as np

from gmxb._types import Array
from gmxb.cli.assumptions import market_of, mortality_of, note_curve_end
from gmxb.cli.output import Answer
from gmxb.cli.unused import unused_notes
from gmxb.cli.valuations import add_break_even, terms_of
from gmxb.contracts.eia import EIA
from gmxb.contracts.gao import GAO
from gmxb.lives.annuities import Annuity
from gmxb.markets.equity.price_index import PriceIndex
from gmxb.markets.rates.vasicek import Vasicek
from gmxb.valuation.income.gao import GAOCost, gao_fair_fee, gao_hull_white_value, gao_value
from gmxb.valuation.indexed.eia import eia_option_value, eia_participation, eia_value


def _indexed_annuity(args: Namespace, answer: Answer) -> None:
    names = ["design", "premium", "term", "participation", "guaranteed_share", "rollup"]
    contract = EIA(**terms_of(args, answer, *names), floor=args.floor, cap=args.cap)
    if contract.is_ratchet:
        terms_of(args, answer, "floor", "cap")
    terms_of(args, answer, "spread")
    market = PriceIndex(**terms_of(args, answer, "volatility", "rate", "dividend_yield"))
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
    answer.assumptions["mortality"] = "none"
    answer.assumptions["method"] = "closed form" + ", with the guarantee by convolution" * (args.design != "ptp")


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
    (_on_curve if args.model == "hull-white" else _on_short_rate)(args, answer, contract)
    if not args.correlation:
        answer.notes += unused_notes(args, ["volatility"], "the fund is independent of rates; see --correlation")
    price = answer.data["value"]
    add_break_even(answer, "fair_fee", "Fair fee", lambda: gao_fair_fee(contract, value=price, in_force=in_force))
    answer.notes.append(
        "Jamshidian's price takes the fund to carry the rate risk of a bond due at vesting, as Zhou and Gao do."
    )


def _on_curve(args: Namespace, answer: Answer, contract: GAO) -> None:
    if args.long_run_rate is not None or args.market_price_of_risk is not None:
        raise ValueError("--long-run-rate and --market-price-of-risk need --model vasicek or cir")
    market = market_of(args, answer)
    note_curve_end(args, answer, market, years=contract.term + contract.annuity.times[-1])
    _add_prices(
        answer, gao_hull_white_value(contract, market), gao_hull_white_value(contract, market, independence="forward")
    )
    answer.assumptions["method"] = "closed form"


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


def _add_prices(answer: Answer, spot: float, forward: float) -> None:
    answer.add("value", "Price of the option", spot)
    answer.add("jamshidian_value", "Jamshidian's price", forward)


PRODUCTS = {"gao": _annuity_option, "eia": _indexed_annuity}
