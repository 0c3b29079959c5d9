"""The words that the judge is given."""

from functools import cache
from pathlib import Path


@cache
def read_prompt(name: str) -> str:
    """The text of `name`.txt in this folder."""
    return (Path(__file__).parent / f"{name}.txt").read_text(encoding="utf-8").strip()
