"""Fills in `{{placeholders}}` in one pass, so that no value is ever read as a template."""

import re
from collections.abc import Callable
from typing import Any

from sparring_runtime.text import json_text

LookUp = Callable[[re.Match[str]], Any]


class CannotFill(Exception):
    """Its message is a whole sentence."""


def as_text(value: Any) -> str:
    return value if isinstance(value, str) else json_text(value)


class TemplateSyntax:
    """`name` is a regular expression for what may stand between the braces. Other braces are text.

    `longest` limits the characters that are filled into one text.
    """

    def __init__(self, name: str, longest: int | None = None) -> None:
        self.pattern = re.compile(rf"\{{\{{\s*+{name}\s*+\}}\}}")
        self._longest = longest

    def fill(
        self,
        template: str,
        look_up: LookUp,
        literal: Callable[[str], str] = str,
        pattern: re.Pattern[str] | None = None,
    ) -> str:
        """`literal` converts the text between the placeholders, or between the matches of `pattern`."""
        pieces, position, length = [], 0, 0
        for found in (pattern or self.pattern).finditer(template):
            pieces += [literal(template[position : found.start()]), text := as_text(look_up(found))]
            position, length = found.end(), length + len(text)
            if self._longest and length > self._longest:
                raise CannotFill(f"its text would be longer than the limit of {self._longest:,} characters")
        return "".join([*pieces, literal(template[position:])])

    def fill_value(
        self,
        template: Any,
        look_up: LookUp,
        literal: Callable[[str, str], str] = lambda text, key: text,
        key: str = "",
    ) -> Any:
        """Fills each string of a JSON value. One that is only a placeholder keeps the value's type."""
        if isinstance(template, dict):
            return {name: self.fill_value(item, look_up, literal, name) for name, item in template.items()}
        if isinstance(template, list):
            return [self.fill_value(item, look_up, literal) for item in template]
        if not isinstance(template, str):
            return template
        if whole := self.pattern.fullmatch(template):
            return look_up(whole)
        return self.fill(template, look_up, lambda text: literal(text, key))
