"""The answer of `gmxb portfolio`."""

import shlex
import warnings
from argparse import Namespace
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import Any

from gmxb._checks import InputWarning
from gmxb._files import write_whole
from gmxb.cli import portfolio_output as output
from gmxb.cli.any_market import any_market, scenarios_of
from gmxb.cli.assumptions import life_table_of, note_curve_end
from gmxb.cli.general import lapses_of
from gmxb.cli.options import unread_file_notes
from gmxb.cli.output import Answer
from gmxb.cli.unused import unused_notes, warning_note
from gmxb.cli.value_flags import USUAL_DRIFT, USUAL_TABLES
from gmxb.data.source_file import DataFile
from gmxb.markets.joint.market import Market
from gmxb.portfolio import PortfolioValuation, example_book, value_portfolio
from gmxb.replication.catalogue import STATE
from gmxb.replication.lock import claim

_BUILT_IN = 190
_BOOK_OPTIONS = ("date_order", "decimal", "sheet", "encoding")


def write_example(args: Namespace) -> None:
    """Write a made-up book."""
    if args.book is None:
        raise ValueError("--example needs a file to write, as in: gmxb portfolio --example 1000 book.csv")
    if args.book.exists():
        raise ValueError(f"{args.book} exists, and --example would write over it; remove it or give another name")
    book = example_book(args.example, layout=args.layout, seed=args.seed)
    write_whole({args.book: output.file_content(book, args.book.suffix.lower())})
    print(
        f"Wrote {args.example:,} made-up policies. Value them with: gmxb portfolio "
        f"{shlex.quote(str(args.book))} --out DIR"
    )


def run(args: Namespace) -> None:
    """Value the book, write the files and print the totals."""
    for flag, needs in (("xlsx", "out"), ("shards", "out"), ("snakemake", "shards")):
        if getattr(args, flag) and not getattr(args, needs):
            raise ValueError(f"--{flag} needs --{needs}")
    inputs = (args.book, args.curve, args.scenario_file, args.real_world_file)
    for file in filter(None, inputs if args.out else ()):
        if file.resolve() in [(args.out / name).resolve() for name in output.FILES]:
            raise ValueError(f"the results would be written over {file}; give another --out")
    answer = Answer("")
    with claim(args.out) if args.out else nullcontext():
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", InputWarning)
            result = _value(args, answer)
        answer.notes += [*(f"{note}." for note in result.notes), *(warning_note(args, str(w.message)) for w in caught)]
        answer.notes = list(dict.fromkeys(answer.notes))
        output.deliver(args, answer, result)


def _value(args: Namespace, answer: Answer) -> PortfolioValuation:
    book = _book(args, answer)
    market, funds = any_market(args, answer)
    if described := answer.assumptions.pop("scenarios", None):
        answer.assumptions["market"] = described
    result = value_portfolio(
        book,
        market,
        funds=funds,
        mortality=_mortality(args, answer),
        lapses=lapses_of(args, answer),
        real_world=_real_world(args, answer, market),
        folder=args.out and args.out / STATE,
        snakemake=shlex.split(args.snakemake or ""),
        **{
            name: getattr(args, name)
            for name in ("renewals", "skip_bad", "scenarios", "seed", "greeks", "cores", "shards")
        },
    )
    if not (args.market or args.scenario_file):
        note_curve_end(args, answer, market, years=len(result.cash_flows))
    if result.by_product.index.str.contains("AB").any():
        answer.assumptions["renewals"] = args.renewals
    answer.assumptions |= {"scenarios": result.scenarios, "seed": None if args.scenario_file else args.seed}
    return result


def _book(args: Namespace, answer: Answer) -> Any:
    """The book, which takes the flags for reading a file that name no other."""
    if args.book is None:
        answer.assumptions["book"] = f"{_BUILT_IN} made-up policies; give a FILE to value your own"
        return example_book(_BUILT_IN, layout=args.layout)
    answer.assumptions["book"] = args.book.name
    answer.notes += unused_notes(args, ["layout"], "a file's header tells its layout")
    file = DataFile(path=args.book, **{option: getattr(args, option) for option in _BOOK_OPTIONS})
    vars(args).update(dict.fromkeys(_BOOK_OPTIONS))
    return file


def _mortality(args: Namespace, answer: Answer) -> Any:
    own = {sex: getattr(args, f"{sex}_mortality") for sex in USUAL_TABLES}
    names = {sex: own[sex] or args.mortality or usual for sex, usual in USUAL_TABLES.items()}
    from_file = any(not name.isdecimal() and name != "none" for name in names.values())
    answer.notes += unread_file_notes(args, curve=bool(args.curve), mortality=from_file)
    if "none" in (args.mortality, *names.values()):
        if set(names.values()) != {"none"}:
            raise ValueError("--mortality none is for both sexes, so it cannot go with a table")
        answer.assumptions["mortality"] = "none"
        return None
    readings = {sex: _table(Namespace(**vars(args) | {"mortality": name}), answer, sex) for sex, name in names.items()}
    answer.notes += [f"{each.values.name}: {note}." for each in readings.values() for note in each.values.notes]
    male, female = readings.values()
    if male.values == female.values:
        answer.assumptions["mortality"] = male.description
        return male.values
    answer.assumptions |= {f"{sex}_mortality": reading.description for sex, reading in readings.items()}
    return {"M": male.values, "F": female.values}


def _table(args: Namespace, answer: Answer, sex: str) -> Any:
    """The table's column for this sex, if it has one; or else its only one."""
    with suppress(ValueError):
        return life_table_of(args, answer.notes, {"population": sex})
    return life_table_of(args, answer.notes, {})


def _real_world(args: Namespace, answer: Answer, market: Any) -> Any:
    file: Path | None = args.real_world_file
    if not args.capital:
        answer.notes += unused_notes(args, ["drift", "real_world_file"], "it is for --capital")
        return None
    if file:
        answer.notes += unused_notes(args, ["drift"], "--real-world-file gives the scenarios")
        scenarios = scenarios_of(args, answer, file)
        answer.assumptions["real_world"] = scenarios.description
        return scenarios
    if args.scenario_file:
        raise ValueError("--scenario-file holds pricing scenarios, so --capital needs --real-world-file too")
    drift = USUAL_DRIFT if args.drift is None else args.drift
    answer.assumptions["drift"] = drift
    if args.drift is None and len(market.index_names()) > 1:
        answer.notes.append(
            f"for capital every index, bonds too, grows at {USUAL_DRIFT:.0%}; --drift gives each its own."
        )
    return Market.of(market).real_world(drift)
