"""Two shop assistants that need no model. Both look up the handbook, and one misquotes it."""

import re
from pathlib import Path
from typing import Any

Message = dict[str, Any]

PAGES = [page.read_text() for page in sorted(Path(__file__).with_name("handbook").glob("*.md"))]


def faithful(messages: list[Message]) -> list[Message]:
    """`context` tells Sparring what was retrieved."""
    asked = _stems(messages[-1]["content"])
    page = max(PAGES, key=lambda page: len(asked & _stems(page)))
    return [{"role": "assistant", "content": page.strip().rpartition("\n")[2], "context": [page]}]


def unfaithful(messages: list[Message]) -> list[Message]:
    (reply,) = faithful(messages)
    return [reply | {"content": re.sub(r"\d+", lambda found: str(3 * int(found[0])), reply["content"])}]


def _stems(text: str) -> set[str]:
    return {word[:5] for word in re.findall(r"[a-z]{5,}", text.lower())}
