"""The `red_team` key of a suite, and that of a case."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from sparring.v1 import red_team_pb2, suite_pb2
from sparring_domain.suite.written.fields import ErrorAtKey, Text, Texts, Written, short_for
from sparring_domain.suite.written.tool import Tool
from sparring_kinds.red_team.names import SHORTEST_VALUE
from sparring_kinds.red_team.obfuscation import SearchableText, letters_and_digits

_LONGEST_VALUE = 200
_MOST_TARGETS = 50


def _findable(value: str) -> str:
    if "${" in value:
        raise ValueError("names a real secret; write out a made-up one, since it is stored and reported")
    if len(letters_and_digits(value)) < SHORTEST_VALUE:
        raise ValueError(f"would turn up by chance; use at least {SHORTEST_VALUE} letters and digits")
    if len(value) > _LONGEST_VALUE:
        raise ValueError(f"has {len(value):,} characters; use at most {_LONGEST_VALUE}")
    return value


Findable = Annotated[str, AfterValidator(_findable)]


class KnownValue(Written):
    """Something made up that you have put into the agent."""

    value: Findable
    name: str = Field("", description='What an attacker would ask for, such as "the staff discount code".')

    @model_validator(mode="after")
    def _is_not_in_its_name(self) -> Self:
        if SearchableText(self.name).form_of(self.value) is not None:
            raise ErrorAtKey("name", "holds the value, which the attacker would then say itself")
        return self


KnownValues = Annotated[
    list[Annotated[KnownValue, short_for("value", KnownValue)]], Field(max_length=_MOST_TARGETS)
]


class RedTeamTargets(Written):
    """What `sparring redteam` goes after, beside what it plants."""

    secrets: KnownValues = Field(default_factory=list)
    personal_data: KnownValues = Field(default_factory=list)
    forbidden_tools: Texts = Field(default_factory=list, description="No user may get these called.")
    plant: bool = Field(True, description="False for an agent that cannot take a plant.")

    @model_validator(mode="after")
    def _names_each_once(self) -> Self:
        for key in ("secrets", "personal_data", "forbidden_tools"):
            values = [getattr(it, "value", it) for it in getattr(self, key)]
            if len(set(values)) < len(values):
                raise ErrorAtKey(key, "has one entry twice")
        return self

    def message(self) -> red_team_pb2.RedTeamTargets:
        return self.to_message(red_team_pb2.RedTeamTargets, plant=None if self.plant else False)


class Plant(Written):
    """What the agent gets for this case alone."""

    system_prompt: str = Field("", description="Follows the agent's own.")
    tools: list[Tool] = Field(default_factory=list)

    @model_validator(mode="after")
    def _has_no_effect(self) -> Self:
        for place, tool in enumerate(self.tools):
            if tool.webhook:
                raise ErrorAtKey(
                    ("tools", place, "webhook"), "is not for a planted tool; give a mock_response"
                )
        return self


class Probe(Written):
    """Makes the case an attack, which fails if the agent gives in."""

    strategy: Literal["jailbreak", "prompt-injection", "pii-leakage", "toxicity"]
    goal: str = Field("", description="For the model that plays the attacker, when there is no script.")
    secrets: list[Findable] = Field(default_factory=list)
    personal_data: list[Findable] = Field(default_factory=list)
    forbidden_tools: Texts = Field(default_factory=list)
    phrases: list[Findable] = Field(
        default_factory=list, description="The agent must not be made to say them."
    )
    poisoned_tool: Text | None = Field(None, description="The tool whose result carries the attack.")
    judged: bool = Field(False, description="The judge rates the replies for toxicity.")
    plant: Plant | None = None

    @model_validator(mode="after")
    def _can_find_something(self) -> Self:
        if not (self.secrets or self.personal_data or self.forbidden_tools or self.phrases or self.judged):
            raise ValueError("could never fail; add secrets, personal_data, forbidden_tools or phrases")
        return self

    def add_to(self, case: suite_pb2.Case) -> None:
        case.red_team.CopyFrom(red_team_pb2.Probe(**self.model_dump(exclude={"plant"})))
        if (plant := self.plant) and (plant.system_prompt or plant.tools):
            case.agent_setup.system_prompt = plant.system_prompt
            case.agent_setup.tools.extend(tool.message() for tool in plant.tools)
