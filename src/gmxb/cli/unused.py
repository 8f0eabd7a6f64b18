"""Says which of the flags that were given have no effect on the answer."""

from argparse import Namespace
from collections.abc import Iterable


def unused_notes(args: Namespace, names: Iterable[str], why: str) -> list[str]:
    """A note for each of the flags with these `names` that is not at its default."""
    given = (name for name in names if getattr(args, name, None) != args.default_of(name))
    return [f"--{name.replace('_', '-')} has no effect: {why}." for name in given]
