"""How a work declares its inputs, so that a config file can override any of them.

Each module of `papers/<source>/inputs/` defines one `Inputs` class. The module's name is the group's key in a config.
"""

from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from gmxb.data.source_file import DataFile


class Inputs(BaseModel):
    """A group of inputs. Every field has the work's value as its default, and a comment with its origin."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


def size(full: int, *, quick: int) -> Any:
    """A sample or grid size, with the smaller one that a quick run uses. A config may raise it a thousandfold."""
    return Field(default=full, ge=1, le=1000 * full, json_schema_extra={"quick": quick})


def slot(description: str) -> Any:
    """A series that cannot be shipped; annotate it `Slot`. It is None until a config names the user's file."""
    return Field(default=None, description=description, json_schema_extra={"slot": True})


def _file_options(value: Any) -> Any:
    return {"path": value} if isinstance(value, str | Path) else value


Slot = Annotated[DataFile | None, BeforeValidator(_file_options)]
