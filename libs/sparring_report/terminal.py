"""Lines for a terminal. Everything goes through `write`, so no text is ever read as markup or an escape."""

from collections.abc import Mapping, Sequence

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from sparring_domain.wording import inert

Part = str | tuple[str, str]

STATUS_STYLES = {
    "passed": "green",
    "completed": "green",
    "failed": "red",
    "error": "yellow",
    "cancelled": "yellow",
    "untrustworthy": "yellow",
}
_LONGEST_STYLED = 20_000
_LABEL_WIDTH = 14


def write(console: Console, *parts: Part, indent: int = 0, hang: int = 0, wrap: bool = True) -> None:
    """Print strings and (string, style) pairs as one paragraph, whose later lines hang further in.

    Only a terminal gets wrapped lines, so that a log can be searched for a whole message.
    """
    text = Text()
    for part in parts:
        words, style = (part, "") if isinstance(part, str) else part
        text.append(inert(words).encode(console.encoding, "replace").decode(console.encoding), style)
    if len(text) > _LONGEST_STYLED:
        # Rich would take many seconds over a reply of megabytes.
        console.file.write(" " * indent + text.plain.replace("\n", "\n" + " " * (indent + hang)) + "\n")
        return
    first, rest = text[:hang], text[hang:]
    if wrap and console.is_terminal:
        lines = rest.wrap(console, max(console.width - indent - hang, 20))
    else:
        lines = rest.split(allow_blank=True)
    for number, line in enumerate(lines):
        whole = Text.assemble(" " * indent, " " * hang if number else first, line)
        whole.rstrip()
        console.print(whole, soft_wrap=True)


def write_row(console: Console, label: str, *parts: Part, width: int = _LABEL_WIDTH) -> None:
    write(console, (label.ljust(width), "dim"), *parts, indent=2, hang=width)


def write_commands(console: Console, commands: Mapping[str, str]) -> None:
    """By label, after a blank line. They are not wrapped, so that they can be copied."""
    if commands:
        write(console)
    for label, command in commands.items():
        write(console, (label.ljust(_LABEL_WIDTH), "dim"), (command, "cyan"), indent=2, wrap=False)


def status_word(status: str) -> Part:
    return status.upper(), f"bold {STATUS_STYLES.get(status, '')}".strip()


def aligned(rows: Sequence[Sequence[str]], gap: int) -> list[str]:
    """A line for each row. All but the first column are set to the right."""
    table = [[inert(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*table, strict=True)]
    lines = []
    for row in table:
        pads = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        cells = [row[0] + pads[0], *(pad + cell for pad, cell in zip(pads[1:], row[1:], strict=True))]
        lines.append((" " * gap).join(cells))
    return lines
