"""The market of `gmxb value policy` and `gmxb portfolio`: from flags, a YAML file, or the user's scenarios."""

import re
from argparse import Namespace
from pathlib import Path
from typing import Any

from gmxb.cli.assumptions import curve_of, market_of, note_curve_end
from gmxb.cli.general import with_equity
from gmxb.cli.options import SCENARIO_OPTIONS
from gmxb.cli.output import Answer
from gmxb.cli.unused import unused_notes
from gmxb.data.source_file import DataFile, DataFileError
from gmxb.markets.joint.scenario_set import ScenarioSet

_MODEL_FLAGS = ("volatility", "rate_volatility", "mean_reversion", "correlation", "heston", "jumps")


def any_market(args: Namespace, answer: Answer, *, years: float = 0.0) -> tuple[Any, dict[str, dict[str, float]]]:
    """The market for payments up to `years` from now, and its named funds."""
    if args.market and args.scenario_file:
        raise ValueError("give either --market or --scenario-file, not both")
    if args.scenario_file:
        answer.notes += unused_notes(args, _MODEL_FLAGS, "--scenario-file gives the market")
        scenarios = scenarios_of(args, answer, args.scenario_file)
        answer.assumptions["scenarios"] = scenarios.description
        answer.notes.append(scenarios.martingale_test().verdict)
        return scenarios, {}
    if not getattr(args, "real_world_file", None):
        options = [f"scenario_{option}" for option in SCENARIO_OPTIONS]
        answer.notes += unused_notes(args, options, "there is no --scenario-file")
    if args.market:
        from gmxb.data import read_market

        answer.notes += unused_notes(args, [*_MODEL_FLAGS, "rate", "curve", "compounding"], "--market gives the market")
        answer.assumptions["market"] = args.market.name
        return read_market(args.market)
    note_curve_end(args, answer, market := market_of(args, answer), years=years)
    return with_equity(args, answer, market), {}


def scenarios_of(args: Namespace, answer: Answer, path: Path) -> ScenarioSet:
    """A scenario file, read with the flags that describe one."""
    from gmxb.data import read_scenarios

    given = {option: value for option in SCENARIO_OPTIONS if (value := getattr(args, f"scenario_{option}"))}
    chosen = {option: given.pop(option, None) for option in ("kind", "indices")}
    # Identity tells a --rate that was typed from the default, which must not discount a file unasked.
    has_rates = args.curve or args.compounding or args.rate is not args.default_of("rate")
    rates = curve_of(args, answer) if has_rates else None
    try:
        return read_scenarios(DataFile(path=path, **given), rates=rates, **chosen)
    except DataFileError as error:
        message = re.sub(r" \(`\w+` in a config or DataFile\)", "", str(error)).replace(
            "`rates`", "by --rate or --curve"
        )
        any_flag = "|".join(SCENARIO_OPTIONS).replace("_", "-")
        raise DataFileError(re.sub(rf"(?:--|`)({any_flag})(?![\w-])`?", r"--scenario-\1", message)) from None
