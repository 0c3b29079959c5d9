"""Describes a class's typed public methods as tools, and fits a call's JSON arguments to their types."""

from __future__ import annotations

import collections.abc
import dataclasses
import datetime
import decimal
import enum
import inspect
import json
import operator
import re
import sys
import types
import typing
import uuid
from collections.abc import Callable, Iterator
from typing import Any, get_args, get_origin

Json = dict[str, Any]

_NOT_TOOLS = frozenset({"state", "aclose", "tools", "user_tools", "user_call"})
_SCALARS = {str: "string", bool: "boolean", int: "integer", float: "number", type(None): "null"}
# Types that JSON holds as text: each one's format, and how it is read.
_FROM_TEXT: dict[type, tuple[str, Callable[[str], Any]]] = {
    datetime.datetime: ("date-time", lambda it: datetime.datetime.fromisoformat(it.replace("Z", "+00:00"))),
    datetime.date: ("date", datetime.date.fromisoformat),
    datetime.time: ("time", datetime.time.fromisoformat),
    uuid.UUID: ("uuid", uuid.UUID),
}
_UNIONS = (typing.Union, getattr(types, "UnionType", typing.Union))
_LISTS = (
    list,
    tuple,
    set,
    frozenset,
    collections.abc.Sequence,
    collections.abc.Set,
    collections.abc.Iterable,
)
_MAPS = (dict, collections.abc.Mapping)
# The limits of pydantic's Field and of annotated_types: each one's JSON Schema keyword, and its test.
_LIMITS: dict[str, tuple[str, Callable[[Any, Any], Any]]] = {
    "ge": ("minimum", operator.ge),
    "gt": ("exclusiveMinimum", operator.gt),
    "le": ("maximum", operator.le),
    "lt": ("exclusiveMaximum", operator.lt),
    "min_length": ("minLength", lambda value, limit: len(value) >= limit),
    "max_length": ("maxLength", lambda value, limit: len(value) <= limit),
    "pattern": ("pattern", lambda value, limit: re.search(limit, value)),
}
_SECTION = re.compile(
    r"^(?:(?:Args|Arguments|Parameters|Returns|Raises):\s*$|:(?:param|returns?|raises)\b)", re.M
)


class BadArgument(Exception):
    """The agent's mistake, which it is told of."""


class MethodTool:
    def __init__(self, name: str, function: Callable[..., Any], parameters: list[inspect.Parameter]) -> None:
        self._takes_any = any(it.kind == it.VAR_KEYWORD for it in parameters)
        self._parameters = {
            it.name: it for it in parameters if it.kind not in (it.VAR_KEYWORD, it.VAR_POSITIONAL)
        }
        self._hints = {it: _resolved(each.annotation, function) for it, each in self._parameters.items()}
        # Those written as `count: int = Field(1, ...)`.
        self._fields = {it: each.default for it, each in self._parameters.items() if _is_field(each.default)}
        self._hints.update({it: _annotated(self._hints[it], field) for it, field in self._fields.items()})
        text = inspect.getdoc(function) or ""
        properties = {it: {**_described(text, it), **schema_of(hint)} for it, hint in self._hints.items()}
        self._required = [
            it
            for it, each in self._parameters.items()
            if each.default is each.empty or (it in self._fields and each.default.is_required())
        ]
        described = {"type": "object", "properties": properties, "required": self._required}
        summary = _SECTION.split(text)[0].strip()
        self.schema = {
            "type": "function",
            "function": {"name": name, "description": summary, "parameters": described},
        }

    def fitted(self, arguments: Json) -> Json:
        """Raises BadArgument."""
        for name in self._required:
            if name not in arguments:
                raise BadArgument(f"the argument {name} is missing")
        for name in () if self._takes_any else arguments:
            if name not in self._parameters:
                raise BadArgument(f"there is no argument {name}; use {', '.join(self._parameters) or 'none'}")
        defaults = {
            name: field.get_default(call_default_factory=True)
            for name, field in self._fields.items()
            if name not in arguments
        }
        return {**defaults, **{name: self._fitted(name, value) for name, value in arguments.items()}}

    def _fitted(self, name: str, value: Any) -> Any:
        if name not in self._parameters or (value is None and self._parameters[name].default is None):
            return value
        try:
            return _fit(value, self._hints[name])
        except (TypeError, ValueError, ArithmeticError) as error:
            if hasattr(error, "errors"):  # Pydantic's, which knows the model's own rules
                causes = (": ".join([*map(str, it["loc"]), it["msg"]]) for it in error.errors())
                raise BadArgument(f"the argument {name} is not valid: {'; '.join(causes)}") from None
            wanted = json.dumps(schema_of(self._hints[name]))
            raise BadArgument(f"the argument {name} does not fit its schema, {wanted}") from None


