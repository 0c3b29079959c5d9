"""The base class of simulated users, and how a suite's `user_simulator` map chooses one."""

from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from sparring.v1 import suite_pb2 as pb
from sparring_domain.extension import Extension, OneOf, named_class
from sparring_domain.registry import Kind

if TYPE_CHECKING:
    from sparring_domain.agents.moves import User
    from sparring_providers.models.client import ModelClient


class SimulatedUser(Extension):
    """Plays the user, in each case that has no script of its own. A suite chooses it by `mode`."""

    shared_keys = ("mode",)

    mode: str = Field("persona", description="Who plays the user.")

    async def speak(self, messages: list[dict[str, Any]], case: dict[str, Any]) -> str | None:
        """The user's next message, or None to end the conversation. `case` has a suite's keys."""
        raise NotImplementedError(f"{type(self).__name__} must define speak()")

    @classmethod
    def join(cls, settings: pb.UserSimulator, case: pb.Case, client: "ModelClient") -> "User | None":
        """The user of one conversation, or None when there is nobody to play it."""
        from sparring_domain.users.speaking import SpeakingUser

        user = cls.from_stored(settings.options_json, mode=settings.mode)
        return SpeakingUser(user.with_secrets(client.secrets, "the simulated user"), case, client.secrets)

    def message(self) -> pb.UserSimulator:
        return pb.UserSimulator(mode=self.mode, options_json=self.options_json())


def _choose(options: dict[str, Any]) -> Any:
    if options.get("mode") is None:
        options["mode"] = "scripted" if options.get("scripted_messages") else "persona"
    elif options["mode"] == "llm":
        options["mode"] = "persona"
    return named_class(Kind.USER, "mode", options)


AnyUser = Annotated[SimulatedUser, OneOf(Kind.USER, "mode", _choose)]
