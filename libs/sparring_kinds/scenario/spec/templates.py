"""Fills in `{{name}}` and `{{order.items[0].id}}` in one pass, so that no value is read as a template."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from sparring_runtime.text import json_text

LONGEST = 2**20
PLACEHOLDER = re.compile(r"\{\{\s*([^\W\d][\w-]*)((?:\.[\w-]+|\[\d+\])*)\s*\}\}")
_STRING_OR_PLACEHOLDER = re.compile(rf'"(?:[^"\\]|\\.)*+"|{PLACEHOLDER.pattern}', re.DOTALL)

Variables = Mapping[str, Any]


class CannotFill(Exception):
    """Its message is a whole sentence."""


def names_in(template: str) -> list[str]:
    return [found[1] for found in PLACEHOLDER.finditer(template)]


def as_text(value: Any) -> str:
    return value if isinstance(value, str) else json_text(value)


def fill(template: str, variables: Variables, written: Callable[[Any], str] = as_text) -> str:
    return _replace(PLACEHOLDER, template, lambda found: written(_value(found, variables)))


def fill_json(template: str, variables: Variables) -> str:
    """Within quotes a value is text, and outside them it is JSON. Either way it cannot break out."""
    return _fill_json(template, lambda found: _value(found, variables))


def blank_json(template: str) -> str:
    """With null for every value, to see whether the rest is JSON."""
    return _fill_json(template, lambda _: None)


def fill_value(template: Any, variables: Variables) -> Any:
    """Text that is one placeholder and nothing else keeps the value's type."""
    if isinstance(template, dict):
        return {key: fill_value(item, variables) for key, item in template.items()}
    if isinstance(template, list):
        return [fill_value(item, variables) for item in template]
    if not isinstance(template, str):
        return template
    whole = PLACEHOLDER.fullmatch(template)
    return _value(whole, variables) if whole else fill(template, variables)


def value_of(name: str, variables: Variables) -> Any:
    if name not in variables:
        raise CannotFill(f'the variable "{name}" has not been set on this path')
    return variables[name]


def keys_of(found: re.Match[str]) -> list[str]:
    return [found[1], *re.findall(r"[\w-]+", found[2])]


def _fill_json(template: str, value: Callable[[re.Match[str]], Any]) -> str:
    def part(found: re.Match[str]) -> str:
        if found[1]:
            return json_text(value(found))
        return _replace(PLACEHOLDER, found[0], lambda inner: json_text(as_text(value(inner)))[1:-1])

    return _replace(_STRING_OR_PLACEHOLDER, template, part)


def _replace(pattern: re.Pattern[str], template: str, text_for: Callable[[re.Match[str]], str]) -> str:
    length = 0

    def counted(found: re.Match[str]) -> str:
        nonlocal length
        text = text_for(found)
        if (length := length + len(text)) > LONGEST:
            raise CannotFill(f"its text would be longer than the limit of {LONGEST:,} characters")
        return text

    return pattern.sub(counted, template)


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
