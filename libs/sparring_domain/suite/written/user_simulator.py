"""Who plays the user."""

from typing import Literal, Self

from pydantic import Field, model_validator

from sparring.v1 import suite_pb2 as pb
from sparring_domain.suite.written.fields import AtKey, FileText, Texts
from sparring_domain.suite.written.model import ModelSettings


class UserSimulator(ModelSettings):
    """Who plays the user: a model with each case's persona, or a script."""

    mode: Literal["persona", "scripted", "llm"] | None = Field(
        None, description="llm is the same as persona."
    )
    scripted_messages: Texts = Field(
        default_factory=list, description="For cases with no script of their own."
    )
    prompt_file: FileText | None = Field(None, description="A file that replaces the built-in prompt.")

    @property
    def scripted(self) -> bool:
        return self.mode == "scripted" or bool(self.scripted_messages)

    @model_validator(mode="after")
    def _can_be_played(self) -> Self:
        if self.scripted_messages and self.mode in ("persona", "llm"):
            raise AtKey("scripted_messages", f'would not be sent in the mode "{self.mode}"; use "scripted"')
        if not self.scripted and not self.model and self.model_keys_given():
            raise AtKey("model", "is missing")
        return self

    def message(self) -> pb.UserSimulator:
        return pb.UserSimulator(
            model=self.settings(),
            mode="scripted" if self.scripted else "persona",
            scripted_messages=self.scripted_messages,
            prompt=self.prompt_file,
        )
