"""A user who sends fixed messages, as written, whatever the agent says."""

from dataclasses import dataclass
from typing import Self

from sparring.v1.conversation_pb2 import Turn
from sparring.v1.suite_pb2 import Case, UserSimulator
from sparring_domain.agents.moves import Move, Say, Stop, StopReason, User
from sparring_domain.agents.transcript import Transcript


@dataclass(frozen=True)
class ScriptedUser:
    messages: list[str]
    # Who goes on after the script, as when a fork says its history again to a stateful agent.
    then: User | None = None

    @classmethod
    def for_case(cls, settings: UserSimulator, case: Case) -> Self | None:
        script = case.scripted_messages
        if not script and (settings.mode == "scripted" or not settings.HasField("model")):
            script = settings.scripted_messages
        if not script:
            return None
        return cls([case.initial_message, *script] if case.HasField("initial_message") else list(script))

    def next_move(self, transcript: Transcript) -> Move:
        if transcript.user_turn_count >= len(self.messages):
            return self.then.next_move(transcript) if self.then else Stop(StopReason.SCRIPT_ENDED)
        return Say([Turn(role="user", content=self.messages[transcript.user_turn_count])])
