"""The addresses of the conversations that this process plays."""

import asyncio
import os
import secrets
from contextvars import Context, ContextVar
from typing import TYPE_CHECKING

from sparring_domain.environments.addresses.exchange import NO_CONVERSATION, PREFIX, Answer, Request, Response
from sparring_providers.models.errors import CallFailed

if TYPE_CHECKING:
    from sparring_domain.environments.addresses.relay import SimulatorSide
    from sparring_runtime.hosting.host import Host

_LISTEN, _PUBLIC_URL = "SPARRING_ENVIRONMENT_LISTEN", "SPARRING_ENVIRONMENT_PUBLIC_URL"


class AddressDirectory:
    """It opens for the first agent that is given an address, so that other runs pay nothing for it."""

    def __init__(self, host: "Host") -> None:
        self._host = host
        # Each token begins with it, so that the gateway knows where to send a request.
        self._replica_id = secrets.token_hex(8)
        self._answers: dict[str, Answer] = {}
        self._opening = asyncio.Lock()
        # Of this process's own server, or else what asks the gateway for it.
        self._origin: str | SimulatorSide = ""

    def add(self, answer: Answer) -> str:
        """Gives the token, which is all that guards the address."""
        self._answers[token := self._replica_id + secrets.token_hex(24)] = answer
        return token

    def remove(self, token: str) -> None:
        self._answers.pop(token, None)

    async def url_of(self, token: str) -> str:
        """Raises CallFailed."""
        async with self._opening:
            if not self._origin:
                opening = self._serve() if self._host.settings.is_local else self._listen_on_the_bus()
                # Or the server would hold on to the context of the first conversation.
                self._origin = await asyncio.create_task(opening, context=Context())
        origin = self._origin if isinstance(self._origin, str) else await self._origin.origin()
        return f"{origin}{PREFIX}/{token}"

    async def _answer(self, request: Request) -> Response:
        answer = self._answers.get(request.token)
        return await answer(request) if answer else NO_CONVERSATION

    async def _serve(self) -> str:
        from sparring_domain.environments.addresses.web import serve
        from sparring_runtime.hosting.listening import host_and_port
        from sparring_runtime.hosting.readiness import CannotStart

        listen = os.environ.get(_LISTEN, "").strip() or "127.0.0.1:0"
        public = os.environ.get(_PUBLIC_URL, "").strip().rstrip("/")
        if public and not public.lower().startswith(("http://", "https://")):
            raise CallFailed(f"{_PUBLIC_URL} must start with http:// or https://", is_setup=True)
        try:
            server = serve(self._answer, *host_and_port(_LISTEN, listen))
            port = await self._host.cleanup.enter_async_context(server)
        except CannotStart as error:
            raise CallFailed(str(error), is_setup=True) from None
        except OSError:
            cause = f"the tools cannot be served on {listen}; set {_LISTEN} to a free HOST:PORT"
            raise CallFailed(cause, is_setup=True) from None
        return public or f"http://{listen.rpartition(':')[0]}:{port}"

    async def _listen_on_the_bus(self) -> "SimulatorSide":
        from sparring_domain.environments.addresses.relay import SimulatorSide

        side = SimulatorSide(self._host.bus, self._answer)
        self._host.cleanup.push_async_callback(side.close)
        await side.listen(self._replica_id)
        return side


# None outside the simulator.
current_directory: ContextVar[AddressDirectory | None] = ContextVar("directory", default=None)
