"""`gmxb fit`: its flags. `fitting` does the work."""

import argparse
import importlib
import re
from pathlib import Path
from typing import Any

from gmxb.cli.options import add_command, add_file_options, add_sampling, number

RETURN_MODELS = ("lognormal", "ar1", "arch", "ar_arch", "garch", "ar_garch", "stable", "rsln2", "rsar2", "rsln3")
SHORT_RATE_MODELS = ("vasicek", "cir")
_MODELS = (*RETURN_MODELS, "var1", "wilkie", *SHORT_RATE_MODELS)
_DETAILS = (
    "Without --model, it ranks the return models and tests each against the Canadian left-tail calibration table. "
    "Parameters of return models are for log returns, as decimals per period of the data. "
    "Those of vasicek and cir are a year, and the file's rates are taken as continuously compounded."
)


def add_parser(commands: Any) -> None:
    """Add the subcommand."""
    parser = add_command(commands, "fit", "fit a model to a file of index levels, returns or rates", _DETAILS)
    parser.add_argument("file", type=Path, metavar="FILE", help="CSV or xlsx, as it was saved")
    meaning = (
        f"one of {', '.join(_MODELS)}; rsln, rsar and var take any number of regimes or lags. wilkie needs annual "
        "columns cpi, dividend_yield, dividend_index, long_yield and perhaps short_rate"
    )
    parser.add_argument("--model", type=_model, metavar="NAME", help=meaning)
    parser.add_argument("--json", action="store_true", help="print JSON")
    meaning = "draw the diagnostics into a png, pdf or svg file (diagnostics.png if none is named)"
    parser.add_argument("--plot", type=_picture, nargs="?", const=Path("diagnostics.png"), metavar="FILE", help=meaning)
    parser.add_argument(
        "--start", type=_date, metavar="DATE", help="the first date to use: 1990, 1990-01 or 1990-01-31"
    )
    parser.add_argument("--end", type=_date, metavar="DATE", help="the last date to use")
    parser.add_argument("--monthly", action="store_true", help="turn daily or weekly data into months first")
    parser.add_argument("--columns", nargs="+", metavar="NAME", help="for var: the series, with the log return first")
    rates = parser.add_argument_group("vasicek and cir")
    meaning = "exact maximises the true likelihood, and is the default; nowman holds the volatility fixed in each step;"
    meaning += " yu-phillips, for cir, refits the drift on dates at equal steps of variance"
    rates.add_argument("--estimator", type=_spelled, choices=("exact", "nowman", "yu-phillips"), help=meaning)
    meaning = "for yu-phillips: the variance of the rate between kept dates (default: about two weeks' worth)"
    rates.add_argument("--threshold", type=number(0, 1, positive=True), metavar="X", help=meaning)
    add_sampling(
        parser.add_argument_group("calibration test"),
        None,
        "for models with no exact law (default: 100,000, or 10,000 for daily data)",
    )
    add_file_options(parser)
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> int:
    importlib.import_module("gmxb.cli.fitting").run(args)
    return 0


def _model(text: str) -> str:
    name = re.sub(r"[-_ ]?\(?(\d)\)?$", r"\1", text.lower()).replace("-", "_")
    if name not in _MODELS and not re.fullmatch(r"(rsln|rsar)[2-9]|var[1-9]", name):
        raise argparse.ArgumentTypeError(f"there is no model {text!r}; choose from {', '.join(_MODELS)}")
    return name


def _spelled(text: str) -> str:
    return text.lower().replace("_", "-")


def _picture(text: str) -> Path:
    if Path(text).suffix.lower() not in (".png", ".pdf", ".svg"):
        raise argparse.ArgumentTypeError(f"{text!r} must end in .png, .pdf or .svg")
    return Path(text)


def _date(text: str) -> str:
    if not re.fullmatch(r"[12]\d{3}(-(0[1-9]|1[0-2])(-[0-3]\d)?)?", text):
        raise argparse.ArgumentTypeError(f"{text!r} must be written as 1990, 1990-01 or 1990-01-31")
    return text
