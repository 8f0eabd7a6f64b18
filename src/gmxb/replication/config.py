"""Checks a user's config and turns it into `Settings`."""

import dataclasses
import difflib
import functools
import importlib
import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from gmxb._yaml import number_or_text, read_yaml
from gmxb.replication.catalogue import PAPERS, works
from gmxb.replication.settings import ROOT_SEED, Settings, is_data_file

CONFIG_VERSION = 1
_GENERAL_KEYS = ("version", "quick", "seed", "shards", "out")


def merged_config(files: Sequence[Path], flags: Mapping[str, Any]) -> dict[str, Any]:
    """What `snakemake --configfile FILES --config FLAGS` asks for, with the files read by our rules."""

    def merge(first: Any, second: Any) -> Any:
        if not (isinstance(first, Mapping) and isinstance(second, Mapping)):
            return second
        return {**first, **{key: merge(first.get(key), part) for key, part in second.items()}}

    return functools.reduce(merge, [*map(read_yaml, files), flags], {})


def settings_from(config: Mapping[str, Any], *, folder: Path = Path()) -> Settings:
    """Validate `config`; the files that it names are relative to `folder`."""
    _check_keys("the config", config, (*_GENERAL_KEYS, *works()))
    if str(config.get("version", CONFIG_VERSION)) not in (str(CONFIG_VERSION), f"{CONFIG_VERSION}.0"):
        raise ValueError(f"the config has version {config['version']!r}; this release reads version {CONFIG_VERSION}")
    quick = str(config.get("quick", False)).lower()
    if quick not in ("true", "false", "1", "0"):
        raise ValueError(f"quick must be true or false, got {config['quick']!r}")
    config = {
        key: number_or_text(part) if key in ("seed", "shards") and isinstance(part, str) else part
        for key, part in config.items()
    }
    for name, least in (("seed", 0), ("shards", 1)):
        if name in config and (type(config[name]) is not int or config[name] < least):
            raise ValueError(f"{name} must be a whole number of at least {least}, got {config[name]!r}")
    overrides: dict[str, dict[str, dict[str, Any]]] = {}
    slots = []
    for source in works():
        if config.get(source) is None:
            continue
        groups = input_groups(source)
        _check_keys(source, config[source], groups)
        for group, given in config[source].items():
            if given is not None:
                values = _checked_group(f"{source}.{group}", groups[group], given, folder)
                overrides.setdefault(source, {})[group] = values
                fields = groups[group].model_fields
                slots += [name for name in values if values[name] and "slot" in (fields[name].json_schema_extra or {})]
    return Settings(
        quick=quick in ("true", "1"),
        seed=config.get("seed", ROOT_SEED),
        shards=config.get("shards"),
        overrides=overrides,
        slots=slots,
    )


def input_groups(source: str) -> dict[str, Any]:
    """A work's `Inputs` classes, by their key in a config."""
    from gmxb.papers.inputs import Inputs  # pydantic is needed only when something is overridden

    groups = {}
    for path in sorted((PAPERS / source / "inputs").glob("[a-z]*.py")):
        module = importlib.import_module(f"gmxb.papers.{source}.inputs.{path.stem}")
        own = [kind for kind in vars(module).values() if isinstance(kind, type) and kind.__module__ == module.__name__]
        classes = [kind for kind in own if issubclass(kind, Inputs)]
        if len(classes) > 1:
            raise ValueError(f"{module.__name__} must define one Inputs class, but has {len(classes)}")
        if classes:
            groups[path.stem] = classes[0]
    return groups


def _checked_group(where: str, group: Any, given: Any, folder: Path) -> dict[str, Any]:
    from pydantic import ValidationError

    _check_keys(where, given, group.model_fields)
    values = {}
    for name, value in given.items():
        info = group.model_fields[name]
        default = info.get_default(call_default_factory=True)
        values[name] = _completed(f"{where}.{name}", _with_full_paths(f"{where}.{name}", value, folder), default)
    try:
        built = group(**values)
    except ValidationError as error:
        faults = [
            f"{'.'.join(map(str, (where, *fault['loc'])))}: {fault['msg'].removeprefix('Value error, ')}"
            + ("" if fault["type"] == "value_error" else f", got {fault['input']!r}")
            for fault in error.errors()
        ]
        raise ValueError("; ".join(faults)) from None
    for name, value in values.items():
        _check_truth_values(f"{where}.{name}", value, getattr(built, name))
    return json.loads(json.dumps(values, default=str))


def _check_truth_values(where: str, given: Any, built: Any) -> None:
    """Pydantic would take `yes` for the number 1."""
    if isinstance(given, bool) and not isinstance(built, bool):
        raise ValueError(f"{where} must be a number, got {'yes or true' if given else 'no or false'}")
    if isinstance(given, Mapping):
        parts = {str(key): part for key, part in built.items()} if isinstance(built, Mapping) else {}
        for key, part in given.items():
            _check_truth_values(f"{where}.{key}", part, parts.get(str(key), getattr(built, str(key), part)))
    elif isinstance(given, list) and isinstance(built, Iterable):
        for part, made in zip(given, built, strict=False):
            _check_truth_values(where, part, made)


def _completed(where: str, value: Any, default: Any) -> Any:
    """A partial override of a nested input keeps the work's values for the rest."""
    from gmxb.data.source_file import DataFile

    if isinstance(value, str) and type(default) in (int, float):
        return number_or_text(value)  # in quotes, or from the command line
    if not isinstance(value, Mapping):
        return value
    if "path" in value:
        _check_keys(where, value, [*(field.name for field in dataclasses.fields(DataFile)), "compounding", "par"])
        return value
    if dataclasses.is_dataclass(default) and not isinstance(default, type):
        parts = {field.name: getattr(default, field.name) for field in dataclasses.fields(default) if field.init}
    elif hasattr(type(default), "model_fields") or (isinstance(default, Mapping) and default):
        parts = {str(key): part for key, part in dict(default).items()}
        value = {str(key): part for key, part in value.items()}
    else:
        return value
    from pydantic_core import to_jsonable_python

    _check_keys(where, value, parts)
    given = {key: _completed(f"{where}.{key}", part, parts[key]) for key, part in value.items()}
    return {key: given[key] if key in given else to_jsonable_python(part) for key, part in parts.items()}


def _with_full_paths(where: str, value: Any, folder: Path) -> Any:
    if isinstance(value, Mapping):
        return {key: _with_full_paths(where, part, folder) for key, part in value.items()}
    if isinstance(value, str) and is_data_file(value):
        if not (path := (folder / Path(value).expanduser()).resolve()).is_file():
            raise ValueError(f"{where}: there is no file {path}")
        return str(path)
    return value


def _check_keys(where: str, given: Any, known: Collection[str]) -> None:
    if not isinstance(given, Mapping):
        raise ValueError(f"{where} must hold keys among {', '.join(known)}, got {given!r}")
    for key in given:
        if key not in known:
            nearest = difflib.get_close_matches(str(key), known, n=1, cutoff=0)
            hint = f"; the nearest is {nearest[0]!r} (known: {', '.join(known)})" if nearest else ""
            raise ValueError(f"unknown key {key!r} in {where}{hint}")
