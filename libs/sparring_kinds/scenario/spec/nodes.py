"""The `data` of each kind of node, under LangEval's keys."""

import re
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, SerializerFunctionWrapHandler, field_serializer, model_validator

from sparring_domain.checks.check import AnyCheck, Check, local_only_fault
from sparring_domain.suite.bad_input import one_of, quoted
from sparring_domain.suite.files.scalars import json_value
from sparring_domain.suite.written.fields import Amount, ErrorAtKey, Text, Texts, short_for
from sparring_domain.suite.written.patterns import regex_fault
from sparring_kinds.scenario.spec.expressions import free_names, language_of, script_of
from sparring_kinds.scenario.spec.node_fields import (
    Assignments,
    Language,
    Lower,
    NodeData,
    Separated,
    VariableName,
    VariableNames,
    VariableRead,
    aliased,
    placeholders,
)
from sparring_kinds.scenario.spec.templates import as_text
from sparring_kinds.scenario.spec.tool_node import Tool
from sparring_providers.sandbox import SECONDS

SENTIMENTS = ("positive", "negative", "neutral")
_LONGEST_WAIT_SECONDS = 3600
_MILLISECOND_KEYS = ("duration_ms", "durationMs", "ms")
_ASSIGNMENT_KEYS = ("variables", "transformSpec", "set", "assignments", "mappings")
_CHECK_KEYS = ("type", "value", "scope", "mode", "ignore_case", "threshold")
_TEXT_CHECKS = ("equals", "contains", "not_contains", "contains_words", "starts_with", "similarity")
_SECONDS_IN = {"ms": 0.001, "s": 1, "m": 60, "min": 60}


class Start(NodeData):
    # A case's `user_context` replaces those of the same name.
    variables: Assignments = Field(default_factory=dict)

    def sets(self) -> list[str]:
        return list(self.variables)


class End(NodeData):
    passed: bool | None = None
    output: Annotated[str, BeforeValidator(lambda it: as_text(json_value(it)))] = aliased("outputTemplate")

    def reads(self) -> Iterator[VariableRead]:
        return placeholders(outputTemplate=self.output)


class Persona(NodeData):
    name: str = ""
    role: str = ""
    description: str = ""
    prompt: str = aliased("prompt", "instructions")

    @model_validator(mode="before")
    @classmethod
    def _as_in_a_case(cls, data: Any) -> Any:
        given = data.get("persona") if isinstance(data, dict) else None
        if isinstance(given, dict):
            return {"role": given.get("type")} | given | data
        return {"description": given} | data if given else data

    def reads(self) -> Iterator[VariableRead]:
        return placeholders(name=self.name, role=self.role, description=self.description, prompt=self.prompt)


class Task(NodeData):
    instruction: Text = aliased("instruction", "prompt", default=...)
    # Without it, a persona puts the instruction if there is one, and a model to play it.
    mode: Annotated[Literal["as_written", "persona"], Lower] | None = None
    output_variable: VariableName = aliased("output_variable", "outputVar")

    def reads(self) -> Iterator[VariableRead]:
        return placeholders(instruction=self.instruction)

    def sets(self) -> list[str]:
        return [self.output_variable]


class Condition(NodeData):
    logic: Annotated[Literal["keyword", "expression", "sentiment", "llm_judge"], Lower] = aliased(
        "logicType", default="keyword"
    )
    value: str = aliased("conditionValue", "keyword", "sentiment", "value", "condition")
    keywords: Annotated[Texts, Separated] = Field(default_factory=list)
    pattern: str = ""
    # Looked at in place of the agent's latest reply.
    variable: VariableName = ""
    expression: str = ""
    language: Language = "python"
    criteria: str = aliased("judgeCriteria", "criteria", "prompt", "question")

    @model_validator(mode="after")
    def _has_what_its_logic_needs(self) -> Self:
        if self.logic == "keyword":
            if not (self.value.strip() or self.keywords or self.pattern):
                raise ErrorAtKey(
                    "conditionValue", "is missing; give the text to look for, keywords or a pattern"
                )
            if self.pattern and (fault := regex_fault(self.pattern)):
                raise ErrorAtKey("pattern", fault)
        elif self.logic == "expression":
            self.expression = self.expression.strip() or self.value.strip()
            if not self.expression:
                raise ErrorAtKey("expression", "is missing")
            if "language" not in self.model_fields_set:
                self.language = language_of(self.expression)
            try:
                self.script()
            except ValueError as error:
                raise ErrorAtKey("expression", str(error)) from None
        elif self.logic == "sentiment":
            self.value = self.value.strip().lower() or SENTIMENTS[0]
            if self.value not in SENTIMENTS:
                raise ErrorAtKey("conditionValue", f"is {quoted(self.value)}; use {one_of(SENTIMENTS)}")
        elif not (criteria := self.criteria.strip() or self.value.strip()):
            raise ErrorAtKey("judgeCriteria", "is missing; say what the model is to decide")
        else:
            self.criteria = criteria
        return self

    @property
    def needs_model(self) -> bool:
        return self.logic in ("sentiment", "llm_judge")

    def reads(self) -> Iterator[VariableRead]:
        if self.logic == "expression":
            yield from placeholders(expression=self.expression)
            yield from (("expression", name) for name in free_names(self.language, self.expression))
        elif self.logic == "llm_judge":
            yield from placeholders(judgeCriteria=self.criteria)
        else:
            yield from placeholders(conditionValue=self.value, keywords=self.keywords)
            yield from [("variable", self.variable)] if self.variable else ()

    def script(self) -> tuple[str, str, str] | None:
        if self.logic != "expression":
            return None
        return "expression", self.language, script_of(self.language, self.expression)


