"""Declares the points of a figure, of which a quick run computes only a few."""

from typing import Any

from pydantic import Field


def points(*full: float, quick: tuple[float, ...]) -> Any:
    """The values along an axis, with those that a quick run keeps."""
    return Field(default=full, min_length=1, json_schema_extra={"quick": list(quick)})
