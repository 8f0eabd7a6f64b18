"""The one table renderer, for the terminal, notebooks, the book, the report and exports."""

import io
import re
import shutil
import textwrap
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

from gmxb.replication.markdown import markdown_table

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Table"]


class Mark(NamedTuple):
    """How an outcome shows. The symbol alone tells them apart; the colour only helps."""

    symbol: str
    meaning: str
    latex: str
    colour: str = ""


MARKS = {
    "sharp": Mark("●", "sharp match", r"\bullet"),
    "loose": Mark("○", "loose match", r"\circ"),
    "close": Mark("≈", "close", r"\approx", "#E69F00"),
    "differs": Mark("≠", "differs", r"\neq", "#D55E00"),
    "missing": Mark("…", "not computed", r"\ldots"),
    "fitted": Mark("†", "fitted", r"\dagger"),
}
_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\^{}",
    "~": r"\textasciitilde{}",
    **{character: f"${character}$" for character in "<>|"},
    **{mark.symbol: f"${mark.latex}$" for mark in MARKS.values()},
    **{"²": "$^2$", "±": r"$\pm$", "\u00d7": r"$\times$", "\u2212": "$-$", "≤": r"$\le$", "≥": r"$\ge$"},
    **{letter: f"$\\{unicodedata.name(letter).split()[-1].lower()}$" for letter in "\u03b1β\u03b3δθκμ\u03c1\u03c3φω"},
    "λ": r"$\lambda$",
}


class Cell(NamedTuple):
    """Text, and the outcome of a graded number."""

    text: str
    outcome: str = ""

    def __str__(self) -> str:
        return f"{self.text} {MARKS[self.outcome].symbol}".strip() if self.outcome else self.text


