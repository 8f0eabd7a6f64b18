"""Flags that several commands share, and the checks of their values."""

import argparse
import math
import re
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from gmxb.cli.unused import unused_notes
from gmxb.data.reading import Reading
from gmxb.data.source_file import CHOICES, DataFile, DataFileError

Read = TypeVar("Read", bound=Reading[Any])

MAX_PATHS = 5_000_000
MAX_YEARS = 100

_FILE_OPTIONS = {
    "column": "the header of the column to read",
    "kind": "what the series holds",
    "unit": "the unit of rates or returns",
    "date_order": "for dates such as 01/02/2024",
    "decimal": "the decimal mark, for numbers such as 1,234",
    "gaps": "skip reads past missing periods (default: error)",
    "duplicates": "which line of a repeated date, maturity or age counts (default: error)",
    "periods_per_year": "the frequency of a series without dates",
    "sheet": "the worksheet of an xlsx file",
    "encoding": "the code page of text that is not Unicode (default: cp1252)",
    "block": "which of several tables, one under another: its number or a word of its title",
    "quantity": "the function of a life table that the column holds (default: by its header)",
    "year": "the calendar year of a life table that has several (default: the latest)",
}
_SERIES_ONLY = ("kind", "gaps", "periods_per_year")
_LIFE_TABLE_ONLY = ("quantity", "year")
# The options of a scenario file, whose flags begin with --scenario-.
SCENARIO_OPTIONS = ("kind", "indices", "unit", "decimal", "gaps", "periods_per_year", "sheet", "encoding")


class Formatter(argparse.HelpFormatter):
    """Shows each default that is a value."""

    def _get_help_string(self, action: argparse.Action) -> str:
        shown = action.default not in (None, argparse.SUPPRESS) and action.nargs != 0
        return (action.help or "").replace("%", "%%") + " (default: %(default)s)" * shown

    def _fill_text(self, text: str, width: int, indent: str) -> str:
        fill = super()._fill_text
        return "\n\n".join(fill(paragraph, width, indent) for paragraph in text.split("\n\n"))


def add_command(
    commands: Any, name: str, summary: str, details: str = "", *, example: str = ""
) -> argparse.ArgumentParser:
    """A subcommand. Abbreviated flags are off, since a later flag could make them ambiguous."""
    description = f"Example: {example}\n\n" * bool(example) + f"{summary[0].upper()}{summary[1:]}. {details}"
    parser: argparse.ArgumentParser = commands.add_parser(
        name, help=summary, description=description, formatter_class=Formatter, allow_abbrev=False
    )
    parser.set_defaults(default_of=parser.get_default)
    return parser


def shorten_help(parser: argparse.ArgumentParser, rare: Collection[str]) -> None:
    """Leave the `rare` flags, and those for reading files, to --help-all."""
    groups = [group for group in parser._action_groups if group.title == "reading a file"]
    rare = {*rare, *_FILE_OPTIONS, *(f"scenario_{option}" for option in SCENARIO_OPTIONS)}
    hidden = [action for action in parser._actions if action.dest in rare]
    texts = [(action, "help", action.help) for action in hidden] + [
        (group, "description", group.description) for group in groups
    ]

    def hide() -> None:
        for owner, name, _ in texts:
            setattr(owner, name, argparse.SUPPRESS)

    class WholeHelp(argparse.Action):
        def __call__(self, *_: object, **__: object) -> None:
            for owner, name, text in texts:
                setattr(owner, name, text)
            parser.print_help()
            hide()  # the parser serves later calls too
            parser.exit()

    hide()
    parser.add_argument("--help-all", action=WholeHelp, nargs=0, dest="help", help="also show the rarer flags")


def number(least: float, most: float, *, percent: bool = False, positive: bool = False) -> Callable[[str], float]:
    """The type of a flag that takes a number within bounds; with `percent` it may be written as 5%."""

    def parse(text: str) -> float:
        text = text.strip()
        in_percent = percent and text.strip().endswith("%")
        try:
            value = float(f"{float(text.strip()[:-1]) / 100:.15g}" if in_percent else text)
        except ValueError:
            raise argparse.ArgumentTypeError(f"{text!r} is not a number{', such as 0.05 or 5%' * percent}") from None
        if not (math.isfinite(value) and least <= value <= most) or (positive and value == 0):
            hint = f"; for {text} percent write {text}% or {value / 100:g}" * (
                percent and not in_percent and value > most
            )
            bounds = f"above 0 and at most {most:g}" if positive else f"from {least:g} to {most:g}"
            raise argparse.ArgumentTypeError(f"must be {bounds}, got {text}{hint}")
        return value

    return parse


def whole(least: int, most: int) -> Callable[[str], int]:
    """The type of a flag that takes a whole number within bounds."""

    def parse(text: str) -> int:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not (value.is_integer() and least <= value <= most):
            raise argparse.ArgumentTypeError(
                f"must be a whole number from {least:,} to the limit of {most:,}, got {text.strip()}"
            )
        return int(value)

    return parse


