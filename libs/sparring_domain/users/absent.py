"""With no model and no script, there is only the case's first message."""

from dataclasses import dataclass

from sparring.v1.conversation_pb2 import Turn
from sparring.v1.suite_pb2 import Case
from sparring_domain.agents.moves import Move, Say, Stop, StopReason
from sparring_domain.agents.transcript import Transcript
from sparring_providers.models.errors import CallFailed


@dataclass(frozen=True)
class AbsentUser:
    case: Case

    def next_move(self, transcript: Transcript) -> Move:
        if transcript.user_turn_count == 0 and self.case.HasField("initial_message"):
            return Say([Turn(role="user", content=self.case.initial_message)])
        if not transcript.turns:
            raise CallFailed(
                "nobody can open the conversation; give the case an initial_message or scripted_messages, "
                "or the suite a user_simulator model"
            )
        return Stop(StopReason.SCRIPT_ENDED)
