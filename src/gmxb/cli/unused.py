"""Says which of the flags that were given have no effect on the answer."""

import re
from argparse import Namespace
from collections.abc import Iterable


def unused_notes(args: Namespace, names: Iterable[str], why: str) -> list[str]:
    """A note for each of the flags with these `names` that is not at its default."""
    given = (name for name in names if getattr(args, name, None) != args.default_of(name))
    return [f"--{name.replace('_', '-')} has no effect: {why}." for name in given]


def warning_note(args: Namespace, message: str) -> str:
    """A warning of the library as a note. If it opens with the name of an input, that becomes the flag."""
    opening = re.match(r"(\w+(?: volatility)?)( (?:of|has) .*)", message)
    if opening and (name := opening[1].replace(" ", "_")) in vars(args):
        return f"--{name.replace('_', '-')}{opening[2]}."
    return f"{message}."