def method_tools(cls: type) -> dict[str, MethodTool]:
    """In the order written. A method that has parameters and no annotation at all is a helper."""
    return {
        name: MethodTool(name, function, parameters)
        for name, function, parameters in _public_methods(cls)
        if function.__annotations__ or not parameters
    }


def untyped_methods(cls: type) -> list[str]:
    return [
        name
        for name, function, parameters in _public_methods(cls)
        if parameters and not function.__annotations__
    ]


def _public_methods(cls: type) -> Iterator[tuple[str, Callable[..., Any], list[inspect.Parameter]]]:
    owners = [it for it in reversed(cls.__mro__) if not it.__module__.startswith("pydantic")]
    for name in dict.fromkeys(name for owner in owners for name in vars(owner)):
        written = inspect.getattr_static(cls, name)
        function = getattr(written, "__func__", written)
        if name.startswith("_") or name in _NOT_TOOLS or not inspect.isfunction(function):
            continue
        parameters = list(inspect.signature(function).parameters.values())
        parameters = parameters if isinstance(written, staticmethod) else parameters[1:]
        if not _is_called_by_sparring(name, function, parameters):
            yield name, function, parameters


def _is_called_by_sparring(
    name: str, function: Callable[..., Any], parameters: list[inspect.Parameter]
) -> bool:
    """`close(ticket)` and `call(number)` are tools like any other."""
    if name == "close":
        return not any(it.default is it.empty and it.kind == it.POSITIONAL_OR_KEYWORD for it in parameters)
    if name == "call" and len(parameters) > 1:
        return _resolved(parameters[1].annotation, function) not in tuple(_SCALARS)
    return False


def schema_of(hint: Any, within: tuple[Any, ...] = ()) -> Json:
    """Empty, which allows anything, for a type that is not known."""
    origin, inner = get_origin(hint) or hint, get_args(hint)
    if origin is typing.Annotated:
        words = (it if isinstance(it, str) else getattr(it, "description", None) for it in inner[1:])
        description = " ".join(filter(None, words))
        schema = schema_of(inner[0], within)
        for name, limit in _limits(inner[1:]):
            keyword = _LIMITS[name][0]
            schema[keyword.replace("Length", "Items") if schema.get("type") == "array" else keyword] = limit
        return {**schema, **({"description": description} if description else {})}
    if origin in _UNIONS:
        return {"anyOf": [schema_of(it, within) for it in inner]}
    if origin is typing.Literal or _is_subclass(hint, enum.Enum):
        values = [getattr(it, "value", it) for it in inner or hint]
        kinds = {_SCALARS.get(type(it)) for it in values} - {None}
        return {**({"type": kinds.pop()} if len(kinds) == 1 else {}), "enum": values}
    if origin in _LISTS:
        return {"type": "array", "items": schema_of(_item_hint(origin, inner), within)}
    if origin in _MAPS:
        return {"type": "object", **({"additionalProperties": schema_of(inner[1], within)} if inner else {})}
    if not isinstance(hint, type) or hint in within:
        return {}
    if hint in _SCALARS or hint is decimal.Decimal:
        return {"type": _SCALARS.get(hint, "number")}
    if hint in _FROM_TEXT:
        return {"type": "string", "format": _FROM_TEXT[hint][0]}
    fields = _fields(hint)
    properties = {name: schema_of(it, (*within, hint)) for name, (it, _) in fields.items()}
    required = [name for name, (_, is_required) in fields.items() if is_required]
    return {"type": "object", "properties": properties, "required": required} if fields else {}


