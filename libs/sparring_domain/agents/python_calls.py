"""Sends each round to an agent that is Python code."""

import itertools
import logging
import re
from typing import Any

from sparring.v1 import suite_pb2
from sparring.v1.conversation_pb2 import ConversationRef
from sparring_domain.agents.moves import Say, StateLost
from sparring_domain.agents.python_context import context_of, conversation_key
from sparring_domain.agents.python_mocks import FrameworkMocks, mocked_tools
from sparring_domain.agents.setup import setup_of, with_setup
from sparring_domain.agents.transcript import Transcript
from sparring_domain.agents.whole_round import WholeRoundAgent, read_returned
from sparring_domain.environments.addresses.handing_over import new_addresses
from sparring_providers.models.attempt_errors import brief
from sparring_providers.models.errors import CallFailed, setup_error
from sparring_providers.models.secrets import Secrets
from sparring_providers.models.stopwatch import Stopwatch
from sparring_providers.user_code.outcome import Outcome
from sparring_providers.user_code.questions import Answerer
from sparring_providers.user_code.runner import Runner
from sparring_runtime.telemetry.gen_ai import agent_span
from sparring_runtime.telemetry.spans import current_traceparent
from sparring_runtime.text import readable

logger = logging.getLogger("sparring.agents")

_sessions = itertools.count(1)
_TRACEBACK = re.compile(r" (?=\([^()]{1,200}\.py:\d[^()]{0,1000}\)$)")
_RESTARTED = (
    "the agent's process ended while conversations were under way; they went on in a new one, "
    "and their calls in flight were made again"
)
_STATE_LOST = "the agent keeps state, and the process that held this conversation's has ended"
_UNTIMED = "some latencies are unknown, since calls waited behind others that blocked or computed"


class PythonConversation(WholeRoundAgent):
    def __init__(
        self,
        settings: suite_pb2.Agent,
        runner: Runner,
        secrets: Secrets,
        ref: ConversationRef,
        case: suite_pb2.Case,
        transcript: Transcript,
    ) -> None:
        super().__init__(self._respond)
        self._settings = settings
        self._runner = runner
        self._secrets = secrets
        self._conversation = conversation_key(ref)
        self._case = case
        self._setup, self._context = setup_of(case), context_of(ref, case)
        self._context["system_prompt"] = settings.system_prompt
        self._mocked = mocked_tools(settings, [case])
        self._answerer: Answerer | None = FrameworkMocks(settings, case).answer if self._mocked else None
        self._offered_tools: dict[str, Any] = {}
        if transcript.tools:
            from sparring_domain.agents.python_tools import PythonTools

            served = PythonTools(transcript.tools, self._answerer, new_addresses(transcript))
            self._answerer, self._offered_tools = served.answer, served.offer
        self._session = next(_sessions)
        self._may_have_session = False

    async def close(self) -> None:
        if not self._may_have_session:
            return
        outcome = await self._runner.close_session(
            self._settings.python,
            self._settings.interpreter,
            conversation=self._conversation,
            session=self._session,
            is_checked=any(it.type == "python" for it in self._case.checks),
        )
        # What the agent said stands, whatever happened here.
        if outcome.status != "returned":
            cause = self._secrets.scrub(outcome.value or "it took too long")
            logger.warning("the Python agent was not closed cleanly: %s", readable(cause))

    async def _respond(self, transcript: Transcript, stopwatch: Stopwatch) -> Say:
        setup, self._may_have_session = self._setup, True
        with agent_span(is_remote=False):
            outcome = await self._runner.call(
                "agent",
                self._settings.python,
                with_setup(setup, transcript.messages),
                conversation=self._conversation,
                seconds=stopwatch.left_seconds,
                offered={"setup": setup, "system_prompt": self._settings.system_prompt},
                interpreter=self._settings.interpreter,
                answerer=self._answerer,
                mocked=self._mocked,
                context=self._context,
                session=self._session,
                rounds=len(transcript.rounds) + transcript.rounds_before,
                traceparent=current_traceparent(),
                **self._offered_tools,
            )
            stopwatch.charge(outcome.seconds)
            if outcome.status == "overdue":
                raise stopwatch.time_is_up()
            if outcome.status != "returned":
                raise self._failure(outcome)
        self._may_have_session = outcome.has_session
        if transcript.tools:
            transcript.tools.is_out_of_reach = not outcome.has_session
        if outcome.was_restarted:
            transcript.warn(_RESTARTED)
        if outcome.latency_ms is None:
            transcript.warn(_UNTIMED)
        took_setup = bool(setup) and "setup" in outcome.taken
        return await read_returned(outcome.value, transcript, outcome.latency_ms, setup_applied=took_setup)

    def _failure(self, outcome: Outcome) -> CallFailed:
        if outcome.status == "lost":
            return StateLost(_STATE_LOST)
        if outcome.status == "raised":
            # Apart, so that a long message does not crowd out the traceback.
            parts = (brief(it, self._secrets) for it in _TRACEBACK.split(outcome.value, maxsplit=1))
            return CallFailed(f"the agent raised {' '.join(parts)}")
        cause = self._secrets.scrub(outcome.value)
        if outcome.status == "unusable":
            return setup_error(f"the Python agent cannot be used: {cause}")
        if outcome.status == "unreadable":
            return CallFailed(f"the agent returned something that is not text or messages: {cause}")
        return CallFailed(f"the agent did not answer: {cause}")
