"""Pieces of MyST Markdown."""

import re
from collections.abc import Iterable

# A page that the sidebar leaves out. There are hundreds, and the sidebar is part of every page.
UNLISTED = "---\norphan: true\n---"


def page(*parts: str) -> str:
    """Paragraphs, leaving out the empty ones."""
    return "\n\n".join(filter(None, parts)) + "\n"


def prose(text: str) -> str:
    """Plain text on one line, in which only `code` is markup."""
    pieces = re.split(r"(``.*?``|`[^`]*`)", " ".join(text.split()))
    return "".join(
        each if index % 2 else re.sub(r"([*$<\[\\]|(?<!\w)_)", r"\\\1", each) for index, each in enumerate(pieces)
    )


def contents(entries: Iterable[str], caption: str = "") -> str:
    """Pages for the sidebar."""
    return "\n".join(["```{toctree}", ":hidden:", *[f":caption: {caption}"] * bool(caption), "", *entries, "```"])


def download(label: str, path: str) -> str:
    """A link that saves a file."""
    return f"{{download}}`{label} <{path}>`"
