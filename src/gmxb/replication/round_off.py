"""Whether a rebuilt file differs from the committed one by no more than round-off.

Another processor or BLAS kernel changes the last digits of sums, and an optimiser carries that into earlier digits.
"""

import base64
import csv
import io
import json
import math
from pathlib import Path
from typing import Any

from gmxb.papers.recipe import Result
from gmxb.replication.grading import decimals, evidence, grade, tolerance
from gmxb.replication.tables import parse_results, published

_RESULT_HEADER = b"row,column,value,std_error,source_error\n"
_GREY_LEVELS = 16


def settled(path: Path, old: bytes, new: bytes) -> bool:
    """Whether `old`, the contents of `path`, may stand for `new`."""
    if old == new:
        return True
    try:
        if path.suffix == ".png":
            return _same_picture(old, new)
        if path.suffix == ".ipynb":
            return _same_notebook(json.loads(old), json.loads(new))
        if new.startswith(_RESULT_HEADER):
            return old.startswith(_RESULT_HEADER) and _same_table(path, old.decode(), new.decode())
        return path.suffix == ".csv" and _same_frame(old.decode(), new.decode())
    except (ArithmeticError, ValueError, TypeError, OSError):  # the old file is damaged
        return False


def _same_table(path: Path, old_text: str, new_text: str) -> bool:
    """A value may move by a millionth, or a hundredth of its error or of a printed digit, if its grade stays."""
    old, new = parse_results(old_text), parse_results(new_text)
    prints = published(path.parents[path.parent.name == "corrected"].name).get(path.stem, {})
    if list(old) != list(new):
        return False
    for key, before in old.items():
        after, printed = new[key], prints.get(key)
        if before.value is None or after.value is None:
            if before != after:
                return False
            continue
        floor = 1e-9 + 1e-6 * abs(before.value) + (tolerance(printed, Result(None)) / 100 if printed else 0)
        allowed = floor + max(before.std_error or 0, before.source_error or 0) / 100
        if not all(abs((a or 0) - (b or 0)) <= allowed for a, b in zip(before, after, strict=True)):
            return False
        if printed and len({(grade(key[1], printed, side), evidence(printed, side)) for side in (before, after)}) > 1:
            return False
    return True


def _same_frame(old_text: str, new_text: str) -> bool:
    """A number may move by a ten-thousandth of itself, or by a millionth of its column's largest.

    Where a study has rounded a column, round-off can tip its last digit, so one number in fifty may move by that.
    """
    old, new = (list(zip(*csv.reader(io.StringIO(text)), strict=True)) for text in (old_text, new_text))
    for before, after in zip(old, new, strict=True):
        if before != after:
            cells = [cell for cell in before[1:] if cell]
            floor = 1e-9 + 1e-6 * max((abs(float(cell)) for cell in cells), default=0)
            pairs = ((float(a), float(b)) for a, b in zip(before, after, strict=True) if a != b)
            gaps = [abs(a - b) for a, b in pairs if not math.isclose(a, b, rel_tol=1e-4, abs_tol=floor)]
            if gaps and (50 * len(gaps) > len(cells) or max(gaps) > 1.001 * 10.0 ** -max(map(decimals, cells))):
                return False
    return True


def _same_picture(old: bytes, new: bytes) -> bool:
    """The same but for the compression and the smoothing of edges."""
    import numpy as np
    from PIL import Image

    before, after = (np.asarray(Image.open(io.BytesIO(each)).convert("RGB"), dtype=np.int16) for each in (old, new))
    return before.shape == after.shape and bool(np.abs(before - after).max() <= _GREY_LEVELS)


def _same_notebook(old: Any, new: Any, key: str = "") -> bool:
    if old == new or type(old) is not type(new):
        return bool(old == new)
    if key == "image/png":
        return _same_picture(base64.b64decode(old), base64.b64decode(new))
    if isinstance(old, dict):
        return old.keys() == new.keys() and all(_same_notebook(old[name], new[name], name) for name in old)
    return isinstance(old, list) and len(old) == len(new) and all(map(_same_notebook, old, new))