class Panel(NamedTuple):
    """Rows under one header. The first `labels` columns are words; a row whose first is empty continues the last."""

    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    labels: int = 1

    def part(self, columns: Sequence[int]) -> "Panel":
        """The labels and these columns, without the rows that are then empty."""
        kept = [*range(self.labels), *columns]
        rows = [[row[index] for index in kept] for row in self.rows if any(str(row[index]) for index in columns)]
        return Panel(
            [self.header[index] for index in kept], rows or [[row[i] for i in kept] for row in self.rows], self.labels
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class Table:
    """A captioned table that shows itself in a terminal or a notebook, and exports. `Exhibit.table` returns one."""

    title: str
    panels: tuple[Panel, ...]
    notes: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, frame: "pd.DataFrame", title: str, *, formats: str | Mapping[str, str] = ",.4g", note: str = ""
    ) -> "Table":
        """A DataFrame's columns, after its index unless that only counts. `formats` has format specs by column."""
        import pandas as pd

        counted = pd.api.types.is_integer_dtype(frame.index) and frame.index.name is None
        flat = (
            frame
            if counted
            else frame.rename_axis([name or "" for name in frame.index.names]).reset_index(allow_duplicates=True)
        )

        def shown(name: str, value: Any) -> Cell:
            spec = formats if isinstance(formats, str) else formats.get(name, "")
            if isinstance(value, str) or pd.isna(value) or not pd.api.types.is_number(value) or isinstance(value, bool):
                return Cell("" if pd.isna(value) else str(value))
            if isinstance(value, int) and (isinstance(formats, str) or not spec):
                return Cell(str(value))
            spec = spec or ",.4g"
            return Cell(format(value + 0.0, ",.0f" if spec == ",.4g" and 1e3 <= abs(value) < 1e12 else spec))

        header = [str(name) for name in flat.columns]
        rows = [
            [shown(name, value) for name, value in zip(header, row, strict=True)]
            for row in flat.astype(object).to_numpy()
        ]
        numeric = [index for index, kind in enumerate(flat.dtypes) if pd.api.types.is_numeric_dtype(kind)]
        labels = max(numeric[0] if numeric else len(header), 0 if counted else frame.index.nlevels)
        return cls(title=title, panels=(Panel(header, rows, labels),), notes=(note,) * bool(note))

    def text(self, width: int | None = None) -> str:
        """For a terminal. A table wider than `width` continues below."""
        width = width or shutil.get_terminal_size((120, 24)).columns
        blocks = ["\n".join(_text_lines(part)) for panel in self.panels for part in _parts(panel, width)]
        notes = "\n".join(textwrap.fill(note, width) for note in self._footnotes())
        return "\n\n".join(filter(None, [textwrap.fill(self.title, width), *blocks, notes]))

    def markdown(self) -> str:
        """In GitHub's Markdown."""
        blocks = [markdown_table(panel.header, panel.rows, right_from=panel.labels) for panel in self.panels]
        return "\n\n".join(filter(None, [f"**{self.title}**", *blocks, " ".join(self._footnotes())]))

    def html(self) -> str:
        """A fragment that needs no style sheet."""
        tables = "".join(f'<div style="overflow-x:auto">{_html_table(panel)}</div>' for panel in self.panels)
        notes = f"<p><small>{escape(' '.join(self._footnotes()))}</small></p>" if self._footnotes() else ""
        return f'<div class="gmxb-table"><p><b>{escape(self.title)}</b></p>{tables}{notes}</div>'

    def latex(self) -> str:
        r"""A fragment that needs ``\usepackage{booktabs,longtable}``."""
        lines = [r"% \usepackage{booktabs,longtable}", r"\begingroup\footnotesize\setlength{\tabcolsep}{4pt}"]
        for index, part in enumerate(part for panel in self.panels for part in _parts(panel, 92)):
            widths = _widths(part)
            kinds = [f"p{{{0.45 * size:.1f}em}}" if size > 24 else "l" for size in widths[: part.labels]]
            heads = [
                r"\shortstack["
                + "lr"[column >= part.labels]
                + "]{"
                + r"\\".join(map(_tex, textwrap.wrap(name, size)))
                + "}"
                for column, (name, size) in enumerate(zip(part.header, widths, strict=True))
            ]
            head = rf"\toprule {' & '.join(heads)} \\ \midrule"
            lines.append(rf"\begin{{longtable}}{{{''.join(kinds)}{'r' * (len(heads) - part.labels)}}}")
            caption = rf"\caption*{{{_tex(self.title)}}} \\ {head} \endfirsthead" if not index else ""
            lines += [caption, rf"{head} \endhead", r"\bottomrule \endfoot"]
            lines += [" & ".join(_tex(text) for text in _padded(row, part, r"\phantom")) + r" \\" for row in part.rows]
            lines.append(r"\end{longtable}" + r"\addtocounter{table}{-1}")
        lines += [rf"\noindent {_tex(' '.join(self._footnotes()))}\par", r"\endgroup"]
        return "\n".join(filter(None, lines)).replace("\0", r"\phantom{$\bullet$}")

    def xlsx(self) -> bytes:
        """A workbook of one sheet."""
        return workbook({"Table": self})

    def __repr__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        return self.html()

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(self.text(120))  # the same in any terminal, since nbval compares it

    def _footnotes(self) -> list[str]:
        seen = {cell.outcome for panel in self.panels for row in panel.rows for cell in row}
        legend = ", ".join(f"{mark.symbol} {mark.meaning}" for outcome, mark in MARKS.items() if outcome in seen)
        return [*self.notes, *[f"{legend}."] * bool(legend)]


def workbook(sheets: Mapping[str, Table]) -> bytes:
    """An xlsx file with a sheet for each table. Numbers are numbers, and a grade's symbol is part of their format."""
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font

    book = Workbook()
    book.remove(book.active)
    for name, table in sheets.items():
        sheet, line = book.create_sheet(name[:31]), 1
        _put(sheet.cell(line, 1), Cell(table.title)).font = Font(bold=True)
        for panel in table.panels:
            line += 2
            for column, head in enumerate(panel.header, start=1):
                cell = _put(sheet.cell(line, column), Cell(head))
                cell.font = Font(bold=True)
                cell.alignment = Alignment(wrap_text=True, horizontal="left" if column <= panel.labels else "right")
                size = sheet.column_dimensions[cell.column_letter]
                size.width = max(size.width, _widths(panel)[column - 1] + 2)
            for row in panel.rows:
                line += 1
                for column, content in enumerate(row, start=1):
                    _put(sheet.cell(line, column), content)
        for offset, note in enumerate(table._footnotes(), start=2):
            _put(sheet.cell(line + offset, 1), Cell(note))
    book.save(file := io.BytesIO())
    return file.getvalue()