class ChosenMetric(NodeData):
    metric: Text = aliased("metric", "id", "name", default=...)
    rubric: str = ""
    weight: Amount | None = None


def _no_python(check: Any) -> Any:
    if isinstance(check, dict) and check.get("type") == "python":
        raise ValueError("is Python, which runs outside the sandbox; use a code node and a condition")
    if fault := local_only_fault(check):
        raise ValueError(fault)
    return check


def _one_text(criteria: Any) -> Any:
    is_listed = isinstance(criteria, list) and all(isinstance(it, str) for it in criteria)
    return "\n".join(f"- {it}" for it in criteria if it.strip()) if is_listed else criteria


class Expectation(NodeData):
    provider: Annotated[str, Lower] = aliased("evalProvider")
    metrics: Annotated[list[Annotated[ChosenMetric, short_for("metric", ChosenMetric)]], Separated] = Field(
        default_factory=list
    )
    criteria: Annotated[str, BeforeValidator(_one_text)] = ""
    checks: list[Annotated[AnyCheck, BeforeValidator(_no_python)]] = Field(default_factory=list)
    threshold: Annotated[float, Field(ge=0, le=1)] = 0.7

    @model_validator(mode="after")
    def _expects_something(self) -> Self:
        # The editor keeps what was typed for the provider that is no longer chosen.
        self.criteria = "" if self.provider == "deepeval" and self.metrics else self.criteria.strip()
        self.metrics = [] if self.provider == "basic" and self.criteria else self.metrics
        if not (self.needs_judge or self.checks):
            raise ErrorAtKey("criteria", "is missing; give criteria, metrics or checks")
        if len({it.metric for it in self.metrics}) < len(self.metrics):
            raise ErrorAtKey("metrics", "names a metric twice; keep one")
        return self

    @field_serializer("checks", mode="wrap")
    def _in_digest_order(self, checks: Any, dump: SerializerFunctionWrapHandler) -> list[dict[str, Any]]:
        """Stored runs hold graph digests that were made with the keys in this order, and no others."""
        used = ({k: v for k, v in it.items() if v or k not in ("negate", "turn")} for it in dump(checks))
        return [{key: it[key] for key in _CHECK_KEYS if key in it} | it for it in used]

    @property
    def needs_judge(self) -> bool:
        return bool(self.metrics or self.criteria)

    def reads(self) -> Iterator[VariableRead]:
        texts = [text for it in self.checks for text in value_templates(it)]
        return placeholders(criteria=self.criteria, checks=texts)


def _in_seconds(written: Any) -> Any:
    found = isinstance(written, str) and re.fullmatch(r"(\d+(?:\.\d+)?) ?(ms|s|m|min)", written.strip())
    return float(found[1]) * _SECONDS_IN[found[2]] if found else written


class Wait(NodeData):
    seconds: Annotated[float, Field(ge=0, le=_LONGEST_WAIT_SECONDS), BeforeValidator(_in_seconds)] = aliased(
        "duration", "seconds", "delay", default=5
    )
    milliseconds: Annotated[float, Field(ge=0, le=1000 * _LONGEST_WAIT_SECONDS)] | None = aliased(
        *_MILLISECOND_KEYS, default=None
    )

    @model_validator(mode="after")
    def _in_one_unit(self) -> Self:
        if self.milliseconds is not None:
            self.seconds, self.milliseconds = self.milliseconds / 1000, None
        return self


class Code(NodeData):
    code: Text = aliased("code", "script", default=...)
    language: Language = "python"
    inputs: VariableNames = aliased("inputVars", "inputKeys", default=[])
    outputs: VariableNames = aliased("outputVars", "outputKeys", default=[])
    # Takes what it prints or, failing that, its `result`.
    output_variable: VariableName = aliased("output_variable", "outputVar")
    seconds: Annotated[float, Field(gt=0, le=SECONDS)] = aliased("timeout", default=SECONDS)

    @model_validator(mode="after")
    def _has_a_language(self) -> Self:
        if "language" not in self.model_fields_set:
            self.language = language_of(self.code)
        return self

    def sets(self) -> list[str]:
        return [*self.outputs, self.output_variable]

    def script(self) -> tuple[str, str, str] | None:
        return "code", self.language, self.code


class Transform(NodeData):
    variables: Assignments = aliased(*_ASSIGNMENT_KEYS, default=...)

    @model_validator(mode="before")
    @classmethod
    def _of_one_variable(cls, data: Any) -> Any:
        if not isinstance(data, dict) or any(data.get(key) for key in _ASSIGNMENT_KEYS):
            return data
        name = data.get("output_variable") or data.get("outputVar") or data.get("variable")
        values = [data[key] for key in ("value", "template") if key in data]
        return {"variables": {name: values[0]}} if isinstance(name, str) and values else data

    def reads(self) -> Iterator[VariableRead]:
        return placeholders(variables=self.variables)

    def sets(self) -> list[str]:
        return list(self.variables)


def value_templates(check: Check) -> list[str]:
    """The texts of its value. Empty for a check whose value may have no placeholders."""
    if check.type in ("contains_any", "contains_all"):
        return list(dict(check)["value"])
    return [str(dict(check)["value"])] if check.type in _TEXT_CHECKS else []


KINDS: dict[str, type[NodeData]] = {
    "start": Start,
    "trigger": Start,
    "end": End,
    "persona": Persona,
    "task": Task,
    "condition": Condition,
    "expectation": Expectation,
    "wait": Wait,
    "tool": Tool,
    "code": Code,
    "transform": Transform,
}
