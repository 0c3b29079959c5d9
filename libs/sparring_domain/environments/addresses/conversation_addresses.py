"""One conversation's two addresses, which lead to its tools until it ends."""

import asyncio
import contextvars
from typing import Any

from sparring_domain.agents.transcript import Transcript
from sparring_domain.environments.addresses.directory import AddressDirectory
from sparring_domain.environments.addresses.exchange import NO_CONVERSATION, Request, Response
from sparring_domain.environments.addresses.protocols import CallRefused, answer
from sparring_domain.environments.conversation_tools import ConversationTools
from sparring_domain.environments.errors import EnvironmentFailed
from sparring_domain.environments.instance import ToolResult
from sparring_providers.models.echoes import placeholder_for
from sparring_providers.models.errors import CallFailed
from sparring_runtime.events.cancelling import cancel_all

_MOST_CALLS = 10_000
_NOT_ITS_TURN = "it is not the agent's turn; call tools after a message has come, and before answering it"
_CALLED_OUT_OF_TURN = "the agent called a tool after it had answered, and that call was refused"


class ConversationAddresses:
    def __init__(self, transcript: Transcript, tools: ConversationTools, directory: AddressDirectory) -> None:
        self.schemas = tools.schemas
        self._transcript = transcript
        self._tools = tools
        self._directory = directory
        # Requests arrive in the server's, which knows nothing of this conversation's keys and trace.
        self._context = contextvars.copy_context()
        self._token = self._url = ""
        self._calls = 0
        self._requests: set[asyncio.Task[Response]] = set()
        tools.cleanup.push_async_callback(self._revoke)

    def reserve(self) -> None:
        """From here on the token is masked as a key is, wherever the agent repeats it."""
        if not self._token:
            self._token = self._directory.add(self._answer)
            self._context.run(placeholder_for, self._token)

    async def urls(self) -> dict[str, str]:
        """Raises EnvironmentFailed."""
        self.reserve()
        try:
            self._url = self._url or await self._directory.url_of(self._token)
        except CallFailed as error:
            raise EnvironmentFailed(error.message, is_setup=error.is_setup) from None
        return {"mcp_url": f"{self._url}/mcp", "tools_url": f"{self._url}/tools"}

    async def call(self, name: str, arguments: dict[str, Any]) -> ToolResult:
        """Text is packed, both ways. Raises CallRefused."""
        if not self._tools.is_agents_turn:
            self._transcript.warn(_CALLED_OUT_OF_TURN)
            raise CallRefused(409, _NOT_ITS_TURN)
        if self._calls == _MOST_CALLS:
            raise CallRefused(403, f"one conversation may make at most {_MOST_CALLS:,} calls")
        self._calls += 1
        try:
            return await self._tools.call(name, arguments)
        except EnvironmentFailed:
            raise CallRefused(500, "the environment failed, which ends the conversation") from None

    async def _answer(self, request: Request) -> Response:
        task = asyncio.create_task(answer(request, self), context=self._context.copy())
        self._requests.add(task)
        task.add_done_callback(self._requests.discard)
        await asyncio.wait([task])
        return NO_CONVERSATION if task.cancelled() else task.result()

    async def _revoke(self) -> None:
        self._directory.remove(self._token)
        await cancel_all(self._requests)
