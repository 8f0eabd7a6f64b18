"""The API reference, from the docstrings. They are plain text with NumPy's sections, so they become Markdown."""

import dataclasses
import importlib
import inspect
import re
import runpy
import textwrap
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

from book.text import contents, page, prose
from gmxb._files import Files


def pages(root: Path) -> Files:
    """A page for each package, in the place of the list in docs/api.md."""
    generator = runpy.run_path(str(root / "docs/generate.py"))
    files: Files = {}
    listed = []
    for package, names in generator["public_names"]().items():
        module = importlib.import_module(package)
        entries = (_entry(name, getattr(module, name)) for name in names)
        current = f"```{{py:currentmodule}} {package}\n```"
        files[Path(f"api/{package}.md")] = page(f"# `{package}`", prose(module.__doc__ or ""), current, *entries)
        listed.append(f"- [`{package}`](../api/{package}.md): {prose(module.__doc__ or '')}")
    sidebar = contents(f"../{path.with_suffix('')}" for path in files)
    return files | {Path("docs/api.md"): page(generator["API_LEAD"], "\n".join(listed), sidebar)}


def _entry(name: str, thing: Any) -> str:
    if not callable(thing):
        return _directive("data", name, "A constant.", 4)
    if not inspect.isclass(thing):
        return _directive("function", name + _signature(thing), _markdown(inspect.getdoc(thing)), 4)
    ours = [kind for kind in thing.__mro__ if kind.__module__.startswith("gmxb")]
    # A base class that is not public may hold the description of the shared fields.
    inherited = [_section(kind.__doc__ or "", "Parameters") for kind in ours[1:]]
    text = page(_markdown(thing.__doc__), *map(_markdown, inherited), *_members(thing, ours))
    bare = issubclass(thing, Exception) or getattr(thing, "_is_protocol", False)
    return _directive("class", name + ("" if bare else _signature(thing)), text, 5)


def _members(thing: type, ours: list[type]) -> Iterator[str]:
    fields = {field.name for field in dataclasses.fields(thing)} if dataclasses.is_dataclass(thing) else set()
    fields |= set(getattr(thing, "_fields", ()))
    for name in dict.fromkeys(name for kind in ours for name in vars(kind) if name[0] != "_" and name not in fields):
        member = inspect.getattr_static(thing, name)
        if isinstance(member, property | cached_property):
            yield _directive("property", name, _markdown(inspect.getdoc(member)), 4)
        elif callable(method := getattr(thing, name)):
            yield _directive("method", name + _signature(method), _markdown(inspect.getdoc(method)), 4)


def _directive(kind: str, signature: str, body: str, fence: int) -> str:
    return f"{'`' * fence}{{py:{kind}}} {signature}\n\n{body}\n{'`' * fence}"


def _signature(thing: Any) -> str:
    class Shown(str):
        def __repr__(self) -> str:
            return str(self)

    def plain(parameter: inspect.Parameter) -> inspect.Parameter:
        default = parameter.default
        if default is not parameter.empty and (len(repr(default)) > 50 or "<" in repr(default)):
            default = Shown(getattr(default, "__name__", "..."))
        return parameter.replace(annotation=parameter.empty, default=default)

    return str(
        inspect.Signature([plain(each) for each in inspect.signature(thing).parameters.values() if each.name != "self"])
    )


def _section(docstring: str, name: str) -> str:
    found = re.search(rf"^{name}\n-+\n.*?(?=\n\n|\Z)", inspect.cleandoc(docstring), re.MULTILINE | re.DOTALL)
    return found[0].replace(name, "Shared parameters", 1).replace("-" * len(name), "-" * 17, 1) if found else ""


def _markdown(docstring: str | None) -> str:
    parts = []
    for block in re.split(r"\n\s*\n", inspect.cleandoc(docstring or "")):
        if heading := re.match(r"([A-Z][\w ]+)\n-{3,}\n", block):
            parts.append(f"**{heading[1]}**")
            block = block[heading.end() :]
        items = re.split(r"\n(?=\S)", block)
        if block.startswith(">>>"):
            parts.append(f"```pycon\n{block}\n```")
        elif block.startswith("  "):
            parts.append(f"```\n{textwrap.dedent(block)}\n```")
        elif re.match(r"[\w*, ]+ : ", block):
            named = (item.partition(" : ") for item in items)
            parts.append(
                "\n".join(f"- `{name}`: {prose(text)}" if text else f"  {prose(name)}" for name, _, text in named)
            )
        elif re.match(r"- |\d\. ", block) or (heading and heading[1] == "Raises"):
            parts.append("\n".join(map(prose, items)))
        else:
            parts.append(prose(block))
    return "\n\n".join(parts)
