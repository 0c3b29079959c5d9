"""What makes a case a test of a benchmark, as a suite writes it."""

from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, ValidationInfo, model_validator

from sparring.v1 import benchmark_pb2 as pb
from sparring.v1.suite_pb2 import Case
from sparring_domain.suite.bad_input import BadInput
from sparring_domain.suite.files.decoding import read_bytes, read_text
from sparring_domain.suite.written.fields import (
    ErrorAtKey,
    Json,
    JsonMap,
    Name,
    Number,
    Written,
    existing_file,
    optional_json,
    short_for,
)
from sparring_domain.suite.written.tool import Tool
from sparring_kinds.benchmark.evaluators import build_evaluator
from sparring_kinds.benchmark.scoring import BadTest, Unscorable
from sparring_kinds.benchmark.sql.database import SQLITE_MARK, make_fixture


class Evaluator(Written):
    """Gives a reply a score from 0 to 1."""

    id: Name = Field(examples=["two_pass", "keyword", "tool_call", "sql_executor"])
    eval_prompt: str = Field("", description="Asked of the judge, with {response}, {expected} and {level}.")
    extraction_regex: str = ""
    uses_pass2: bool = Field(False, description="The judge first extracts the bare answer.")
    config: JsonMap | None = None

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:

        try:
            build_evaluator(self.message(), "")
        except BadTest as fault:
            if fault.key == "evaluator":
                raise
        return self

    def message(self) -> pb.Evaluator:
        prompt = self.eval_prompt if self.eval_prompt.strip() else ""
        return self.to_message(
            pb.Evaluator, eval_prompt=prompt, config_json=optional_json(self.config or None)
        )


class BenchmarkTest(Written):
    """Puts the case in a domain-by-level matrix, and has an evaluator score it."""

    domain: Name
    level: Annotated[int, Field(ge=1, le=5), Number]
    expected: Json = None
    evaluator: Annotated[Evaluator, short_for("id", Evaluator)]
    system_prompt: str = Field("", description="Follows the agent's own.")
    tools: list[Tool] = Field(default_factory=list, description="Join the agent's own.")
    missing_tools: list[Name] = Field(
        default_factory=list, description="Needed and absent, so the test is an error."
    )
    timeout_ms: Annotated[int, Field(ge=1, le=2_000_000_000), Number] | None = None

    @model_validator(mode="after")
    def _has_only_mocks(self) -> Self:
        for place, tool in enumerate(self.tools):
            if tool.webhook:
                raise ErrorAtKey(
                    ("tools", place, "webhook"), "is not for a test's tool; give a mock_response"
                )
        return self

    @model_validator(mode="after")
    def _expects_what_can_be_read(self) -> Self:

        try:
            build_evaluator(self.evaluator.message(), optional_json(self.expected))
        except BadTest as fault:
            if not isinstance(fault, Unscorable):
                raise ErrorAtKey(fault.key, str(fault)) from None
        return self

    def add_to(self, case: Case) -> None:
        case.benchmark.CopyFrom(self.to_message(pb.BenchmarkTest))
        if self.system_prompt or self.tools:
            case.agent_setup.system_prompt = self.system_prompt
            case.agent_setup.tools.extend(tool.message() for tool in self.tools)
        if self.timeout_ms:
            case.agent_setup.timeout_ms = self.timeout_ms


def _fixture_in(written: Any, info: ValidationInfo) -> pb.SqlFixture:

    if not isinstance(written, str):
        raise ValueError("must be the path of an SQLite file or an SQL script")
    try:
        return read_fixture(existing_file(written, info))
    except BadInput as refusal:
        raise ValueError(f"cannot be used: {refusal}") from None


# Written as a path, and holds the database once validated.
FixtureFile = Annotated[Any, PlainValidator(_fixture_in, json_schema_input_type=str)]


def read_fixture(file: str) -> pb.SqlFixture:
    """An SQLite file, or a script that makes one. Raises BadInput."""
    try:
        if (content := read_bytes(file)).startswith(SQLITE_MARK):
            return make_fixture(image=content)
        if not file.lower().endswith(".sql"):
            raise ValueError("it is not an SQLite file")
        return make_fixture(script=read_text(file))
    except ValueError as error:
        raise BadInput(f"{file}: this cannot be the fixture: {error}") from None
