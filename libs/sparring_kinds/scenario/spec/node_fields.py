"""What the `data` of every kind of node shares, and the kinds of value in it."""

import json
import re
from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    AliasChoices,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    model_validator,
)

from sparring_domain.suite.bad_input import quoted
from sparring_domain.suite.files.scalars import UnquotedScalar, json_value
from sparring_kinds.scenario.spec.expressions import SCRIPT_GLOBALS
from sparring_kinds.scenario.spec.templates import names_in
from sparring_runtime.text import json_text, load_json

# A key of the node's data, and a variable that it reads.
VariableRead = tuple[str, str]


class NodeData(BaseModel):
    """Unknown keys are the editor's. It leaves a field that was cleared as "" or null."""

    model_config = ConfigDict(
        extra="ignore", defer_build=True, allow_inf_nan=False, hide_input_in_errors=True
    )

    @model_validator(mode="before")
    @classmethod
    def _without_cleared(cls, data: Any) -> Any:
        return (
            {key: it for key, it in data.items() if it not in (None, "")} if isinstance(data, dict) else data
        )

    def reads(self) -> Iterator[VariableRead]:
        return iter(())

    def sets(self) -> list[str]:
        return []

    def script(self) -> tuple[str, str, str] | None:
        """The key that holds it, its language and its source."""
        return None


def placeholders(**templates: Any) -> Iterator[VariableRead]:
    for key, template in templates.items():
        text = template if isinstance(template, str) else json.dumps(template, ensure_ascii=False)
        yield from ((key, name) for name in names_in(text))


def aliased(*keys: str, default: Any = "") -> Any:
    return Field(default, validation_alias=AliasChoices(*keys))


def as_typed(value: Any) -> Any:
    """Parsed JSON as a file's reader gives it, which is what the rules of a suite expect."""
    if isinstance(value, dict):
        return {key: as_typed(item) for key, item in value.items()}
    if isinstance(value, list):
        return [as_typed(item) for item in value]
    return UnquotedScalar(json_text(value)) if isinstance(value, bool | int | float) else value


def _variable(name: str) -> str:
    name = name.strip().removeprefix("{{").removesuffix("}}").strip()
    if name and not re.fullmatch(r"[^\W\d][\w-]*", name):
        raise ValueError(
            f"is {quoted(name)}; a variable's name has letters, digits and _, and no digit first"
        )
    if name in SCRIPT_GLOBALS:
        raise ValueError(f"is {quoted(name)}, which scripts are given; choose another name")
    return name


def _separated(names: Any) -> Any:
    return [name.strip() for name in names.split(",") if name.strip()] if isinstance(names, str) else names


def _map(written: Any) -> Any:
    """An editor's text box gives a map as JSON text."""
    if not isinstance(written, str):
        return json_value(written)
    try:
        return load_json(written)
    except ValueError:
        raise ValueError('is not a map; write JSON such as {"name": "{{other}}"}') from None


def _assignments(written: Any) -> Any:
    """Also as an editor's rows, each with a name and a value."""
    given = _map(written)
    if not isinstance(given, list):
        return given
    rows = [row for row in given if isinstance(row, dict) and "value" in row]
    names = [row.get("name") or row.get("key") or row.get("variable") for row in rows]
    if len(rows) < len(given) or not all(isinstance(name, str) for name in names):
        raise ValueError("is a list, so each item needs a name and a value")
    return {name: row["value"] for name, row in zip(names, rows, strict=True)}


def _language(word: Any) -> Any:
    word = _lower(word)
    return {"js": "javascript", "py": "python"}.get(word, word) if isinstance(word, str) else word


def _lower(word: Any) -> Any:
    return word.strip().lower() if isinstance(word, str) else word


Lower = BeforeValidator(_lower)
Language = Annotated[Literal["python", "javascript"], BeforeValidator(_language)]
Separated = BeforeValidator(_separated)
VariableName = Annotated[str, AfterValidator(_variable)]
VariableNames = Annotated[list[VariableName], Separated]
FromText = BeforeValidator(_map)
Assignments = Annotated[dict[VariableName, Any], BeforeValidator(_assignments)]
