"""A user who first says again what was said before a fork, for an agent that cannot be handed a history."""

from dataclasses import dataclass

from sparring.v1.conversation_pb2 import Turn
from sparring_domain.agents.moves import Move, Say, User
from sparring_domain.agents.transcript import Transcript


@dataclass(frozen=True)
class RepeatingUser:
    messages: list[str]
    then: User

    def next_move(self, transcript: Transcript) -> Move:
        if transcript.user_turn_count >= len(self.messages):
            return self.then.next_move(transcript)
        return Say([Turn(role="user", content=self.messages[transcript.user_turn_count])])
