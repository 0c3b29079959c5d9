"""The addresses of the conversations that this process plays."""

import asyncio
import contextvars
import os
import secrets
from collections.abc import Awaitable, Callable
from typing import TYPE_CHECKING

from sparring_providers.models.errors import CallFailed

if TYPE_CHECKING:
    from sparring_domain.environments.addresses.exchange import Answer, Request, Response
    from sparring_runtime.hosting.host import Host

__all__ = ["AddressDirectory", "current_directory"]

_LISTEN, _PUBLIC_URL = "SPARRING_ENVIRONMENT_LISTEN", "SPARRING_ENVIRONMENT_PUBLIC_URL"


class AddressDirectory:
    """It opens for the first agent that is given an address, so that other runs pay nothing for it."""

    def __init__(self, host: "Host") -> None:
        self._host = host
        # Each token begins with it, so that the gateway knows where to send a request.
        self._replica_id = secrets.token_hex(8)
        self._answers: dict[str, Answer] = {}
        self._opening = asyncio.Lock()
        self._origin: Callable[[], Awaitable[str]] | None = None

    def add(self, answer: "Answer") -> str:
        """Gives the token, which is all that guards the address."""
        self._answers[token := self._replica_id + secrets.token_hex(24)] = answer
        return token

    def remove(self, token: str) -> None:
        self._answers.pop(token, None)

    async def url_of(self, token: str) -> str:
        """Raises CallFailed."""
        from sparring_domain.environments.addresses.web import PREFIX

        async with self._opening:
            if self._origin is None:
                opening = self._serve() if self._host.settings.is_local else self._listen_on_the_bus()
                # Or the server would hold on to the context of the first conversation.
                self._origin = await asyncio.create_task(opening, context=contextvars.Context())
        return f"{await self._origin()}{PREFIX}/{token}"

    async def _answer(self, request: "Request") -> "Response":
        from sparring_domain.environments.addresses.exchange import NO_CONVERSATION

        answer = self._answers.get(request.token)
        return await answer(request) if answer else NO_CONVERSATION

    async def _serve(self) -> Callable[[], Awaitable[str]]:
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

        async def origin() -> str:
            return public or f"http://{listen.rpartition(':')[0]}:{port}"

        return origin

    async def _listen_on_the_bus(self) -> Callable[[], Awaitable[str]]:
        from sparring_domain.environments.addresses.relay import SimulatorSide

        side = SimulatorSide(self._host.bus, self._answer)
        self._host.cleanup.push_async_callback(side.close)
        await side.listen(self._replica_id)
        return side.origin


# None outside the simulator.
current_directory: contextvars.ContextVar[AddressDirectory | None] = contextvars.ContextVar(
    "directory", default=None
)
