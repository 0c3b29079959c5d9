"""Plays a simulated user that is written as `speak`."""

from dataclasses import dataclass

from sparring.v1.conversation_pb2 import Turn
from sparring.v1.suite_pb2 import Case
from sparring_domain.agents.context import package_errors
from sparring_domain.agents.moves import Call, Move, Say, Stop, StopReason
from sparring_domain.agents.transcript import Transcript
from sparring_domain.statuses import Stage
from sparring_domain.suite.canonical import canonical_case
from sparring_domain.users.simulated_user import SimulatedUser
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.secrets import Secrets
from sparring_providers.models.stopwatch import Stopwatch
from sparring_runtime.text import pack, unpack_json


@dataclass(frozen=True)
class SpeakingUser:
    user: SimulatedUser
    case: Case
    secrets: Secrets

    def next_move(self, transcript: Transcript) -> Move:
        if transcript.user_turn_count == 0 and self.case.HasField("initial_message"):
            return Say([Turn(role="user", content=self.case.initial_message)])
        return Call(Stage.USER, self._speak)

    async def _speak(self, transcript: Transcript, stopwatch: Stopwatch) -> Say | Stop:
        messages, case = unpack_json([transcript.messages, canonical_case(self.case)])
        with package_errors("the simulated user", self.secrets):
            said = await stopwatch.time(self.user.speak(messages, case))
        if said is None and transcript.turns:
            return Stop(StopReason.USER_STOPPED)
        if not (isinstance(said, str) and said.strip()):
            raise CallFailed("the simulated user said nothing; its speak() must give text, or None to end")
        content = self.secrets.mask.over_text(pack(said))
        return Say([Turn(role="user", content=content, latency_ms=stopwatch.last_ms)])
