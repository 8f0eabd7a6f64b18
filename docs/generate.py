"""Writes the pages that are read off the code: api.md and support.md. `make docs` runs it."""

import importlib
import inspect
import runpy
import textwrap
from pathlib import Path

import gmxb
from gmxb._files import write_if_changed

HERE = Path(__file__).parent
PACKAGES = [name for name in gmxb.__all__ if inspect.ismodule(getattr(gmxb, name))]

API_LEAD = """# API reference

These names, their arguments and their public methods are the API. Import each from its package, as in
`from gmxb.markets import YieldCurve`; the common ones also import from `gmxb` itself. Anything else, the modules' own
paths included, may change. [architecture.md](architecture.md#conventions) has the units and conventions that all
share."""


def public_names() -> dict[str, list[str]]:
    """Each package's names. Those that `gmxb` only passes on are left to their own package."""
    names = {f"gmxb.{package}": importlib.import_module(f"gmxb.{package}").__all__ for package in PACKAGES}
    taken = {*PACKAGES, *(name for listed in names.values() for name in listed)}
    return {"gmxb": [name for name in gmxb.__all__ if name not in taken]} | names


def api_page() -> str:
    parts = [
        API_LEAD,
        "`help(name)` and the book (`make book`) give each one's arguments, defaults, equations and examples.",
    ]
    for package, names in public_names().items():
        listed = [name for name in gmxb.__all__ if name not in PACKAGES] if package == "gmxb" else names
        words = textwrap.fill(", ".join(f"`{name}`" for name in listed), 120)
        parts += [f"## `{package}`", inspect.getdoc(importlib.import_module(package)), words]
    return "\n\n".join(parts) + "\n"


def pages() -> dict[Path, str]:
    support_page = runpy.run_path(str(HERE / "support.py"))["page"]
    return {HERE / "api.md": api_page(), HERE / "support.md": support_page()}


if __name__ == "__main__":
    for path, text in pages().items():
        write_if_changed(path, text)
