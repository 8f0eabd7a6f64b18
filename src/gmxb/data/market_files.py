"""The reader of a market in a YAML file."""

import dataclasses
import inspect
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gmxb import markets
from gmxb._checks import check_choice, check_range
from gmxb._yaml import read_yaml
from gmxb.data.source_file import DataFile, DataFileError, as_data_file
from gmxb.markets.curves import YieldCurve
from gmxb.markets.equity.markov_chain import MarkovChain
from gmxb.markets.joint.market import Market
from gmxb.markets.pricing.jumps import Jumps
from gmxb.markets.pricing.model import EquityModel
from gmxb.markets.rates.hull_white import HullWhite

__all__ = ["MarketFile", "read_market"]

_PARTS = {"jumps": Jumps, "chain": MarkovChain}


class MarketFile(NamedTuple):
    """A `market`, and its named `funds`: for each, the weight of each index, as `Fund(mix=...)` takes it."""

    market: Market
    funds: dict[str, dict[str, float]]


def read_market(file: Path | str) -> MarketFile:
    """The market and funds of a YAML file, whose keys are those of the classes. docs/markets.md has the format."""
    source = as_data_file(file)
    try:
        content = read_yaml(source.path)
    except OSError as error:
        raise source.error(f"cannot open {source.path}: {error.strerror}") from None
    with _at(source, None):
        _keys(content, ("rates", "indices"), ("correlations", "rate_correlation", "dividend_yield", "funds"))
    with _at(source, "rates"):
        rates = _rates(content.pop("rates"), source.path.parent)
    with _at(source, "indices"):
        given = _mapping(content.pop("indices"))
    models, funds = {}, {}
    for name, model in given.items():
        with _at(source, f"index {name}"):
            models[name] = _model(model)
    with _at(source, "correlations"):
        correlations = _correlations(content.pop("correlations", None), list(models))
    with _at(source, "funds"):
        given = _mapping(content.pop("funds", None) or {})
    for name, mix in given.items():
        with _at(source, f"fund {name}"):
            funds[name] = _mix(mix, list(models))
    with _at(source, None):
        if isinstance(content.get("rate_correlation"), dict):
            content["rate_correlation"] = _mapping(content["rate_correlation"])
        return MarketFile(Market(rates=rates, equity=models, correlations=correlations, **content), funds)


@contextmanager
def _at(source: DataFile, place: str | None) -> Iterator[None]:
    try:
        yield
    except DataFileError:
        raise
    except (TypeError, ValueError) as error:
        raise source.error(str(error), at=place) from None


def _mapping(given: Any) -> dict[str, Any]:
    if not isinstance(given, dict):
        raise ValueError(f"expected keys and values, got {given!r}")
    return {str(key): value for key, value in given.items()}


def _keys(given: Any, needed: Collection[str], optional: Collection[str]) -> dict[str, Any]:
    given = _mapping(given)
    if unknown := [key for key in given if key not in (*needed, *optional)]:
        raise ValueError(f"unknown key {unknown[0]!r}; the keys are {', '.join((*needed, *optional))}")
    if absent := [key for key in needed if given.get(key) is None]:
        raise ValueError(f"missing {', '.join(absent)}")
    return {key: value for key, value in given.items() if value is not None}


def _built(kind: Any, given: Any) -> Any:
    fields = [field for field in dataclasses.fields(kind) if field.init]
    needed = [each.name for each in fields if each.default is each.default_factory is dataclasses.MISSING]
    given = _keys(given, needed, [each.name for each in fields if each.name not in needed])
    for field in fields:
        if field.type is float and isinstance(given.get(field.name), list | dict):
            raise ValueError(f"{field.name} must be one number, got {given[field.name]!r}")
    return kind(**{key: _built(_PARTS[key], value) if key in _PARTS else value for key, value in given.items()})


