"""A case's faults, and the calls that its user makes."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from sparring_domain.suite.written.fields import Count, ErrorAtKey, JsonMap, Number, Text, Written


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
