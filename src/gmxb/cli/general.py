"""The part of `gmxb value` that every contract shares: richer markets, lapses, the one call, and Greeks."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from gmxb import valuation
from gmxb.cli.output import Answer, Number
from gmxb.cli.unused import unused_notes
from gmxb.lives.lapses import DynamicLapses, Lapses
from gmxb.lives.mortality import Mortality
from gmxb.valuation.root_finding import NoBreakEvenError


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


def is_general(args: Namespace) -> bool:
    """Whether the flags ask for more than a product's own method can give."""
    return bool(args.heston or args.jumps or getattr(args, "dynamic_lapses", None) or args.method == "simulation")


def with_equity(args: Namespace, answer: Answer, lognormal: Any) -> Any:
    """The `lognormal` market, with Heston's variance and Merton's jumps if they are asked for."""
    if not (args.heston or args.jumps):
        return lognormal
    from gmxb.markets import Heston, Jumps, Market, Merton

    def named(flag: str, *names: str) -> dict[str, Any]:
        answer.assumptions[flag] = getattr(args, flag)
        return dict(zip(names, getattr(args, flag), strict=True))

    jumps = Jumps(**named("jumps", "rate", "mean", "sd")) if args.jumps else None
    equity: Any = jumps and Merton(volatility=args.volatility, jumps=jumps)
    if args.heston:
        equity = Heston(**named("heston", "v0", "kappa", "theta", "xi", "rho"), jumps=jumps)
        answer.notes += unused_notes(args, ["volatility"], "--heston gives the variance")
        answer.assumptions.pop("volatility", None)
    return replace(Market.of(lognormal), equity=equity)


def lapses_of(args: Namespace, answer: Answer) -> Lapses | None:
    """The lapse rule of the flags."""
    if args.lapse_rate:
        terms_of(args, answer, "lapse_rate", "dynamic_lapses")
    if not args.dynamic_lapses:
        return Lapses(rate=args.lapse_rate) if args.lapse_rate else None
    if not args.lapse_rate:
        raise ValueError("--dynamic-lapses scales a base rate: give --lapse-rate")
    return (DynamicLapses.c3_phase_2 if args.dynamic_lapses == "c3" else DynamicLapses.proportional)(args.lapse_rate)


def as_policy(args: Namespace, answer: Answer, contract: Any, lapses: Lapses | None) -> Any:
    """The contract with these `lapses`, and with bases that step up if that is asked for."""
    policy = contract.as_policy()
    if args.step_up:
        terms_of(args, answer, "step_up")
        stepped = (replace(rider, base=replace(rider.base, step_up=True)) for rider in policy.riders)
        policy = replace(policy, riders=tuple(stepped))
    return replace(policy, lapses=lapses) if lapses else policy


def call_options(args: Namespace, mortality: Mortality | None = None) -> dict[str, Any]:
    """The arguments that `value`, `fair_fee` and `greeks` share."""
    return {"mortality": mortality, "method": args.method, "paths": args.paths, "rng": args.seed}


def add_valuation(
    args: Namespace, answer: Answer, contract: Any, market: Any, mortality: Mortality | None = None, **more: Any
) -> None:
    """The value, its legs and the fair fee, and the Greeks if they are asked for."""
    options = call_options(args, mortality) | more
    results = [valuation.value(contract, market, **options)]

    def fair_fee() -> Number:
        results.append(valuation.fair_fee(contract, market, **options))
        return results[-1]

    answer.add("value", "Price of the option" if args.product == "gao" else "Value to the holder", results[0])
    answer.add("guarantee_value", "Guarantee", results[0].guarantee)
    answer.add("fee_value", "Fees", results[0].fees)
    add_break_even(answer, "fair_fee", "Fair fee", fair_fee)
    note_method(args, answer, [*results, *add_greeks(args, answer, contract, market, **options)])


def add_greeks(args: Namespace, answer: Answer, contract: Any, market: Any, **options: Any) -> list[Any]:
    """The Greeks, if they are asked for; returns what was computed."""
    if not args.greeks:
        return []
    answer.greeks = valuation.greeks(contract, market, **options)
    return [answer.greeks]


def note_method(args: Namespace, answer: Answer, results: list[Any]) -> None:
    """Say how the `results` were reached, and pass their notes on."""
    methods = [*filter(None, [answer.assumptions.get("method")]), *(result.method for result in results)]
    answer.assumptions["method"] = "; ".join(dict.fromkeys(methods))
    answer.notes += [f"{note}." for result in results for note in result.notes if "no paths were drawn" not in note]
    if paths := max((result.paths or 0 for result in results), default=0):
        answer.assumptions |= {"paths": paths, "seed": args.seed}
    elif "paths" not in answer.assumptions:
        answer.notes += unused_notes(args, ["paths", "seed"], "the method is exact; see --method")
    if args.method == "simulation" and paths and answer.assumptions["method"] != "simulation":
        answer.notes.append("some of these results have only an exact method.")
