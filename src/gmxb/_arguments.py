"""Holds arguments to their annotations: the right kind of object, a true switch, and a generator or its seed."""

import dataclasses
import inspect
import reprlib
from collections.abc import Callable, Mapping
from functools import cache, wraps
from numbers import Integral
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, cast, get_args, get_origin

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])
Kinds = tuple[type, ...]


class WrongKindError(TypeError, ValueError):
    """An argument is of the wrong kind. It is a ValueError too, like every other refusal of an input."""


def as_generator(rng: object) -> np.random.Generator:
    """`rng` itself, or a new generator if it is an integer seed."""
    if isinstance(rng, Integral) and not isinstance(rng, bool) and int(rng) >= 0:
        return np.random.default_rng(int(rng))
    if not hasattr(rng, "standard_normal"):
        raise WrongKindError(f"rng must be a numpy Generator or a whole seed of at least 0, got {_shown(rng)}")
    return cast(np.random.Generator, rng)


def check_kind(name: str, value: object, *kinds: type) -> None:
    """Check that `value` is one of `kinds`. A protocol needs only its methods, and a switch may be 0 or 1."""
    if not any(_is_a(value, kind) for kind in kinds):
        names = [{bool: "True or False", NoneType: "None"}.get(kind, kind.__name__) for kind in kinds]
        raise WrongKindError(
            f"{name} must be {'of type ' * (bool not in kinds)}{' or '.join(names)}, got {_shown(value)}"
        )


def check_fields(instance: Any) -> None:
    """Check each field of a dataclass that is annotated as a switch or with the package's own classes."""
    for name, kinds in _field_kinds(cast(Any, type(instance))).items():
        check_kind(name, getattr(instance, name), *kinds)


def checked(function: Function) -> Function:
    """Let a public function take an integer seed for `rng`, and make it name an argument of the wrong kind.

    Switches are checked first. Objects are checked only once the call has failed, so that a stand-in with the right
    methods still serves.
    """
    parameters = inspect.signature(function).parameters
    kinds = _kinds_by_name({name: each.annotation for name, each in parameters.items()})
    switches = [name for name in kinds if bool in kinds[name]]
    positional = [name for name, each in parameters.items() if each.kind is each.POSITIONAL_OR_KEYWORD]
    rng_at = positional.index("rng") if "rng" in positional else None
    if "rng" in parameters and NoneType not in get_args(parameters["rng"].annotation):
        kinds["rng"] = (np.random.Generator, int)

    @wraps(function)
    def call(*args: Any, **options: Any) -> Any:
        if options.get("rng") is not None:
            options["rng"] = as_generator(options["rng"])
        elif rng_at is not None and rng_at < len(args) and args[rng_at] is not None:
            args = (*args[:rng_at], as_generator(args[rng_at]), *args[rng_at + 1 :])
        for name in switches:
            check_kind(name, options.get(name, False), *kinds[name])
        try:
            return function(*args, **options)
        except (AttributeError, TypeError):
            try:
                for name, value in (dict(zip(positional, args, strict=False)) | options).items():
                    check_kind(name, value, *kinds.get(name, (object,)))
            except WrongKindError as cause:
                raise cause from None
            raise

    return cast(Function, call)


@cache
def _field_kinds(owner: type) -> dict[str, Kinds]:
    return _kinds_by_name({field.name: field.type for field in dataclasses.fields(owner) if field.init})


def _kinds_by_name(annotations: Mapping[str, Any]) -> dict[str, Kinds]:
    spread = {
        name: get_args(each) if get_origin(each) in (Union, UnionType) else (each,)
        for name, each in annotations.items()
    }
    return {name: kinds for name, kinds in spread.items() if all(map(_is_checkable, kinds))}


def _is_checkable(kind: Any) -> bool:
    return kind in (bool, NoneType) or (isinstance(kind, type) and kind.__module__.startswith("gmxb."))


def _is_a(value: object, kind: type) -> bool:
    if kind is bool:
        return isinstance(value, bool | np.bool_) or (isinstance(value, Integral) and value in (0, 1))
    if getattr(kind, "_is_protocol", False):
        return all(callable(getattr(value, name, None)) for name in vars(kind) if not name.startswith("_"))
    return isinstance(value, kind)


def _shown(value: object) -> str:
    if isinstance(value, type):
        return f"the class {value.__name__} itself"
    return reprlib.repr(value) if type(value).__module__ == "builtins" else f"a {type(value).__name__}"
