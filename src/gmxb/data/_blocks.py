"""Tells apart several tables that stand one under another in a file."""

import re
from collections.abc import Callable

from gmxb.data._cells import Row
from gmxb.data._numbers import is_number
from gmxb.data.source_file import DataFile


def chosen_block(
    file: DataFile, rows: list[Row], key: int, is_key: Callable[[str], bool], *, first: bool
) -> tuple[list[Row], list[str]]:
    """The rows of the one table to read, with a note on the others. `first` takes the first without asking."""
    starts = _starts(rows, key, is_key)
    if len(starts) == 1:
        return rows, []
    blocks = [rows[start:end] for start, end in zip(starts, [*starts[1:], len(rows)], strict=True)]
    titles = [_title(block, key, is_key) for block in blocks]
    names = [
        f"{index}: {title or 'untitled'} ({block[0].place})"
        for index, (title, block) in enumerate(zip(titles, blocks, strict=True), 1)
    ]
    asked = str(file.block or ("1" if first else ""))
    if asked.isdecimal() and 1 <= int(asked) <= len(blocks):
        found = [int(asked) - 1]
    else:
        pattern = re.compile(rf"\b{re.escape(asked)}s?\b", re.IGNORECASE)
        found = [index for index, title in enumerate(titles) if asked and pattern.search(title)]
    if len(found) != 1:
        raise file.error(
            f"there are several tables; give a number or a word of a title ({', '.join(names)})", option="block"
        )
    others = ", ".join(names[: found[0]] + names[found[0] + 1 :])
    return blocks[found[0]], [f"table {found[0] + 1} of {len(blocks)} is read, and these are skipped: {others}"]


def _starts(rows: list[Row], key: int, is_key: Callable[[str], bool]) -> list[int]:
    """A new table follows lines of text, and has keys that were seen before, or years in place of finer dates.

    A header that only comes round again, as where downloads were joined, starts none.
    """
    starts, last, previous = [0], -1, ""
    seen: set[str] = set()
    headers: list[list[str]] = []
    for index, row in enumerate(rows):
        if not is_key(text := row.cell(key)):
            headers += [row.cells] * (last < 0)
            continue
        between = rows[last + 1 : index] if last >= 0 else []
        if between and not any(is_number(cell) for each in between for cell in each.cells):
            titled = any(each.cells not in headers[-1:] for each in between)
            if (titled and text in seen) or _is_year(text) != _is_year(previous):
                starts.append(last + 1)
                seen.clear()
        seen.add(text)
        last, previous = index, text
    return starts


def _is_year(text: str) -> bool:
    return len(text) == 4 and text.isdecimal()


def _title(block: list[Row], key: int, is_key: Callable[[str], bool]) -> str:
    above = block[: next(index for index, row in enumerate(block) if is_key(row.cell(key)))]
    lone = [row for row in above if len(row.cells) == 1] or above
    return " ".join(lone[-1].cells).strip()[:60] if lone else ""
