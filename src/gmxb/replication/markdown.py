"""The little Markdown that the generated pages need."""

import re
from collections.abc import Iterable, Sequence


def markdown_table(header: Sequence[object], rows: Iterable[Sequence[object]], *, right_from: int | None = None) -> str:
    """A table in GitHub's Markdown, aligned right from the column `right_from` on."""
    rule = ["---" + ":" * (right_from is not None and column >= right_from) for column in range(len(header))]
    lines = ([str(cell).replace("|", r"\|") for cell in row] for row in (header, rule, *rows))
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def literal(text: str) -> str:
    """A code span, in which a user's text can be neither a link nor HTML."""
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    padding = " " * (len(fence) > 1)
    return f"{fence}{padding}{' '.join(text.split())}{padding}{fence}"
