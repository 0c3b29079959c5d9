"""A case, in our own shape and in both of Connexity's."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from sparring.v1 import suite_pb2 as pb
from sparring_domain.checks.check import AnyCheck
from sparring_domain.kind_key import KindKey
from sparring_domain.kinds import CASE_KINDS, kind_named
from sparring_domain.suite.files.scalars import json_value
from sparring_domain.suite.written.attachment import Attachments, Said, Script, UserMessage, gather, words
from sparring_domain.suite.written.fields import (
    Amount,
    Count,
    ErrorAtKey,
    Json,
    JsonMap,
    Name,
    Number,
    Text,
    Texts,
    Written,
    short_for,
)
from sparring_domain.suite.written.value_rule import ValueRules, rules_json
from sparring_runtime.text import json_text

_CONNEXITYS_COLUMNS = ("agent_id", "company_id", "source_call_id", "created_at", "updated_at", "deleted_at")


class Persona(Written):
    """Who the simulated user is."""

    type: str = Field("", description="A short label, which results are grouped by.")
    description: str = ""
    instructions: str = ""


class ToolMock(Written):
    """An answer to a call whose arguments match."""

    expected_params: JsonMap | None = None
    params_match: ValueRules | None = None
    response: Json = None

    def message(self) -> pb.ToolMock:
        return self.to_message(
            pb.ToolMock,
            response_json=json_text(self.response),
            params_match_json=rules_json(self.params_match),
        )


class ExpectedToolCall(Written):
    """A call that the agent should make, or must not."""

    tool: Text
    expected_params: JsonMap | None = Field(None, description="Keys that the arguments must have. Null: any.")
    params_match: ValueRules | None = Field(
        None, description="Rules that arguments must meet, each under its name or JSONPath."
    )
    mock_response: Json = Field(None, description="What the tool answers to this call.")
    mock_responses: list[ToolMock] = Field(default_factory=list)
    forbidden: bool = Field(False, description="The case fails if this call is made.")

    @model_validator(mode="after")
    def _has_one_kind_of_mock(self) -> Self:
        if self.mock_response is not None and self.mock_responses:
            raise ErrorAtKey("mock_response", "cannot be given together with mock_responses; keep one")
        return self

    def message(self) -> pb.ExpectedToolCall:
        call = self.to_message(pb.ExpectedToolCall, params_match_json=rules_json(self.params_match))
        if self.mock_response is not None:
            response = json_text(self.mock_response)
            call.mock_responses.add(
                expected_params_json=call.expected_params_json,
                params_match_json=call.params_match_json,
                response_json=response,
            )
        return call


class Fault(Written):
    """Makes a tool fail or be slow. One that never fires makes an otherwise passing case an error."""

    tool: Text
    call: Count | None = Field(None, description="Which call of the tool, from 1. Every one when left out.")
    error: Text | None = Field(None, description="What the agent is told in place of the result.")
    delay_ms: Annotated[int, Field(ge=0, le=2_000_000_000), Number] = Field(
        0, description="How much later the answer comes."
    )
    takes_effect: bool = Field(False, description="The tool does its work, and then reports the error.")

    @model_validator(mode="before")
    @classmethod
    def _reads_always(cls, data: object) -> object:
        if isinstance(data, dict) and data.get("call") == "always":
            return {key: value for key, value in data.items() if key != "call"}
        return data

    @model_validator(mode="after")
    def _does_something(self) -> Self:
        if self.takes_effect and not self.error:
            raise ErrorAtKey("takes_effect", "needs an error to report")
        if not (self.error or self.delay_ms):
            raise ValueError("needs error or delay_ms")
        return self


class UserCall(Written):
    """A call of one of the tools that the environment gives to the user."""

    tool: Text
    arguments: JsonMap | None = None
    message_number: Count = Field(1, description="Which of the user's messages it comes before, from 1.")


def _outcomes(written: Any) -> list[dict[str, str]]:
    """The fields of each ExpectedOutcome."""
    if isinstance(written, dict):
        if not all(label.strip() for label in written):
            raise ValueError("has an empty label")
        states = json_value(written).items()
        return [{"statement": label, "expected_json": json_text(state)} for label, state in states]
    if not isinstance(written, list | str):
        raise ValueError("must be a list of statements, or a map of label to expected state")
    outcomes = []
    for index, item in enumerate(written if isinstance(written, list) else [written]):
        statement = item["criterion"] if isinstance(item, dict) and item.keys() == {"criterion"} else item
        if not isinstance(statement, str) or not statement.strip():
            raise ErrorAtKey(
                (index,), 'must be a statement or {criterion: ...}; text that holds ": " needs quotes'
            )
        outcomes.append({"statement": statement})
    return outcomes


Outcomes = Annotated[
    Any,
    PlainValidator(
        _outcomes, json_schema_input_type=dict[str, Any] | list[str | dict[Literal["criterion"], str]] | str
    ),
]


class Case(Written):
    """One situation to put the agent in."""

    ignored = frozenset({"$schema", "collection", *_CONNEXITYS_COLUMNS})

    name: Name = Field(description="Unique in a suite. Pairs the case across runs, unless it has an id.")
    id: Name | None = Field(None, description="Pairs the case across runs, so that it can be renamed.")
    description: str = Field("", description="What the case is about.")
    difficulty: Literal["normal", "hard"] = Field(
        "normal", description="Results are grouped and weighted by it."
    )
    tags: Texts = Field(default_factory=list, description="For choosing cases and grouping results.")
    status: Literal["active", "draft", "archived"] = Field(
        "active", description="Only active cases run unasked."
    )
    persona: Annotated[Persona, short_for("description", Persona)] | None = Field(
        None, description="Who the simulated user is."
    )
    persona_context: str = Field("", description="A persona as one text.")
    user_context: Json = Field(None, description="What the simulated user knows. The agent never sees it.")
    system_prompt: str = Field("", description="Follows the agent's own, in this case alone.")
    initial_message: Said | None = Field(None, description="The first message, sent as written.")
    attachments: Attachments = Field(
        default_factory=list, description="Images and PDFs that go with the user's first message."
    )
    first_message: str | None = Field(None, description="Another name for initial_message.")
    first_turn: Literal["user", "agent"] = Field("user", description="Who opens.")
    scripted_messages: Script = Field(default_factory=list, description="Sent in order, with no model.")
    max_turns: Count | None = Field(None, description="Counts the agent's rounds.")
    expected_outcomes: Outcomes = Field(None, description="What the judge must find true.")
    expected_answer: str = Field("", description="What a right answer says. Only the judge sees it.")
    grade_answer: bool = Field(
        False,
        description="Fail unless the agent gives expected_answer: as the judge finds, or in those words.",
    )
    context: Texts = Field(default_factory=list, description="True passages. Only the judge sees them.")
    expected_tool_calls: list[ExpectedToolCall] = Field(
        default_factory=list, description="Calls that the agent should make, or must not."
    )
    initial_state: JsonMap | None = Field(None, description="What the environment starts from.")
    expected_state: JsonMap | None = Field(
        None, description="The values that must have changed, while nothing else has. Implies a state check."
    )
    faults: list[Fault] = Field(default_factory=list, description="Tools that fail or are slow.")
    user_calls: list[UserCall] = Field(
        default_factory=list, description="Calls that the user makes of its own tools, with no model."
    )
    evaluation_criteria_override: str = Field("", description="Replaces the judge's default criteria.")
    benchmark: Annotated[Any, KindKey("benchmark", "case")] = None
    checks: list[AnyCheck] = Field(default_factory=list, description="Rules that the conversation must meet.")
    metadata: JsonMap | None = Field(None, description="Added to the metadata that an endpoint gets.")
    weight: Amount = Field(1, description="Its share of weighted_pass_rate.")
    repetitions: Count | None = Field(None, description="Replaces the suite's.")
    red_team: Annotated[Any, KindKey("red_team", "case")] = None
    scenario: Annotated[Any, KindKey("scenario", "case")] = Field(
        None, description="The file of a graph to follow, or the graph itself."
    )

    @model_validator(mode="after")
    def _says_each_thing_once(self) -> Self:
        if self.persona and self.persona_context:
            raise ErrorAtKey("persona_context", "cannot be given together with persona; keep one")
        if self.initial_message and self.first_message and self.initial_message != self.first_message:
            raise ErrorAtKey("first_message", "is another name for initial_message; keep one")
        if self.model_fields_set.isdisjoint(CASE_KINDS):
            return self
        kinds = [name for name in CASE_KINDS if getattr(self, name) is not None]
        if len(kinds) > 1:
            kept, other = sorted(kinds, key=lambda name: not kind_named(name).has_driver)[:2]
            raise ErrorAtKey(other, f"cannot be given together with {kept}; keep one")
        if kinds and self.system_prompt and kind_named(kinds[0]).takes_agent_setup:
            raise ErrorAtKey("system_prompt", f"cannot be given together with {kinds[0]}, which has its own")
        if kinds and self.scripted_messages and kind_named(kinds[0]).has_driver:
            raise ErrorAtKey("scripted_messages", f"cannot be given together with {kinds[0]}; keep one")
        return self

    @model_validator(mode="after")
    def _has_its_files_in_one_list(self) -> Self:
        if self.attachments or self.scripted_messages or isinstance(self.initial_message, UserMessage):
            gather(self.attachments, self._opening(), self.scripted_messages)
        return self

    def _opening(self) -> str | UserMessage | None:
        """Empty words count only beside a file."""
        has_file = self.initial_message == "" and any(it.message_number == 1 for it in self.attachments)
        return self.initial_message or self.first_message or ("" if has_file else None)

    def message(self) -> pb.Case:
        opening = self._opening()
        kinds = self.model_fields_set.intersection(CASE_KINDS)
        case = self.to_message(
            pb.Case,
            initial_message=opening and words(opening),
            scripted_messages=list(map(words, self.scripted_messages)) or None,
            attachments=[it.message() for it in self.attachments] or None,
            expected_answer=self.expected_answer if self.expected_answer.strip() else None,
            weight=None if self.weight == 1 else self.weight,
            **dict.fromkeys(kinds),
        )
        for name in kinds:
            getattr(self, name).add_to(case)
        if self.system_prompt:
            case.agent_setup.system_prompt = self.system_prompt
        if self.persona_context:
            case.persona.description = self.persona_context
        elif self.persona and not any(self.persona.__dict__.values()):
            case.ClearField("persona")
        return case
