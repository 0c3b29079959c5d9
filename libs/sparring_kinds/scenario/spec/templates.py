"""A graph's templates, whose placeholders name its variables: `{{name}}` and `{{order.items[0].id}}`."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from sparring_runtime.text import json_text
from sparring_runtime.text.templates import CannotFill as CannotFill
from sparring_runtime.text.templates import LookUp, TemplateSyntax
from sparring_runtime.text.templates import as_text as as_text

LONGEST = 2**20
_SYNTAX = TemplateSyntax(r"([^\W\d][\w-]*)((?:\.[\w-]+|\[\d+\])*)", LONGEST)
PLACEHOLDER = _SYNTAX.pattern
_STRING_OR_PLACEHOLDER = re.compile(rf'"(?:[^"\\]|\\.)*+"|{PLACEHOLDER.pattern}', re.DOTALL)

Variables = Mapping[str, Any]


def names_in(template: str) -> list[str]:
    return [found[1] for found in PLACEHOLDER.finditer(template)]


def fill(template: str, variables: Variables, written: Callable[[Any], str] = as_text) -> str:
    return _SYNTAX.fill(template, lambda found: written(_value(found, variables)))


def fill_json(template: str, variables: Variables) -> str:
    """Within quotes a value is text, and outside them it is JSON. Either way it cannot break out."""
    return _fill_json(template, lambda found: _value(found, variables))


def blank_json(template: str) -> str:
    """With null for every value, to see whether the rest is JSON."""
    return _fill_json(template, lambda _: None)


def fill_value(template: Any, variables: Variables) -> Any:
    return _SYNTAX.fill_value(template, lambda found: _value(found, variables))


def value_of(name: str, variables: Variables) -> Any:
    if name not in variables:
        raise CannotFill(f'the variable "{name}" has not been set on this path')
    return variables[name]


def keys_of(found: re.Match[str]) -> list[str]:
    return [found[1], *re.findall(r"[\w-]+", found[2])]


def _fill_json(template: str, value: LookUp) -> str:
    def part(found: re.Match[str]) -> str:
        if found[1]:
            return json_text(value(found))
        return _SYNTAX.fill(found[0], lambda inner: json_text(as_text(value(inner)))[1:-1])

    return _SYNTAX.fill(template, part, pattern=_STRING_OR_PLACEHOLDER)


def _value(found: re.Match[str], variables: Variables) -> Any:
    name, *keys = keys_of(found)
    value = value_of(name, variables)
    for key in keys:
        if isinstance(value, dict) and key in value:
            value = value[key]
        elif isinstance(value, list) and key.isdecimal() and len(key) < 10 and int(key) < len(value):
            value = value[int(key)]
        else:
            raise CannotFill(f'{found[0]} cannot be read, since there is no "{key}" in it')
    return value
