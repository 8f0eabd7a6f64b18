"""Every flag that the parser knows must move the answer, be named in a note, or be refused."""

import argparse
import json
from pathlib import Path

import pytest

from gmxb.cli import fit, main, value

EXAMPLES = Path(__file__).parents[2] / "examples"
# What keeps a command quick, and gives it a fee to vary.
BASES = {
    "value gmib": "--paths 256 --fee 1%",
    "value gmwb": "--withdrawal-rate 25% --fee 1% --paths 256",
    "value glwb": "--age 90 --withdrawal-rate 15% --fee 1% --paths 256",
    "value gmdb": "--term 3 --paths 256",
    "value policy": f"{EXAMPLES / 'policy.yaml'} --paths 256",
    "value gmmb": "--paths 256",
    "value gmab": "--paths 256",
    "value gao": "--paths 256",
    "value eia": "--paths 256",
    "fit": f"{EXAMPLES / 'sp500.csv'} --model lognormal",
}
FURTHER = [
    ("value gmmb", f"--curve {EXAMPLES / 'treasury_2019.csv'} --mortality 428 --age 60 --term 3 --paths 256"),
    ("value gmib", "--paths 256 --fee 1% --mortality 2585 --age 55"),
    ("value gao", "--model vasicek"),
    ("value eia", "--design car --term 2 --paths 256"),
]
# Values for the flags whose type takes any text, or whose first fitting number would say nothing.
TEXTS = {"mortality": "835", "curve": str(EXAMPLES / "treasury_2019.csv"), "encoding": "latin-1", "model": "ar1"}
TEXTS |= {"start": "2000", "end": "2010", "rate_volatility": "0.004"}
SEVERAL = {"heston": "0.05 1.5 0.04 0.5 -0.7", "jumps": "0.5 -10% 0.1"}
NUMBERS = ("0.03", "3", "0.04", "512", "1960")
OUTPUT_ONLY = {"help", "json", "plot"}


def commands(parser, words=()):
    groups = [action for action in parser._actions if isinstance(action, argparse._SubParsersAction)]
    if not groups:
        yield " ".join(words), parser
    for group in groups:
        for name, each in group.choices.items():
            yield from commands(each, (*words, name))


def all_commands():
    parser = argparse.ArgumentParser()
    group = parser.add_subparsers()
    value.add_parser(group)
    fit.add_parser(group)
    return dict(commands(parser))


def variation(action, current):
    """Words that set the flag to something other than `current`."""
    flag = action.option_strings[0]
    if action.nargs == 0:
        return [flag]
    if action.dest in SEVERAL:
        return [flag, *SEVERAL[action.dest].split()]
    for text in map(str, action.choices or [*TEXTS.get(action.dest, "").split(), *NUMBERS]):
        try:
            if (action.type or str)(text) != current:
                return [flag, text]
        except (argparse.ArgumentTypeError, ValueError):
            continue
    raise AssertionError(f"add a value for {flag} to TEXTS")


COMMANDS = all_commands()


@pytest.mark.parametrize(("command", "base"), [*((name, BASES.get(name, "")) for name in COMMANDS), *FURTHER])
def test_no_flag_is_silently_ignored(command, base, capsys):
    def run(*more):
        try:
            status = main([*command.split(), *base.split(), *more, "--json"])
        except SystemExit as refusal:
            status = refusal.code
        printed = capsys.readouterr()
        if status:
            assert printed.err
            return None
        return {key: each for key, each in json.loads(printed.out).items() if key not in ("assumptions", "read")}

    parser, before, ignored = COMMANDS[command], run(), []
    assert before is not None
    current = parser.parse_args(base.split())
    for action in parser._actions:
        if action.option_strings and action.dest not in OUTPUT_ONLY:
            words = variation(action, getattr(current, action.dest))
            if any(note.startswith(f"{words[0]} has no effect") for note in before["notes"]):
                assert run(*words) == before
            elif (after := run(*words)) == before:
                ignored.append(words)
            elif after and any(note.startswith(f"{words[0]} has no effect") for note in after["notes"]):
                assert after | {"notes": None} == before | {"notes": None}, f"{words} has an effect after all"
    # The example policy has no other method.
    assert ignored == [["--method", "simulation"]] * (command == "value policy")


def test_the_whole_help_leaves_the_short_one_short(capsys):
    def shown(flag):
        with pytest.raises(SystemExit):
            main(["value", "gmib", flag])
        return capsys.readouterr().out

    short, whole, again = map(shown, ("--help", "--help-all", "--help"))
    assert "--encoding" in whole and "--encoding" not in short and again == short
