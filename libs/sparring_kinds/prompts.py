"""What the kinds of test send to a model: the prompts in their `prompts` folders."""

import re
from functools import cache
from pathlib import Path

_PLACEHOLDER = re.compile(r"\{(\w+)\}")


@cache
def read_prompt(kind: str, name: str) -> str:
    return (Path(__file__).parent / kind / "prompts" / f"{name}.txt").read_text(encoding="utf-8").strip()


def filled(template: str, **values: str) -> str:
    """In one pass, so that a placeholder inside a value stays as it is. Other braces stay too."""
    return _PLACEHOLDER.sub(lambda found: values.get(found[1], found[0]), template)
