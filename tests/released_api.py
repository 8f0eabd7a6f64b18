"""Lists the public names with their arguments and defaults, and the commands' flags: ``python tests/released_api.py``.

tests/released.txt is this list at the last release. Write it again only when releasing.
"""

import argparse
import contextlib
import importlib
import inspect
import io
from pathlib import Path
from unittest import mock

import gmxb
from gmxb.cli import main
from gmxb.replication.catalogue import jobs, works
from gmxb.replication.config import input_groups


def signature_lines(name, thing):
    """A line for the callable, and one for each argument: its position unless keyword-only, and its default."""
    yield name
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return
    for position, each in enumerate(parameters):
        if each.kind is each.POSITIONAL_OR_KEYWORD:
            yield f"{name} takes {each.name} at {position}"
        elif each.kind is each.KEYWORD_ONLY:
            yield f"{name} takes {each.name}"
        if each.default is not each.empty:
            default = each.default.__name__ if inspect.isfunction(each.default) else repr(each.default)[:80]
            yield f"{name} defaults {each.name}={default}"
        elif each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            yield f"{name} requires {each.name}"


def library_lines():
    for package in gmxb.__all__:
        module = getattr(gmxb, package)
        names = (
            {f"{package}.{name}": getattr(module, name) for name in module.__all__}
            if inspect.ismodule(module)
            else {package: module}
        )
        for name, thing in names.items():
            yield from signature_lines(name, thing) if callable(thing) else [name]
            for kind in getattr(thing, "__mro__", ()):
                for member in vars(kind) if kind.__module__.startswith("gmxb") else ():
                    if member[0] != "_":
                        found = getattr(thing, member, None)
                        method = inspect.isfunction(found) or inspect.ismethod(found)
                        yield from signature_lines(f"{name}.{member}", found) if method else [f"{name}.{member}"]
    display = importlib.import_module("gmxb.replication.display").Exhibits
    for member in ("__init__", "table", "data", "findings", "legend"):
        yield from signature_lines(f"Exhibits.{member}", getattr(display, member))


def command_lines(parser, words="gmxb"):
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, each in action.choices.items():
                yield from command_lines(each, f"{words} {name}")
        for flag in action.option_strings:
            yield f"{words} {flag}" + f" defaults {action.default}" * (action.default is not None and flag != "--cores")
            yield from (f"{words} {flag} {choice}" for choice in action.choices or ())


def workflow_lines():
    yield from (f"target {name}" for job in jobs() for name in (job.name, *job.files))
    for work in works():
        yield from (
            f"config {work}.{name}.{key}" for name, group in input_groups(work).items() for key in group.model_fields
        )


def public_lines():
    with (
        mock.patch.object(argparse.ArgumentParser, "parse_args", autospec=True, side_effect=SystemExit) as parse,
        contextlib.suppress(SystemExit),
        contextlib.redirect_stdout(io.StringIO()),
    ):
        main([])
    return list(dict.fromkeys([*library_lines(), *command_lines(parse.call_args.args[0]), *workflow_lines()]))


if __name__ == "__main__":
    Path(__file__).with_name("released.txt").write_text("\n".join(public_lines()) + "\n", encoding="utf-8")
