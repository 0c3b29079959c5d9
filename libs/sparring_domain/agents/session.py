"""Plays an agent that is written as `session` and `reply`."""

import asyncio
import json
import logging
from contextlib import AsyncExitStack
from typing import Any

from sparring.v1.conversation_pb2 import ConversationRef
from sparring.v1.suite_pb2 import Case
from sparring_domain.agents.adapter import AgentAdapter
from sparring_domain.agents.context import Context, package_errors
from sparring_domain.agents.moves import Say, StateLost
from sparring_domain.agents.setup import setup_of, with_setup
from sparring_domain.agents.transcript import Transcript
from sparring_domain.agents.whole_round import WholeRoundAgent, read_returned
from sparring_providers.models.client import ModelClient
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.stopwatch import Stopwatch
from sparring_runtime.telemetry.gen_ai import agent_span
from sparring_runtime.text import load_json, unpack_json

logger = logging.getLogger("sparring.agents")

_CLOSING_SECONDS = 10


class SessionAgent(WholeRoundAgent):
    def __init__(
        self, adapter: AgentAdapter, client: ModelClient, ref: ConversationRef, case: Case, _: Transcript
    ) -> None:
        super().__init__(self._respond)
        self._adapter = adapter
        self._context = Context(ref.conversation_id, case, client)
        self._setup = setup_of(case)
        self._secrets = client.secrets
        self._opened: AsyncExitStack | None = None

    async def _respond(self, transcript: Transcript, stopwatch: Stopwatch) -> Say:
        if self._opened is None and transcript.rounds and not self._adapter.takes_history:
            raise StateLost
        self._context.mcp_url = transcript.addresses.get("mcp_url")
        self._context.tools_url = transcript.addresses.get("tools_url")
        # A copy, which the adapter may change.
        messages = unpack_json(with_setup(self._setup, transcript.messages))
        with agent_span(is_remote=False), package_errors("the agent", self._secrets):
            if self._opened is None:
                self._opened = AsyncExitStack()
                opening = self._opened.enter_async_context(self._adapter.session(self._context))
                self._context.session = await stopwatch.time(opening)
            value = await stopwatch.time(self._adapter.reply(messages, self._context))
            value = load_json(json.dumps(value, default=_plain))
        return await read_returned(value, transcript, stopwatch.last_ms)

    async def close(self) -> None:
        if self._opened is None:
            return
        # What the agent said stands, whatever happens here.
        try:
            with package_errors("its session", self._secrets):
                async with asyncio.timeout(_CLOSING_SECONDS):
                    await self._opened.aclose()
        except CallFailed as error:
            logger.warning("the %s agent was not closed cleanly: %s", self._adapter.type, error.message)


def _plain(value: Any) -> Any:
    """The SDKs' messages are pydantic models."""
    if hasattr(value, "model_dump"):
        return value.model_dump(mode="json", exclude_none=True)
    raise CallFailed(f"the agent returned {type(value).__name__}; return a string or messages")
