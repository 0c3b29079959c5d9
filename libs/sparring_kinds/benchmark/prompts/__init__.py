"""What the judge's model is told."""

import re
from functools import cache
from importlib.resources import files

_PLACEHOLDER = re.compile(r"\{(\w+)\}")


def filled(template: str, **values: str) -> str:
    """In one pass, so that a placeholder inside a value stays as it is. Other braces stay too."""
    return _PLACEHOLDER.sub(lambda found: values.get(found[1], found[0]), template)


@cache
def prompt(name: str) -> str:
    return files(__name__).joinpath(f"{name}.txt").read_text(encoding="utf-8").strip()
