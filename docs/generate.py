"""Writes the pages that are read off the code: api.md, rules.md and support.md. `make docs` runs it."""

import ast
import importlib
import inspect
import runpy
from pathlib import Path

import gmxb
from gmxb._files import write_if_changed
from gmxb.replication.catalogue import PACKAGE, jobs, needed_by, works
from gmxb.replication.markdown import markdown_table

HERE = Path(__file__).parent
PACKAGES = (
    "contracts",
    "markets",
    "lives",
    "projection",
    "valuation",
    "hedging",
    "risk",
    "estimation",
    "data",
    "published",
)

API_LEAD = """# API reference

`make docs` writes this page. These names, their arguments and their public methods are the API: import each from its
package, as in `from gmxb.markets import YieldCurve`. Anything else, the modules' own paths included, may change.
`help(name)` and the linked source give the equations, units and known biases. [architecture.md](architecture.md) has
the conventions that all share."""

RULES_LEAD = """# The rules

`make docs` writes this page. A rule's name is its work's key, an underscore, and the name in its box. Rounded boxes
draw figures. Every rule feeds `ledger`, and a work's studies feed its notebooks."""


def api_page() -> str:
    homes = {"Estimate": "estimate.py", "InputWarning": "_checks.py"}
    top = [_row(name, getattr(gmxb, name), PACKAGE / home) for name, home in homes.items()]
    short = [name for name in gmxb.__all__ if name not in homes and not inspect.ismodule(getattr(gmxb, name))]
    also = f"These names of the packages below import from `gmxb` too: {', '.join(f'`{name}`' for name in short)}."
    parts = [API_LEAD, "## `gmxb`", _table(top), also]
    for name in PACKAGES:
        package = importlib.import_module(f"gmxb.{name}")
        imports = [
            node
            for node in ast.parse((PACKAGE / name / "__init__.pyi").read_text()).body
            if isinstance(node, ast.ImportFrom)
        ]
        rows = [
            _row(alias.name, getattr(package, alias.name), PACKAGE / name / f"{node.module.replace('.', '/')}.py")
            for node in imports
            for alias in node.names
        ]
        parts += [f"## `gmxb.{name}`", inspect.getdoc(package), _table(rows)]
    return "\n\n".join(parts) + "\n"


def rules_page() -> str:
    parts = [RULES_LEAD]
    for source, citation in works().items():
        lines = []
        for job in jobs(source):
            name = job.name.removeprefix(f"{source}_")
            label = f"{name}, {job.study.shards} shards" if job.study.shards else name
            lines.append(f'{job.name}(["{label}"])' if job.figures else f'{job.name}["{label}"]')
            lines += [f"{needed.name} --> {job.name}" for needed in needed_by(job)]
        parts += [f"## `{source}`", citation, "\n    ".join(["```mermaid\nflowchart LR", *lines]) + "\n```"]
    return "\n\n".join(parts) + "\n"


def pages() -> dict[Path, str]:
    support_page = runpy.run_path(str(HERE / "support.py"))["page"]
    return {HERE / "api.md": api_page(), HERE / "rules.md": rules_page(), HERE / "support.md": support_page()}


def _table(rows: list[tuple[str, str, str]]) -> str:
    return markdown_table(("Name", "Arguments", "What it is"), rows)


def _row(name: str, thing: object, source: Path) -> tuple[str, str, str]:
    link = f"[`{name}`](../src/gmxb/{source.relative_to(PACKAGE).as_posix()})"
    if not callable(thing) or not inspect.getdoc(thing):
        return link, "", "A constant."
    summary = " ".join(inspect.getdoc(thing).split("\n\n")[0].split())
    if inspect.isclass(thing):
        ours = [kind for kind in thing.__mro__ if kind.__module__.startswith("gmxb")]
        fields = getattr(thing, "__dataclass_fields__", {})
        members = sorted(
            {member for kind in ours for member in vars(kind) if member[0] != "_" and member not in fields}
        )
        summary += f" Has {', '.join(f'`{member}`' for member in members)}." if members else ""
        if issubclass(thing, Exception) or getattr(thing, "_is_protocol", False):
            return link, "", summary
    return link, _arguments(thing), summary


def _arguments(thing: object) -> str:
    names = []
    for parameter in inspect.signature(thing).parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in names:
            names.append("*")
        optional = "=" * (parameter.default is not parameter.empty)
        names.append("**" * (parameter.kind is parameter.VAR_KEYWORD) + parameter.name + optional)
    return f"`{', '.join(names)}`" if names else ""


if __name__ == "__main__":
    for path, text in pages().items():
        write_if_changed(path, text)