def _fit(value: Any, hint: Any) -> Any:
    """Raises TypeError or ValueError."""
    origin, inner = get_origin(hint) or hint, get_args(hint)
    if origin is typing.Annotated:
        value = _fit(value, inner[0])
        if value is not None and not all(_LIMITS[name][1](value, it) for name, it in _limits(inner[1:])):
            raise ValueError
        return value
    if origin in _UNIONS:
        for choice in inner[:-1]:
            try:
                return _fit(value, choice)
            except (TypeError, ValueError, ArithmeticError):
                continue
        return _fit(value, inner[-1])
    if origin is typing.Literal:
        return inner[[getattr(it, "value", it) for it in inner].index(value)]
    if origin in _LISTS:
        items = [_fit(it, _item_hint(origin, inner)) for it in _of_type(value, list)]
        return origin(items) if origin in (tuple, set, frozenset) else items
    if origin in _MAPS:
        return {key: _fit(it, inner[1] if inner else Any) for key, it in _of_type(value, dict).items()}
    return _fit_class(value, hint) if isinstance(hint, type) else value


def _fit_class(value: Any, hint: Any) -> Any:
    if hint in (int, decimal.Decimal) and type(value) is float and value.is_integer():
        return hint(int(value))
    if hint in _SCALARS:
        return _of_type(value, *((int, float) if hint is float else (hint,)))
    if hint is decimal.Decimal:
        return decimal.Decimal(str(_of_type(value, int, float, str)))
    if hint in _FROM_TEXT:
        return _FROM_TEXT[hint][1](_of_type(value, str))
    if issubclass(hint, enum.Enum):
        return hint(value)
    if hasattr(hint, "model_validate"):
        return hint.model_validate(value)
    if not (fields := _fields(hint)):
        return value
    given = _of_type(value, dict)
    if any(is_required and name not in given for name, (_, is_required) in fields.items()):
        raise ValueError
    return hint(**{name: _fit(it, fields[name][0]) if name in fields else it for name, it in given.items()})


def _of_type(value: Any, *kinds: type) -> Any:
    if type(value) not in kinds:
        raise TypeError
    return value


def _item_hint(origin: Any, inner: tuple[Any, ...]) -> Any:
    is_mixed = origin is tuple and any(it not in (inner[0], ...) for it in inner)
    return inner[0] if inner and not is_mixed else Any


def _fields(hint: Any) -> dict[str, tuple[Any, bool]]:
    """Of a dataclass, a TypedDict or a pydantic model: each one's type, and whether it is required."""
    if hasattr(hint, "model_fields"):
        return {
            it.alias or name: (_annotated(it.annotation, it), it.is_required())
            for name, it in hint.model_fields.items()
        }
    if dataclasses.is_dataclass(hint):
        unset = dataclasses.MISSING
        return {
            it.name: (_resolved(it.type, hint), it.default is unset and it.default_factory is unset)
            for it in dataclasses.fields(hint)
            if it.init
        }
    if hasattr(hint, "__required_keys__"):
        annotations = hint.__annotations__.items()
        return {name: (_resolved(it, hint), name in hint.__required_keys__) for name, it in annotations}
    return {}


def _is_field(value: Any) -> bool:
    return type(value).__module__ == "pydantic.fields" and hasattr(value, "is_required")


def _annotated(hint: Any, field: Any) -> Any:
    return typing.Annotated[hint, field]


def _limits(notes: tuple[Any, ...]) -> list[tuple[str, Any]]:
    """Those that JSON can state, among what an `Annotated` says."""
    rules = [rule for note in notes for rule in (note.metadata if _is_field(note) else [note])]
    found = ((name, getattr(rule, name, None)) for rule in rules for name in _LIMITS)
    return [(name, limit) for name, limit in found if isinstance(limit, (int, float, str))]


def _resolved(annotation: Any, owner: Any) -> Any:
    """One at a time, so that a name imported only for type checkers spoils no other annotation."""
    if annotation is inspect.Parameter.empty:
        return Any
    names = getattr(inspect.unwrap(owner), "__globals__", None) or vars(
        sys.modules.get(owner.__module__, typing)
    )
    try:
        holder = types.SimpleNamespace(__annotations__={"it": annotation})
        return typing.get_type_hints(holder, names, include_extras=True)["it"]
    except Exception:
        return Any


def _is_subclass(hint: Any, base: type) -> bool:
    return get_origin(hint) is None and isinstance(hint, type) and issubclass(hint, base)


def _described(docstring: str, name: str) -> Json:
    """From a line in Google's style or Sphinx's, with the further-indented lines that follow it."""
    line = rf"^(?:( +){name}(?: \(.*?\))?|():param (?:\S+ )?{name}):\s+(.+(?:\n(?:\1|\2) +\S.*)*)"
    found = re.search(line, docstring, re.M)
    return {"description": " ".join(found[3].split())} if found else {}
