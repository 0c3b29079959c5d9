"""The built-in simulated users."""

from typing import TYPE_CHECKING, Self

from pydantic import Field, model_validator

from sparring.v1 import suite_pb2 as pb
from sparring_domain.agents.moves import User
from sparring_domain.judging.answer import is_one_question
from sparring_domain.suite.written.fields import ErrorAtKey, FileText, Name, Texts
from sparring_domain.suite.written.model import ModelSettings
from sparring_domain.users.persona import PersonaUser
from sparring_domain.users.persona_prompt import Manner
from sparring_domain.users.scripted import ScriptedUser
from sparring_domain.users.simulated_user import SimulatedUser

if TYPE_CHECKING:
    from sparring_providers.models.client import ModelClient


class _BuiltInUser(SimulatedUser, ModelSettings):
    """Both take the same keys, since a scenario or an attacker may use the model beside a script."""

    scripted_messages: Texts = Field(
        default_factory=list, description="For cases with no script of their own."
    )
    prompt_file: FileText | None = Field(None, description="A file that replaces the built-in prompt.")
    language: Name | None = Field(None, description="The language that the model writes in, such as German.")
    manner: Manner | None = Field(None, description="How the model writes.")

    @model_validator(mode="after")
    def _has_a_model_to_write(self) -> Self:
        if not self.model and (self.language or self.manner):
            key = "language" if self.language else "manner"
            raise ErrorAtKey(key, "needs a model to play the user; a script is sent as it is written")
        return self

    def message(self) -> pb.UserSimulator:
        return self.to_message(pb.UserSimulator, model=self.settings(), prompt=self.prompt_file)


class PersonaMode(_BuiltInUser):
    """A model plays each case's persona, until it is done. `llm` is another name for this mode."""

    menu_title = "Plays the case’s persona"
    aliases = ("llm",)

    @classmethod
    def join(cls, settings: pb.UserSimulator, case: pb.Case, client: "ModelClient") -> User | None:
        return None if is_one_question(case) else PersonaUser.for_case(settings, case, client)

    @model_validator(mode="after")
    def _can_be_played(self) -> Self:
        if self.scripted_messages:
            raise ErrorAtKey("scripted_messages", 'would not be sent in the mode "persona"; use "scripted"')
        if not self.model and self.model_keys_given():
            raise ErrorAtKey("model", "is missing")
        return self


class ScriptedMode(_BuiltInUser):
    """Sends fixed messages, as written, whatever the agent says. The default with `scripted_messages`."""

    menu_title = "Follows a script"

    @classmethod
    def join(cls, settings: pb.UserSimulator, case: pb.Case, client: "ModelClient") -> User | None:
        return ScriptedUser.for_case(settings, case)
