"""Makes sure that a regular expression or a JSON Schema will work, before any model is paid for."""

import json
from collections.abc import Collection
from difflib import get_close_matches
from functools import lru_cache
from typing import Any

from sparring_domain.suite.bad_input import dotted, quoted, suggestion

# Keywords that only describe, or that act through another. The last line is OpenAPI's and Gemini's.
_OTHER_KEYWORDS = frozenset(
    """$schema $id id $anchor $dynamicAnchor $recursiveAnchor $vocabulary $comment $defs definitions title
    description default examples deprecated readOnly writeOnly contentEncoding contentMediaType contentSchema
    then else minContains maxContains exclusiveMinimum exclusiveMaximum
    example nullable discriminator externalDocs xml propertyOrdering""".split()  # noqa: SIM905
)
_OF_ONE_DRAFT = ("dependencies", "dependentRequired", "dependentSchemas", "prefixItems", "const", "contains")


@lru_cache(maxsize=1024)
def regex_fault(pattern: str) -> str | None:
    from sparring_runtime.text.patterns import compile_pattern

    try:
        compile_pattern(pattern)
    except ValueError as error:
        cause = str(error)
        hint = "; RE2 has no look-around or back-references" * ("perl operator" in cause or "escape" in cause)
        return f"is not a valid regular expression: {cause[:120]}{hint}"
    return None


@lru_cache(maxsize=1024)
def schema_fault(schema_json: str) -> str | None:
    from jsonschema import Draft202012Validator, SchemaError, validators
    from referencing import Registry
    from referencing.jsonschema import DRAFT202012, specification_with

    schema: Any = json.loads(schema_json)
    if not isinstance(schema, dict | bool):
        return "is not a JSON Schema; use a map such as {type: object}"
    dialect = schema.get("$schema", "") if isinstance(schema, dict) else ""
    if not isinstance(dialect, str):
        return "is not a valid JSON Schema: $schema must be text"
    try:
        # Without formats, since patterns are for RE2 to judge and not for Python's engine.
        validator: Any = validators.validator_for(schema, Draft202012Validator)
        validator.check_schema(schema, format_checker=None)
        root = specification_with(dialect, default=DRAFT202012).create_resource(schema)
        return _fault_within(root, Registry().resolver_with_root(root), validator.VALIDATORS)
    except SchemaError as error:
        return (
            f"is not a valid JSON Schema: at {dotted(tuple(error.path)) or 'the top'}, {error.message[:160]}"
        )
    except (ValueError, TypeError, AttributeError, RecursionError) as error:
        return f"is not a valid JSON Schema: {str(error)[:160]}"


def _fault_within(resource: Any, resolver: Any, applied: Collection[str]) -> str | None:
    from referencing.exceptions import Unresolvable

    keywords = resource.contents if isinstance(resource.contents, dict) else {}
    if fault := _ignored_keyword(keywords, applied):
        return fault
    for reference in (keywords[key] for key in ("$ref", "$dynamicRef") if key in keywords):
        try:
            resolver.lookup(reference)
        except Unresolvable:
            return (
                f"refers to {quoted(reference)}, which is not in the schema; nothing is fetched from outside"
            )
    for pattern in (keywords.get("pattern"), *keywords.get("patternProperties", ())):
        if pattern and (fault := regex_fault(pattern)):
            return f"has a pattern that {fault}"
    faults = (
        _fault_within(inner, resolver.in_subresource(inner), applied) for inner in resource.subresources()
    )
    return next(filter(None, faults), None)


def _ignored_keyword(keywords: Collection[str], applied: Collection[str]) -> str | None:
    """The standard ignores what it does not know, so a slip would let every reply pass."""
    known = sorted({*applied, *_OTHER_KEYWORDS})
    for key in keywords:
        if key in known or key.startswith("x-"):
            continue
        if key in _OF_ONE_DRAFT:
            return f"has the keyword {quoted(key)}, which its draft ignores; name another draft in $schema"
        is_slip = get_close_matches(key[:255].lower(), [it.lower() for it in applied], 1, 0.75)
        if is_slip or not any(it in applied for it in keywords):
            advice = suggestion(key, applied) if is_slip else "; put fields under properties"
            return f"has the unknown keyword {quoted(key)} (begin your own with x-){advice}"
    return None
