"""A promptfoo test as cases, whose `vars` fill in the prompts."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any

from sparring_domain.converters.draft import Draft, Map
from sparring_domain.converters.promptfoo.assertions import Converter
from sparring_domain.converters.promptfoo.files import FILE, CannotCarry, existing, loaded
from sparring_domain.converters.promptfoo.prompts import Prompt
from sparring_domain.converters.promptfoo.reading import Test
from sparring_domain.converters.promptfoo.templates import (
    BRACES,
    Placeholders,
    as_text,
    literal,
    pieces,
    render,
    value_of,
    variable_of,
)
from sparring_domain.suite import limits
from sparring_domain.suite.bad_input import quoted
from sparring_domain.suite.case_names import short_name
from sparring_domain.suite.files.decoding import read_text
from sparring_runtime.text import json_text, map_strings, pack

ANY_REPLY = {"type": "regex", "value": r"\S"}
# With these, what the assertions looked at, or how they counted, is not what we would have.
_CHANGE_THE_RESULT = {"transform", "postprocess", "transformVars", "storeOutputAs"}
_CHANGE_THE_RESULT |= {"provider", "provider_output", "assert_scoring_function"}
_USED_OPTIONS = ("prefix", "suffix", "repeat", "disableVarExpansion", "disableDefaultAsserts", "provider")
_NOT_TEXT = re.compile(r"(?i)\.(pdf|png|jpe?g|gif|webp|bmp|tiff?|svg|avif|heic|mp[34]|wav|ogg|webm|mov|m4a)$")
_NOT_USED = "nothing uses {}; a sheet's assertions are under __expected"
_MESSAGES = re.compile(r'\s*(\[\s*\{\s*"role"|- role:)')
_PLACEHOLDER = re.compile(r"\{\{(\w+)\}\}")


def add_cases(
    draft: Draft, test: Test, placeholders: Placeholders, prompts: list[Prompt], lost: list[Map]
) -> None:
    """Every case gets the checks in `lost`."""
    checks, needed = [*lost, *_unknown_keys(draft, test)], needs(prompts)
    try:
        rows = _combinations(draft, test)
    except CannotCarry as error:
        checks.append(draft.todo(test.place, f"the variables {json_text(test.vars)}", str(error)))
        rows = [test.vars]
    each = [_expectations(draft, test, partial(render, variables=row)) for row in rows]
    # The assertions keep their placeholders if that comes to the same.
    template = _expectations(Draft(draft.file), test, _with_plain_placeholders)
    is_same = all(_filled_in(template, row) == found for row, found in zip(rows, each, strict=True))
    is_template = is_same and not _has_filled_pattern(template)
    used = needed | set(_PLACEHOLDER.findall(json_text(template)) if is_template else ())
    values = [_values(draft, test, row, placeholders, used) for row in rows]
    if not (checks or any(each[0].values())):
        checks.append(_in_place_of_assertions(draft, test, needed))
    else:
        for name in _unused_expectations(test, needed):
            draft.note(test.place, _NOT_USED.format(quoted(name)))
    are_empty = [any(not _filled_in(it.message, row) for it in prompts) for row in values]
    if is_template and not any(are_empty) and (together := _as_lists(values)) is not None:
        _add(draft, test, _name(test, values, needed), together, template, checks)
        return
    varied = [key for key, it in values[0].items() if any(row.get(key) != it for row in values)]
    for row, found, is_empty in zip(values, each, are_empty, strict=True):
        name = _name(test, [row], needed)
        if varied and test.description:
            name += f" [{', '.join(f'{key}={as_text(row.get(key))}' for key in varied)}]"
        keys, unsent = template if is_template else _escaped(found, row), []
        if is_empty:
            keys = {"initial_message": "(empty)"} | keys
            unsent = [draft.todo(test.place, "an empty prompt", "an empty message cannot be sent")]
        _add(draft, test, name, row, keys, [*checks, *unsent])


def needs(prompts: list[Prompt]) -> set[str]:
    return set(_PLACEHOLDER.findall("".join(it.message + it.system for it in prompts)))


def _unused_keys(test: Test) -> Map:
    return {key: it for key, it in test.options.items() if it and key not in _USED_OPTIONS} | test.others


def _unknown_keys(draft: Draft, test: Test) -> Iterator[Map]:
    """Notes each, and gives a todo for one that looks like misspelt assertions."""
    for key, value in _unused_keys(test).items():
        if key.startswith(("assert", "expect")) and key not in _CHANGE_THE_RESULT:
            yield draft.todo(test.place, f"{key}: {json_text(value)}", f"{quoted(key)} is not known")
        else:
            draft.note(test.place, f"a test's {quoted(key)} is left out")
    if any(it.metric for _, it in test.assertions):
        draft.note(None, "named metrics are left out; results are grouped by tags")


def _expectations(draft: Draft, test: Test, fill: Callable[[str], str]) -> Map:
    changed = sorted(_CHANGE_THE_RESULT & _unused_keys(test).keys())
    why_lost = f"a test's {changed[0]} is not carried over" if changed else ""
    converter = Converter(draft, fill, why_lost, has_rubric_prompt=bool(test.options.get("rubricPrompt")))
    found = converter.convert(test.assertions, test.threshold, test.place)
    outcomes = [it for it in found if isinstance(it, str)]
    return {"expected_outcomes": outcomes, "checks": [it for it in found if isinstance(it, dict)]}


def _unused_expectations(test: Test, needed: set[str]) -> list[str]:
    """Variables such as `Expected`, whose writer may take them for assertions."""
    asserted = json_text([it.model_dump() for _, it in test.assertions])
    named = (name for name, value in test.vars.items() if value and name.lower().startswith("expected"))
    return [name for name in named if name not in needed and name not in asserted]


def _in_place_of_assertions(draft: Draft, test: Test, needed: set[str]) -> Map:
    if names := _unused_expectations(test, needed):
        what = f"{names[0]}: {as_text(test.vars[names[0]])}"
        return draft.todo(test.place, what, _NOT_USED.format(quoted(names[0])))
    draft.note(test.place, "a test that asserts nothing passes on any reply that is not empty")
    return dict(ANY_REPLY)


def _add(draft: Draft, test: Test, name: str, variables: Map, expected: Map, checks: list[Map]) -> None:
    rest = {"checks": checks, "metadata": test.metadata, "repetitions": test.options.get("repeat")}
    rest = _escaped(rest, variables)
    if variables and "{{" in name:
        name = name.replace("{{", "{ {")
    checks = [*expected["checks"], *rest.pop("checks")]
    draft.add_case(name, {"vars": variables} | expected | {"checks": checks} | rest)


def _escaped(value: Map, variables: Map) -> Any:
    """Adds the variable that this needs. A case with none is not filled in."""
    if not variables or (escaped := map_strings(value, literal)) == value:
        return value
    variables[BRACES] = "{{"
    return escaped


def _with_plain_placeholders(template: str) -> str:
    return "".join(text + (it and f"{{{{{it}}}}}") for text, it in pieces(template))


def _filled_in(template: Any, row: Map) -> Any:
    """As a suite would. A placeholder that it could not fill makes this differ from what promptfoo has."""

    def fill(text: str) -> str:
        if "{{" in _PLACEHOLDER.sub("", text) or any(it not in row for it in _PLACEHOLDER.findall(text)):
            return "\0"
        return _PLACEHOLDER.sub(lambda found: as_text(row[found[1]]), text)

    return map_strings(template, fill)


def _has_filled_pattern(value: Any) -> bool:
    """A suite escapes what it fills into a pattern, and promptfoo does not."""
    if isinstance(value, dict):
        is_pattern = value.get("type") in ("regex", "json_schema", "contains_json")
        return "{{" in json_text(value.get("value")) if is_pattern else _has_filled_pattern([*value.values()])
    return isinstance(value, list) and any(map(_has_filled_pattern, value))


def _combinations(draft: Draft, test: Test) -> list[Map]:
    """A list of texts gives a test for each, and so does a glob. Any other list is one value."""
    choices, folder = {}, draft.folder
    for name, value in test.vars.items():
        is_many = isinstance(value, list) and value and isinstance(value[0], str)
        if test.options.get("disableVarExpansion"):
            choices[name] = [_content(value, folder)]
        elif isinstance(value, str) and value.startswith(FILE):
            choices[name] = [_content(FILE + pack(it), "") for it in existing(value, folder)]
        else:
            choices[name] = [_content(it, folder) for it in value] if is_many else [_content(value, folder)]
    if math.prod(map(len, choices.values())) + len(draft.cases) > limits.CASES_FROM_VARS:
        draft.problems.add(test.place, f"would make more cases than the limit of {limits.CASES_FROM_VARS:,}")
        draft.problems.raise_any()
    return [_resolved(dict(zip(choices, it, strict=True))) for it in product(*choices.values())]


def _content(value: Any, folder: str) -> Any:
    if not isinstance(value, str):
        return value
    if value.startswith("package:") or (value.startswith(FILE) and _NOT_TEXT.search(value)):
        raise CannotCarry("a variable that is code, a PDF or media is not filled in; see attachments")
    if value.startswith(FILE) and value.lower().endswith((".yaml", ".yml")):
        return json_text(loaded(value, folder))
    if value.startswith(FILE):
        return pack(read_text(existing(value, folder)[0])).strip()
    return value.removesuffix("\n")


def _resolved(row: Map) -> Map:
    """A value may use the other variables. One that names an unknown variable stays as typed."""
    for _ in range(5):
        for name, value in row.items():
            if isinstance(value, str) and "{{" in value and len(value) < limits.FILE_BYTES >> 10:
                with suppress(CannotCarry):
                    if {variable_of(it) for _, it in pieces(value) if it} <= row.keys() - {name}:
                        row[name] = render(value, row)
    return row


def _values(draft: Draft, test: Test, row: Map, placeholders: Placeholders, used: set[str]) -> Map:
    """The test's own that a placeholder could name, and one for each placeholder of the prompts."""
    values = {name: it for name, it in row.items() if not isinstance(it, dict | list) and it != ""}
    for name in sorted(used):
        expression = placeholders.expressions.get(name, name)
        if name == BRACES:
            values[name] = "{{"
        elif name in ("prompt_prefix", "prompt_suffix"):
            values[name] = render(as_text(test.options.get(name.removeprefix("prompt_"))), row)
        else:
            if (value := value_of(expression, row)) is None and variable_of(expression) not in row:
                draft.note(test.place, f"{{{{{expression}}}}} has no value, and is empty as in promptfoo")
            if _MESSAGES.match(as_text(value)):
                draft.note(test.place, f"{{{{{expression}}}}} holds chat messages, and is sent as text")
            values[name] = value
    return {name: it if type(it) in (int, bool) else as_text(it) for name, it in values.items()}


def _as_lists(rows: list[Map]) -> Map | None:
    """One map whose lists give just these rows."""
    if any(row.keys() != rows[0].keys() for row in rows):
        return None
    lists = {name: list({json_text(row[name]): row[name] for row in rows}.values()) for name in rows[0]}
    if not len(rows) == len(set(map(json_text, rows))) == math.prod(map(len, lists.values())):
        return None
    return {name: it if len(it) > 1 else it[0] for name, it in lists.items()}


def _name(test: Test, rows: list[Map], needed: set[str]) -> str:
    """With no description, by the values that all its rows share."""
    shared = {key: it for key, it in rows[0].items() if all(row[key] == it for row in rows)}
    own = [as_text(it) for key, it in shared.items() if key in needed - {BRACES} and as_text(it).strip()]
    return test.description.strip() or ", ".join(short_name(it, 60) for it in own) or "Test"
