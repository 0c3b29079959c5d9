"""A check, which is decided in code."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, model_validator

from sparring.v1 import suite_pb2 as pb
from sparring_domain.suite.files.scalars import JSON_LITERAL, Bare, json_value
from sparring_domain.suite.names import CHECK_TYPES, LIMIT_CHECKS, TEXT_CHECKS
from sparring_domain.suite.written.fields import AtKey, Number, Written, optional_json, python_function
from sparring_domain.suite.written.patterns import regex_fault, schema_fault
from sparring_runtime.text import json_text

if TYPE_CHECKING:
    CheckType = str
else:
    CheckType = Literal[CHECK_TYPES]


class Check(Written):
    """A rule that is decided in code, with no model."""

    type: CheckType
    value: Any = Field(
        None, description="The text, pattern, schema, limit or file.py:function to check with."
    )
    scope: Literal["last", "all", "any"] = Field("last", description="Which replies of the agent count.")
    mode: Literal["includes", "ordered", "exact"] | None = Field(None, description="For tool_calls.")
    ignore_case: bool = False
    threshold: Annotated[float, Field(gt=0, le=1), Number] | None = Field(
        None, description="For similarity: the least cosine that passes. 0.75 when left out."
    )

    @model_validator(mode="after")
    def _fits_its_type(self, info: ValidationInfo) -> Self:
        if self.mode and self.type != "tool_calls":
            raise AtKey("mode", "is only for a tool_calls check")
        if self.ignore_case and self.type not in TEXT_CHECKS:
            raise AtKey("ignore_case", f"is only for these checks: {', '.join(TEXT_CHECKS)}")
        if self.threshold is not None and self.type != "similarity":
            raise AtKey("threshold", "is only for a similarity check")
        try:
            self.value = _value(self.type, self.value, info)
        except ValueError as error:
            raise AtKey("value", str(error)) from None
        return self

    def message(self) -> pb.Check:
        return pb.Check(
            type=self.type,
            value_json=optional_json(self.value),
            scope=self.scope,
            mode=(self.mode or "includes") if self.type == "tool_calls" else "",
            ignore_case=self.ignore_case,
            threshold=self.threshold,
        )


def _value(kind: str, value: Any, info: ValidationInfo) -> Any:
    if kind == "tool_calls":
        if value is not None:
            raise ValueError("is not used by tool_calls, which compares with the case's expected_tool_calls")
        return None
    if value is None:
        raise ValueError(f"is missing; a {kind} check needs one")
    if kind in LIMIT_CHECKS:
        limit = json_value(Bare(value)) if isinstance(value, str) and JSON_LITERAL.fullmatch(value) else None
        if limit is None or isinstance(limit, bool) or not 0 <= limit < 1e18:
            raise ValueError("must be a number, 0 or more")
        return limit
    if kind == "json_schema":
        schema = json_value(value)
        if fault := schema_fault(json_text(schema)):
            raise ValueError(fault)
        return schema
    if not isinstance(value, str):
        raise ValueError("must be text; put it in quotes, and use one check for each text")
    if (not value and kind != "equals") or (kind == "similarity" and value.isspace()):
        raise ValueError("is empty")
    if kind == "regex" and (fault := regex_fault(value)):
        raise ValueError(fault)
    return python_function(value, info) if kind == "python" else str(value)