def _put(cell: Any, content: Cell) -> Any:
    if found := re.fullmatch(r"-?[\d,]*\d(\.\d+)?(e[-+]?\d+)?", content.text):
        cell.value = float(content.text.replace(",", ""))
        digits = "0.00E+00" if found[2] else "0" + re.sub(r"\d", "0", found[1] or "")
        cell.number_format = digits + (f'" {MARKS[content.outcome].symbol}"' if content.outcome else "")
    elif str(content):
        cell.value = str(content)
        cell.data_type = "s"  # never a formula
    return cell


def _padded(row: Sequence[Cell], panel: Panel, blank: str = "") -> list[str]:
    """Unmarked numbers leave room for a mark, so that digits line up."""
    marked = [any(each[column].outcome for each in panel.rows) for column in range(len(row))]
    room = " \0" if blank else "  "
    return [str(cell) + room * (has and not cell.outcome) for cell, has in zip(row, marked, strict=True)]


def _widths(panel: Panel) -> list[int]:
    widths = []
    for column, name in enumerate(panel.header):
        room = 2 * any(row[column].outcome for row in panel.rows)
        longest = max((len(row[column].text) + room for row in panel.rows), default=0)
        head = max([len(name) // 3 + 2, *map(len, name.split())]) if column >= panel.labels else len(name)
        widths.append(min(max(longest, head, 1), 48))
    return widths


def _parts(panel: Panel, width: int) -> Iterator[Panel]:
    widths, columns = _widths(panel), list[int]()
    for column in range(panel.labels, len(widths)):
        if columns and sum(widths[each] + 2 for each in (*range(panel.labels), *columns, column)) > width + 2:
            yield panel.part(columns)
            columns = []
        columns.append(column)
    yield panel.part(columns)


def _text_lines(panel: Panel) -> Iterator[str]:
    widths = _widths(panel)

    def lines(texts: Sequence[str], *, from_below: bool = False) -> Iterator[str]:
        wrapped = [
            [text] if len(text) <= size else textwrap.wrap(text, size) for text, size in zip(texts, widths, strict=True)
        ]
        height = max(map(len, wrapped))
        filled = [
            [""] * (height - len(cell)) + cell if from_below else cell + [""] * (height - len(cell)) for cell in wrapped
        ]
        for line in zip(*filled, strict=True):
            cells = (
                text.ljust(widths[i]) if i < panel.labels else text.rjust(widths[i]) for i, text in enumerate(line)
            )
            yield "  ".join(cells).rstrip()

    yield from lines(panel.header, from_below=True)
    yield "  ".join("-" * size for size in widths)
    for row in panel.rows:
        yield from lines(_padded(row, panel))


def _html_table(panel: Panel) -> str:
    def tag(name: str, column: int, text: str, outcome: str = "", rows: int = 1) -> str:
        style = f'align="{"left" if column < panel.labels else "right"}"' + ' style="text-align:left"' * (
            column < panel.labels
        )
        style += f' rowspan="{rows}"' * (rows > 1)
        if outcome:
            style += f' title="{MARKS[outcome].meaning}"'
            style += f' style="background:{MARKS[outcome].colour}33"' * bool(MARKS[outcome].colour)
        text = escape(text)
        return f"<{name} {style}>{text if column < panel.labels or name == 'th' else _unbroken(text)}</{name}>"

    head = "".join(tag("th", column, name) for column, name in enumerate(panel.header))
    # A label spans the unlabelled rows below it, or a long one would push a print and its computed value apart.
    starts = [index for index, row in enumerate(panel.rows) if row[0].text or not index or panel.labels < 2]
    spans = {start: end - start for start, end in pairwise([*starts, len(panel.rows)])}
    body = [
        "".join(
            tag("td", column, text, row[column].outcome, 1 if column else spans[index])
            for column, text in enumerate(_padded(row, panel))
            if column or index in spans
        )
        for index, row in enumerate(panel.rows)
    ]
    return f"<table><thead><tr>{head}</tr></thead><tbody>{''.join(f'<tr>{row}</tr>' for row in body)}</tbody></table>"


def _unbroken(text: str) -> str:
    return text if len(text) > 24 else re.sub("  $", "&nbsp;&ensp;", text).replace(" ", "&nbsp;")


def _tex(text: str) -> str:
    return re.sub(r"(?<![\w)])-(?=\d)", "$-$", "".join(_LATEX.get(character, character) for character in text))
