"""The part of Nunjucks that prompts and assertions mostly use: variables, paths and simple filters."""

import json
import re
from collections.abc import Callable, Iterator
from typing import Any

from sparring_domain.converters.draft import Map
from sparring_domain.converters.promptfoo.files import CannotCarry
from sparring_domain.suite.bad_input import quoted
from sparring_runtime.text import json_text

_PIECE = re.compile(
    r"(?s)\{%-?\s*raw\s*-?%\}(?P<raw>.*?)\{%-?\s*endraw\s*-?%\}|(?P<comment>\{#.*?#\})"
    r"|(?P<tag>\{%.*?%\})|(?:(?<!\s)\s*\{\{-|\{\{)(?P<expression>.*?)(?:-\}\}\s*|\}\})"
)
_PATH = r"[^\W\d]\w*(?:\.\w+|\[\d+\])*"
_FILTER = r"""\s*\|\s*(\w+)(?:\(\s*(?:"([^"\\]*)"|'([^'\\]*)')?\s*\))?"""
_EXPRESSION = re.compile(rf"({_PATH})((?:{_FILTER})*)")
_FILTERS: dict[str, Callable[[Any, str], Any]] = {
    "upper": lambda value, _: as_text(value).upper(),
    "lower": lambda value, _: as_text(value).lower(),
    "trim": lambda value, _: as_text(value).strip(),
    "safe": lambda value, _: value,
    "dump": lambda value, _: json.dumps(value, ensure_ascii=False, separators=(",", ":")),
    "join": lambda value, by: by.join(map(as_text, value)) if isinstance(value, list) else value,
    "default": lambda value, other: other if value is None else value,
}


def as_text(value: Any) -> str:
    """As JavaScript writes it, except that a map is JSON and not "[object Object]"."""
    if isinstance(value, list):
        return ",".join(map(as_text, value))
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return value if isinstance(value, str) else "" if value is None else json_text(value)


def pieces(template: str) -> Iterator[tuple[str, str]]:
    """Each stretch of text, with the expression after it or "". Raises CannotCarry."""
    position = 0
    for found in _PIECE.finditer(template):
        if found["tag"]:
            raise CannotCarry(f"the template tag {quoted(found['tag'])} has no like here")
        expression = (found["expression"] or "").strip()
        parsed = _EXPRESSION.fullmatch(expression)
        if found["expression"] is not None and (
            not parsed
            or re.match(r"env\.|_conversation\b", expression)
            or any(name not in _FILTERS for name, *_ in re.findall(_FILTER, parsed[2]))
        ):
            raise CannotCarry(f"the template expression {quoted(found[0].strip())} has no like here")
        yield template[position : found.start()] + (found["raw"] or ""), expression
        position = found.end()
    yield template[position:], ""


def variable_of(expression: str) -> str:
    return re.split(r"\W", expression)[0]


def value_of(expression: str, variables: Map) -> Any:
    parsed = _EXPRESSION.fullmatch(expression)
    assert parsed
    value: Any = variables
    for key in re.findall(r"\w+", parsed[1]):
        if isinstance(value, list):
            value = {"length": len(value), **{str(n): it for n, it in enumerate(value)}}
        value = value.get(key) if isinstance(value, dict) else None
    for name, *argument in re.findall(_FILTER, parsed[2]):
        value = _FILTERS[name](value, "".join(argument))
    return value


def render(template: str, variables: Map) -> str:
    """A variable that is not given is empty."""
    return "".join(text + (it and as_text(value_of(it, variables))) for text, it in pieces(template))


class Placeholders:
    """Turns templates into texts with our placeholders. A path or a filter becomes a variable of its own."""

    def __init__(self) -> None:
        # By our name, the expression that gives its value.
        self.expressions: dict[str, str] = {}

    def convert(self, template: str) -> str:
        return "".join(
            literal(text) + (it and f"{{{{{self._name(it)}}}}}") for text, it in list(pieces(template))
        )

    def _name(self, expression: str) -> str:
        name = "_".join(re.findall(r"\w+", expression))[:200]
        while self.expressions.setdefault(name, expression) != expression:
            name += "_"
        return name


# In a case with `vars`, two braces are written as this variable, so that they start no placeholder.
BRACES = "open_braces"


def literal(text: str) -> str:
    return text.replace("{{", f"{{{{{BRACES}}}}}")
