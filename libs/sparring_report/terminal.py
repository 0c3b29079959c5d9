"""Lines for a terminal. Everything goes through `write`, so no text is ever read as markup or an escape."""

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


def status_word(status: str) -> Part:
    return status.upper(), f"bold {STATUS_STYLES.get(status, '')}".strip()
