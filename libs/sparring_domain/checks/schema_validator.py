"""A JSON Schema validator that fetches nothing, and runs every pattern on RE2."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import Any

from jsonschema import Draft202012Validator, SchemaError, ValidationError, validators
from jsonschema.protocols import Validator
from referencing import Registry
from referencing.jsonschema import DRAFT202012, specification_with

from sparring_domain.checks.regex import matcher
from sparring_domain.judging.excerpt import quote, shorten

_Schema = dict[str, Any]
_Errors = Iterator[ValidationError]
_matcher = partial(matcher, ascii_words=True)


def confined_validator(schema: Any) -> Validator:
    """Raises ValueError for a schema that is malformed. Changes `schema`."""
    if not isinstance(schema, dict | bool):
        raise ValueError("its value must be a JSON Schema")
    dialect = str(schema.get("$schema", "")) if isinstance(schema, dict) else ""
    draft: Any = validators.validator_for({"$schema": dialect}, default=Draft202012Validator)
    try:
        # The draft's own format checker would try patterns on Python's engine, whose syntax differs.
        draft.check_schema(schema, format_checker=None)
    except SchemaError as error:
        raise ValueError(f"its schema is invalid at {error.json_path}: {shorten(error.message)}") from None
    _confine(schema, dialect)
    keywords = {
        "multipleOf": _multiple_of,
        "pattern": _pattern,
        "patternProperties": _pattern_properties,
        "additionalProperties": _additional_properties,
    }
    # An empty registry has no way to retrieve a reference.
    confined: Validator = validators.extend(draft, keywords)(schema, registry=Registry())  # type: ignore[no-untyped-call]
    return confined


def _confine(schema: Any, dialect: str) -> None:
    specification = specification_with(dialect, default=DRAFT202012)
    used: set[str] = set()
    unvisited = [schema]
    while unvisited:
        part = unvisited.pop()
        if not isinstance(part, dict):
            continue
        # On meeting `$schema`, the library would go back to its own validator, without our keywords.
        part.pop("$schema", None)
        used.update(part)
        for pattern in (part.get("pattern", ""), *part.get("patternProperties", ())):
            _matcher(pattern)
        unvisited.extend(specification.subresources_of(part))
    if {"unevaluatedProperties", "patternProperties"} <= used:
        # The library runs this pair on Python's backtracking engine, with no hook to replace it.
        raise ValueError("patternProperties cannot go with unevaluatedProperties; use additionalProperties")


def _multiple_of(validator: Any, step: float, instance: Any, schema: _Schema) -> _Errors:
    """By the numbers as they were written: in binary fractions, 19.99 is no multiple of 0.01."""
    if validator.is_type(instance, "number") and Fraction(str(instance)) % Fraction(str(step)):
        yield ValidationError(f"{instance} is not a multiple of {step}")


def _pattern(validator: Any, pattern: str, instance: Any, schema: _Schema) -> _Errors:
    if isinstance(instance, str) and not _matcher(pattern)(instance):
        yield ValidationError(f"{quote(instance)} does not match {quote(pattern)}")


def _pattern_properties(validator: Any, patterns: _Schema, instance: Any, schema: _Schema) -> _Errors:
    if isinstance(instance, dict):
        for pattern, rule in patterns.items():
            for key in filter(_matcher(pattern), instance):
                yield from validator.descend(instance[key], rule, path=key, schema_path=pattern)


def _additional_properties(validator: Any, rule: Any, instance: Any, schema: _Schema) -> _Errors:
    if not isinstance(instance, dict):
        return
    patterns = [_matcher(pattern) for pattern in schema.get("patternProperties", ())]
    for key, value in instance.items():
        if key in schema.get("properties", ()) or any(matches(key) for matches in patterns):
            continue
        if rule is False:
            yield ValidationError(f"the property {quote(key)} is not allowed")
        else:
            yield from validator.descend(value, rule, path=key)