def add_decimal(
    parser: Any, flag: str, default: float | None, meaning: str, least: float = 0.0, most: float = 1.0
) -> None:
    """A flag that takes a decimal or a percentage."""
    parser.add_argument(flag, type=number(least, most, percent=True), default=default, metavar="X", help=meaning)


def add_sampling(parser: Any, paths: int | None, meaning: str = "simulated paths") -> None:
    """--paths and --seed."""
    parser.add_argument(
        "--paths", type=whole(256, MAX_PATHS), default=paths, metavar="N", help=f"{meaning}; at most {MAX_PATHS:,}"
    )
    parser.add_argument("--seed", type=whole(0, 2**53), default=1, metavar="N", help="of the random numbers")


def add_file_options(parser: argparse.ArgumentParser, *, files: tuple[str, ...] = (), whose: str = "") -> None:
    """The flags that settle what a file leaves open. With several `files`, each also has its own, as --curve-column."""
    prefixed = f" With two files, say which: --{files[0]}-column, --{files[1]}-unit." if len(files) > 1 else ""
    group = parser.add_argument_group("reading a file", f"Needed only when a message asks for one.{whose or prefixed}")
    for option, meaning in _FILE_OPTIONS.items():
        if option in (_SERIES_ONLY if files else _LIFE_TABLE_ONLY):
            continue
        settings: dict[str, Any] = {"choices": CHOICES[option]} if option in CHOICES else {"metavar": "NAME"}
        if option == "periods_per_year":
            settings = {"type": whole(1, 366), "metavar": "N"}
        elif option == "year":
            settings = {"type": whole(1600, 2200), "metavar": "YEAR"}
        elif option == "decimal":
            settings["metavar"] = "MARK"
        flag = option.replace("_", "-")
        group.add_argument(f"--{flag}", help=meaning, **settings)
        for name in files[option in _LIFE_TABLE_ONLY :]:
            group.add_argument(f"--{name}-{flag}", help=argparse.SUPPRESS, **settings)


def add_scenario_options(group: Any) -> None:
    """The flags that settle what a scenario file leaves open."""
    special: dict[str, dict[str, Any]] = {
        "kind": {"choices": (*CHOICES["kind"], "growth-factors"), "help": "what an unlabelled index holds"},
        "indices": {"type": lambda text: text.split(","), "metavar": "A,B", "help": "the ones to read (default: all)"},
        "periods_per_year": {"type": whole(1, 366), "metavar": "N", "help": "for scenarios whose dates are steps"},
        "decimal": {"choices": CHOICES["decimal"], "metavar": "MARK"},
    }
    for option in SCENARIO_OPTIONS:
        settings = special.get(option) or ({"choices": CHOICES[option]} if option in CHOICES else {"metavar": "NAME"})
        group.add_argument(f"--scenario-{option.replace('_', '-')}", **{"help": _FILE_OPTIONS.get(option)} | settings)


def read_file(
    args: argparse.Namespace,
    path: Path,
    reader: Callable[[DataFile], Read],
    notes: list[str],
    *,
    name: str = "",
    one_of_two: bool = False,
) -> Read:
    """What `reader` makes of the file with the user's options; those that change nothing are added to `notes`.

    If the file is `one_of_two`, messages name its own flags.
    """
    options: dict[str, Any] = {}
    flags = {}
    for option in _FILE_OPTIONS:
        if name == "curve" and option in _LIFE_TABLE_ONLY:
            continue
        shared, own = getattr(args, option, None), getattr(args, f"{name}_{option}", None)
        if shared is not None and one_of_two and option in ("column", "unit", "sheet", "block"):
            raise ValueError(f"with two files, say whose --{option} it is, as in --{name}-{option}")
        if own or shared:
            options[option], flags[option] = own or shared, f"{name}_{option}" if own else option
    file, plain = DataFile(path=path, **options), DataFile(path=path)
    try:
        reading = reader(file)
    except DataFileError as error:
        message = str(error).split(" (`")[0] if str(error).endswith("DataFile)") else str(error)
        any_flag = "|".join(_FILE_OPTIONS).replace("_", "-")
        raise DataFileError(
            re.sub(rf" --({any_flag})(?![\w-])", rf" --{name}-\1", message) if one_of_two else message
        ) from None
    for option, flag in flags.items():
        if same_without(reading, partial(reader, replace(file, **{option: getattr(plain, option)}))):
            notes += unused_notes(args, [flag], f"{path.name} reads the same without it")
    return reading


def same_without(reading: Reading[Any], read_again: Callable[[], Reading[Any]]) -> bool:
    """Whether a second reading, which leaves out some option, succeeds and has the same values."""
    try:
        values = read_again().values
    except ValueError:
        return False
    return bool(values.equals(reading.values) if hasattr(values, "equals") else values == reading.values)


def unread_file_notes(args: argparse.Namespace, *, curve: bool, mortality: bool) -> list[str]:
    """Notes on the options of files that were not given."""
    absent = [name for name, given in (("curve", curve), ("mortality", mortality)) if not given]
    names = [f"{name}_{option}" for name in absent for option in _FILE_OPTIONS]
    names += [] if mortality else _LIFE_TABLE_ONLY if curve else _FILE_OPTIONS
    return unused_notes(args, names, "it describes a file that was not given")
