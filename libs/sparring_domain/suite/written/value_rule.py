"""A rule for a JSON value, for where no one value is the right one."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, PlainValidator, model_validator

from sparring_domain.checks.value_rules import ISO_DATE, values_at
from sparring_domain.suite.files.scalars import JSON_LITERAL, UnquotedScalar, json_value
from sparring_domain.suite.written.fields import ErrorAtKey, Json, Text, Written
from sparring_domain.suite.written.patterns import regex_fault
from sparring_providers.models.errors import CallFailed
from sparring_runtime.text import json_text


def finite_number(value: Any) -> Any:
    """A whole number stays one."""
    if isinstance(value, str) and JSON_LITERAL.fullmatch(value):
        value = json_value(UnquotedScalar(value))
    if type(value) not in (int, float) or not abs(value) < 1e300:
        raise ValueError("must be a number, such as 1200.5")
    return value


def _bound(value: Any) -> Any:
    if isinstance(value, str) and ISO_DATE.match(value):
        return str(value)
    try:
        return finite_number(value)
    except ValueError:
        raise ValueError("must be a number, or a date such as 2026-03-15") from None


def _pattern(pattern: str) -> str:
    if fault := regex_fault(pattern):
        raise ValueError(fault)
    return pattern


def _path(path: str) -> str:
    try:
        values_at(path, None)
    except CallFailed:
        raise ValueError("is not a valid JSONPath; write it as items[0].price") from None
    return path


Bound = Annotated[Any, PlainValidator(_bound, json_schema_input_type=float | str)]
JsonPathText = Annotated[Text, AfterValidator(_path)]


class ValueRule(Written):
    """What a value must be like. Each part that is given must hold."""

    pattern: Annotated[Text, AfterValidator(_pattern)] | None = Field(
        None, description="A regular expression that matches somewhere in the text or number."
    )
    min: Bound = Field(None, description="The least number, or the first ISO date.")
    max: Bound = Field(None, description="The greatest number, or the last ISO date.")
    subset: Json = Field(None, description="Keys or items that it must have, at any depth, among others.")
    one_of: list[Json] | None = Field(None, description="Values of which it must equal one.")

    @model_validator(mode="after")
    def _can_be_met_and_missed(self) -> Self:
        if not self.model_fields_set:
            raise ValueError("is empty; give pattern, min, max, subset or one_of")
        if self.one_of == []:
            raise ErrorAtKey("one_of", "is empty")
        if self.subset is not None and not isinstance(self.subset, dict | list):
            raise ErrorAtKey("subset", "must be a map or a list")
        if self.min is not None and self.max is not None:
            if isinstance(self.min, str) != isinstance(self.max, str):
                raise ErrorAtKey("max", "must be of the same kind as min: two numbers, or two dates")
            if (self.min[: len(self.max)] if isinstance(self.min, str) else self.min) > self.max:
                raise ErrorAtKey("max", "is less than min")
        return self


def _has_paths(rules: dict[str, ValueRule]) -> dict[str, ValueRule]:
    for path in rules:
        try:
            _path(path)
        except ValueError as error:
            raise ErrorAtKey(path, str(error)) from None
    return rules


ValueRules = Annotated[dict[str, ValueRule], AfterValidator(_has_paths)]


def rules_json(rules: dict[str, ValueRule] | None) -> str:
    written = {path: rule.model_dump(exclude_none=True) for path, rule in (rules or {}).items()}
    return json_text(written) if written else ""
