"""Digests of the code that a job runs, so that an edit reruns what depends on it and nothing else.

Comments, docstrings and layout do not count. A module lists the data files that it reads in a literal tuple
``DATA_FILES`` of glob patterns, relative to its folder.
"""

import ast
import hashlib
import json
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from gmxb._files import write_if_changed
from gmxb.replication.catalogue import PACKAGE, declared, syntax_tree

_OUTLINES: dict[str, dict[str, Any]] = {}
_USED: set[str] = set()
_OWN_VERSION = Path(__file__).read_bytes() + sys.version.encode()


@cache
def module_path(module: str) -> Path | None:
    """The file of a module of this package."""
    if module.split(".")[0] != PACKAGE.name:
        return None
    base = PACKAGE.joinpath(*module.split(".")[1:])
    return next((path for path in (base / "__init__.py", base.with_suffix(".py")) if path.is_file()), None)


def import_closure(paths: Iterable[Path]) -> set[Path]:
    """The files, and all that they import from the package, directly or not."""
    found: set[Path] = set()
    pending = list(paths)
    while pending:
        if (path := pending.pop()) not in found:
            found.add(path)
            pending += _imported_files(path)
    return found


def code_digests(paths: Iterable[Path]) -> list[str]:
    """A line for each file with its digest, which shows in a diff what changed."""
    return sorted(f"{path.parent.name}/{path.name} {_code_digest(path)}" for path in paths)


def digest(content: bytes) -> str:
    """A short hash."""
    return hashlib.sha256(content).hexdigest()[:16]


def recall_outlines(store: Path) -> None:
    """Take up an earlier run's outlines, since parsing every module is most of a run with no work."""
    with suppress(OSError, ValueError):
        _OUTLINES.update(json.loads(store.read_bytes()))


def keep_outlines(store: Path) -> None:
    """Leave the outlines for the next run."""
    write_if_changed(store, json.dumps({key: _OUTLINES[key] for key in sorted(_USED)}))


@cache
def _outline(path: Path) -> dict[str, Any]:
    """All that a fingerprint needs of a file. It depends on that file, this one and the Python version alone."""
    _USED.add(key := digest(path.read_bytes() + _OWN_VERSION))
    if key not in _OUTLINES:
        imports: list[tuple[str, str | None]] = []
        for node in _statements(syntax_tree(path)):
            if isinstance(node, ast.Import):
                imports += [(alias.name, None) for alias in node.names]
            elif isinstance(node, ast.ImportFrom) and node.module:
                imports += [(node.module, alias.name) for alias in node.names]
        data_files = ast.literal_eval(declared(path, "DATA_FILES") or "()")
        _OUTLINES[key] = {"syntax": _syntax_digest(syntax_tree(path)), "imports": imports, "data_files": data_files}
    return _OUTLINES[key]


@cache
def _code_digest(path: Path) -> str:
    outline = _outline(path)
    data = [file.read_bytes() for pattern in outline["data_files"] for file in sorted(path.parent.glob(pattern))]
    return digest(b"".join([outline["syntax"].encode(), *data]))


def _syntax_digest(tree: ast.Module) -> str:
    scopes: list[ast.Module | ast.FunctionDef | ast.ClassDef] = [tree]
    scopes += [node for node in _statements(tree) if isinstance(node, ast.FunctionDef | ast.ClassDef)]
    docstrings = [(node, node.body.pop(0)) for node in scopes if ast.get_docstring(node, clean=False) is not None]
    try:
        return digest(ast.dump(tree, annotate_fields=False).encode())
    finally:  # the tree is shared
        for node, docstring in docstrings:
            node.body.insert(0, docstring)


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Like `ast.walk`, but much faster because it does not enter expressions."""
    for part in ("body", "orelse", "finalbody", "handlers", "cases"):
        for child in getattr(node, part, ()):
            yield child
            yield from _statements(child)


@cache
def _imported_files(path: Path) -> list[Path]:
    found = (_home(module, name) if name else module_path(module) for module, name in _outline(path)["imports"])
    return [file for file in found if file]


@cache
def _home(module: str, name: str) -> Path | None:
    """The file behind ``from module import name``; a package's stub says where its public names live."""
    path = module_path(module)
    if path is None or path.name != "__init__.py":
        return path
    stub = path.with_suffix(".pyi")
    for node in syntax_tree(stub).body if stub.exists() else ():
        if isinstance(node, ast.ImportFrom) and node.module and any(alias.name == name for alias in node.names):
            return _home(f"{module}.{node.module}", name)
    return module_path(f"{module}.{name}") or path
