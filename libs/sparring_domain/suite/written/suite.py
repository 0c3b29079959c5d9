"""A suite's own keys. Its cases are validated one at a time, as they are read."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from sparring.v1 import suite_pb2 as pb
from sparring_domain.agents.adapter import AnyAgent
from sparring_domain.checks.check import AnyCheck
from sparring_domain.environments.environment import AnyEnvironment
from sparring_domain.kind_key import KindKey
from sparring_domain.suite import limits
from sparring_domain.suite.written.fields import Amount, Count, ErrorAtKey, Name, Number, Percent, Written
from sparring_domain.suite.written.judge import Judges
from sparring_domain.suite.written.model import ModelOverrides, ModelSettings
from sparring_domain.users.simulated_user import AnyUser


class DifficultyWeights(Written):
    """Multiplies each case's weight in weighted_pass_rate."""

    normal: Amount = 1
    hard: Amount = 1


class Review(Written):
    """Which verdicts go to human review."""

    sample: Annotated[float, Field(ge=0, le=1), Number] = Field(
        0, description="The share of verdicts that is drawn at random, such as 0.1."
    )
    near_threshold: Percent | None = Field(
        None, description="Verdicts that pass_threshold decided by at most this many points."
    )

    def message(self) -> pb.ReviewPolicy | None:
        if not self.sample and self.near_threshold is None:
            return None
        return self.to_message(pb.ReviewPolicy)


class SuiteFile(Written):
    """An agent, the cases to put it in, and how to judge what it does."""

    ignored = frozenset({"$schema"})

    name: Name | None = Field(None, description="The file's name when left out.")
    description: str = Field("", description="For the suite's readers.")
    agent: AnyAgent | None = Field(None, description="The agent under test.")
    agent_simulator: ModelOverrides | None = None
    environment: AnyEnvironment | None = Field(
        None, description="What the agent's tools act on. Each conversation has its own."
    )
    user_simulator: AnyUser | None = Field(None, description="Who plays the user.")
    judge: Judges | None = Field(None, description="The model, or models, that score each conversation.")
    checks: list[AnyCheck] = Field(default_factory=list, description="Rules that every case must meet.")
    cases: Any = None
    # These two are validated with the cases.
    defaults: Any = Field(None, description="Keys that every case starts from.")
    columns: Any = Field(None, description="The key that each further column of a sheet stands for.")
    matrix: Any = Field(None, description="Settings to vary, each with its values. Every combination is run.")
    sql_fixture: Annotated[Any, KindKey("benchmark", "suite")] = Field(
        None, description="The SQLite file or SQL script for sql_executor."
    )
    concurrency: Annotated[int, Field(ge=1, le=limits.CONCURRENCY), Number] = Field(
        5, description="Conversations in progress at once, and separately verdicts."
    )
    repetitions: Count = Field(1, description="How often each case is run.")
    timeout_per_test_case_ms: Annotated[int, Field(ge=1, le=2_000_000_000), Number] = Field(
        120_000, description="Time allowed for one conversation. Queues and rate-limit waits do not count."
    )
    turn_limit: Count = Field(100, description="Ends a conversation that would not end by itself.")
    metrics_pass_threshold: Percent = Field(80, description="The mean score that the run needs.")
    cases_pass_threshold: Percent = Field(100, description="The percentage of conversations that must pass.")
    difficulty_weights: DifficultyWeights | None = None
    review: Review | None = None
    red_team: Annotated[Any, KindKey("red_team", "suite")] = None
    in_process: bool = Field(
        False, description="Run the Python agent and checks in the command's own process, as for a debugger."
    )

    @model_validator(mode="after")
    def _has_a_threshold_to_be_near(self) -> Self:
        if self.review and self.review.near_threshold is not None and not self.judge:
            raise ErrorAtKey(("review", "near_threshold"), "needs a judge, since checks give no score")
        return self

    @model_validator(mode="after")
    def _overrides_the_agent(self) -> Self:
        overrides = self.agent_simulator
        if not overrides or not overrides.model_fields_set or not self.agent:
            return self
        if not isinstance(self.agent, ModelSettings) or not self.agent.model:
            raise ErrorAtKey("agent_simulator", "is only for an agent that is a model")
        if overrides.model and "/" in overrides.model:
            # The new name brings its own prefix.
            self.agent.provider = None
        elif overrides.provider and not overrides.model and not self.agent.provider:
            # The new provider takes the place of the prefix in the name.
            self.agent.model = self.agent.model.split("/", 1)[-1]
        elif overrides.model and not self.agent.provider and "/" in self.agent.model:
            self.agent.provider = self.agent.model.partition("/")[0]
        for key in overrides.model_fields_set:
            setattr(self.agent, key, getattr(overrides, key))
        return self

    def message(self) -> pb.RunConfig:
        config = self.to_message(pb.RunConfig, sql_fixture=self.sql_fixture)
        if not self.user_simulator:
            config.user_simulator.mode = "persona"
        return config
