"""Tables for a terminal and for a notebook."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence


def text_table(title: str, rows: Sequence[Sequence[object]]) -> str:
    """The first row is the header."""
    widths = [max(len(str(cell)) for cell in column) for column in zip(*rows)]
    return "\n".join([title, *("  ".join(map(str.rjust, map(str, row), widths)) for row in rows)])


def _html_row(tag: str, cells: Iterable[object]) -> str:
    return "<tr>" + "".join(f"<{tag}>{html.escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"


def html_table(title: str, rows: Sequence[Sequence[object]]) -> str:
    body = "".join(_html_row("td" if k else "th", row) for k, row in enumerate(rows))
    return f"<p>{html.escape(title)}</p><table>{body}</table>"
