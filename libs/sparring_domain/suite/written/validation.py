"""Validates a written value, and says what is wrong with it in the writer's terms."""

from collections.abc import Sequence
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from sparring_domain.kind_key import KindKey
from sparring_domain.suite.bad_input import KeyPath, Location, one_of, quoted, suggestion
from sparring_domain.suite.files.scalars import UnquotedScalar
from sparring_domain.suite.problems import Problems

M = TypeVar("M", bound=BaseModel)

_SHAPES = {
    "string_type": "text",
    "list_type": "a list",
    "dict_type": "a map of keys to values",
    "model_type": "a map of keys to values",
}
_VALUES = {
    "int": "a whole number",
    "float": "a number",
    "finite": "a finite number",
    "bool": "true or false",
}
_BOUNDS = {"ge": "at least", "gt": "more than", "le": "at most"}


def validate(
    model: type[M], value: Any, place: Location, problems: Problems, folders: Sequence[str] = ()
) -> M | None:
    """The model, or None with every fault added to `problems`. Relative paths start from `folders`."""
    try:
        return model.model_validate(value, context=folders)
    except ValidationError as error:
        faults = error.errors(include_url=False)
    for fault in faults:
        raised = fault.get("ctx", {}).get("error")
        at = place.at(*fault["loc"], *getattr(raised, "keys", ()))
        cause = str(raised) if fault["type"] == "value_error" else _cause(fault, model)
        problems.add(at, cause if at.path else f"this entry {cause}")
    return None


def _cause(fault: ErrorDetails, model: type[BaseModel]) -> str:
    kind, value, details = fault["type"], fault["input"], fault.get("ctx", {})
    if kind == "missing":
        return "is missing"
    if kind == "extra_forbidden":
        known = list(_model_at(model, fault["loc"][:-1]).model_fields)
        return "is not a known key" + (suggestion(str(fault["loc"][-1]), known) or f"; use {one_of(known)}")
    if kind in _SHAPES:
        # The value is not shown: it may be a secret in the wrong place.
        colon = '; text that holds ": " or starts with { needs quotes' * (
            kind == "string_type" and isinstance(value, dict)
        )
        return f"is {_shape(value)}; use {_SHAPES[kind]}{colon}"
    shown = _shape(value) if isinstance(value, dict | list) else _typed(value)
    if kind == "literal_error":
        return f"is {shown}; use " + str(details["expected"]).replace("'", '"')
    if wanted := _VALUES.get(kind.partition("_")[0]):
        return f"is {shown}; use {wanted}"
    for bound, words in _BOUNDS.items():
        if bound in details:
            return f"is {shown}; use {words} {int(details[bound]):,}"
    return f"is not valid: {fault['msg']}"


def _typed(value: Any) -> str:
    return value[:40] if isinstance(value, UnquotedScalar) else quoted(value)


def _shape(value: Any) -> str:
    if value is None:
        return "empty"
    if isinstance(value, bool) or (isinstance(value, UnquotedScalar) and value in ("true", "false")):
        return str(value).lower()
    shapes: dict[type, str] = {dict: "a map", list: "a list", str: "text"}
    return shapes.get(type(value), "a number")


def _model_at(model: type[BaseModel], path: KeyPath) -> type[BaseModel]:
    for key in path:
        if key in model.model_fields:
            field = model.model_fields[str(key)]
            of_kinds = (it.annotation for it in field.metadata if isinstance(it, KindKey))
            model = _model_in(next(of_kinds, field.annotation)) or model
    return model


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)