def _rates(given: Any, folder: Path) -> HullWhite:
    if not isinstance(given, dict):
        return HullWhite(curve=_curve(given, folder))
    if "curve" not in given and given.keys() & {"maturities", "yields", "path"}:
        return HullWhite(curve=_curve(given, folder))
    given = _keys(given, ("curve",), ("mean_reversion", "volatility"))
    if given.get("volatility") and "mean_reversion" not in given:
        raise ValueError("a rate volatility needs its mean_reversion, which may be 0")
    rates: HullWhite = _built(HullWhite, given | {"curve": _curve(given["curve"], folder)})
    return rates


def _curve(given: Any, folder: Path) -> YieldCurve:
    if isinstance(given, str) or (isinstance(given, dict) and "path" in given):
        from gmxb.data.curve_files import read_curve  # brings pandas, which is slow to import

        options: dict[str, Any] = {"path": given} if isinstance(given, str) else dict(given)
        quoting = {key: options.pop(key) for key in ("compounding", "par") if key in options}
        return read_curve(_built(DataFile, options | {"path": folder / options["path"]}), **quoting).values
    if isinstance(given, list):
        raise ValueError(f"a curve is a number, a file, or maturities and yields; got {given!r}")
    return _built(YieldCurve, given) if isinstance(given, dict) else YieldCurve.flat(given)


def _model(given: Any) -> EquityModel:
    given, kinds = _mapping(given), _model_kinds()
    if "model" not in given and set(given) != {"volatility"}:
        raise ValueError(f"give a volatility alone, or a model: one of {', '.join(kinds)}")
    name = str(given.pop("model", "black_scholes")).casefold().replace("-", "_")
    check_choice("model", name, kinds)
    model: EquityModel = _built(kinds[name], given)
    return model


def _model_kinds() -> dict[str, type]:
    """Every model that the package exports or the user has defined, by its name in snake case."""
    found: list[Any] = [markets.BlackScholes, markets.Heston, markets.Merton, markets.RegimeSwitching, EquityModel]
    for kind in found:
        found.extend(each for each in kind.__subclasses__() if each not in found)
    usable: list[Any] = [kind for kind in found if dataclasses.is_dataclass(kind) and not inspect.isabstract(kind)]
    return {re.sub(r"(?<=[a-z])(?=[A-Z])", "_", kind.__name__).lower(): kind for kind in usable}


def _correlations(given: Any, names: list[str]) -> Any:
    """A matrix or one number as it is; or a matrix from {a: {b: value}}, which must give every pair."""
    if given is None and len(names) > 1:
        raise ValueError("several indices need their correlations; write 0 if they are independent")
    if not isinstance(given, dict):
        return given
    matrix = np.full((len(names), len(names)), np.nan)
    np.fill_diagonal(matrix, 1)
    for first, row in _mapping(given).items():
        for second, value in _mapping(row).items():
            for name in (first, second):
                check_choice("an index", name, names)
            i, j = names.index(first), names.index(second)
            check_range(f"{first} with {second}", value, at_least=-1, at_most=1)
            if not np.isnan(matrix[i, j]) and matrix[i, j] != value:
                raise ValueError(f"{first} with {second} is both {matrix[i, j]:g} and {value:g}")
            matrix[i, j] = matrix[j, i] = value
    if (absent := np.argwhere(np.isnan(matrix))).size:
        raise ValueError(f"missing {names[absent[0, 0]]} with {names[absent[0, 1]]}")
    return matrix


def _mix(given: Any, names: list[str]) -> dict[str, float]:
    mix = _mapping(given) if isinstance(given, dict | list) else {str(given): 1.0}
    for name, weight in mix.items():
        check_choice("an index", name, names)
        check_range(f"the weight of {name}", weight, at_least=0)
    if abs((total := sum(mix.values())) - 1) > 1e-6:
        raise ValueError(f"the weights must add up to 1, got {total:g}")
    return {name: float(weight) for name, weight in mix.items()}
