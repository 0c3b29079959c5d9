"""Validates a written value, and says what is wrong with it in the writer's terms."""

from collections.abc import Sequence
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from sparring_domain.kind_key import KindKey
from sparring_domain.suite.bad_input import Fault, KeyPath, Location, one_of, suggestion
from sparring_domain.suite.files.scalars import UnquotedScalar, as_typed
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
    valid, faults = validated(model, value, folders)
    for path, cause in faults:
        problems.add(place.at(*path), cause if place.path or path else f"this entry {cause}")
    return valid


def validated(model: type[M], value: Any, folders: Sequence[str] = ()) -> tuple[M | None, list[Fault]]:
    """The model, or None and its faults."""
    try:
        return model.model_validate(value, context=folders), []
    except ValidationError as error:
        return None, [_fault(it, model) for it in error.errors(include_url=False)]


def _fault(error: ErrorDetails, model: type[BaseModel]) -> Fault:
    raised = error.get("ctx", {}).get("error")
    cause = str(raised) if error["type"] == "value_error" else _cause(error, model)
    return (*error["loc"], *getattr(raised, "keys", ())), cause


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
    shown = _shape(value) if isinstance(value, dict | list) else as_typed(value)
    if kind == "literal_error":
        return f"is {shown}; use " + str(details["expected"]).replace("'", '"')
    if wanted := _VALUES.get(kind.partition("_")[0]):
        return f"is {shown}; use {wanted}"
    for bound, words in _BOUNDS.items():
        if bound in details:
            return f"is {shown}; use {words} {int(details[bound]):,}"
    return f"is not valid: {fault['msg']}"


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
