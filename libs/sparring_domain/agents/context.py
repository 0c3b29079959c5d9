"""What a package's agent or simulated user is told about the conversation that it is in."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from sparring.v1.suite_pb2 import Case
from sparring_domain.extension import describe_error
from sparring_providers.models.addresses import checked_url, shown_url
from sparring_providers.models.errors import CallFailed, TimeIsUp
from sparring_providers.models.retries import AGENT_RETRIES
from sparring_providers.models.secrets import Secrets
from sparring_providers.models.stopwatch import Stopwatch
from sparring_runtime.text import dump_json, pack, unpack

if TYPE_CHECKING:
    from sparring_providers.models.client import ModelClient


class Context:
    """It holds nothing of what the case expects."""

    def __init__(self, conversation_id: str, case: Case, client: "ModelClient") -> None:
        self.conversation_id = conversation_id
        # The case's name.
        self.case = unpack(case.name)
        self.metadata: dict[str, Any] = json.loads(case.metadata_json or "null") or {}
        # What the agent's `session` yielded.
        self.session: Any = None
        # With an environment: where an agent that runs elsewhere calls this conversation's tools.
        self.mcp_url: str | None = None
        self.tools_url: str | None = None
        self._transport = client.transport

    async def post(self, url: str, body: Any, headers: Mapping[str, str] | None = None) -> bytes:
        """Sends JSON, with retries and under a server's URL policy. Gives the body of a 2xx reply."""
        who = f"the service at {shown_url(url)}"
        target = self._transport.target(
            who, checked_url(url, url, who), dict(headers or {}), credentials="its options"
        )
        reply = await self._transport.send(target, dump_json(body), Stopwatch(None), AGENT_RETRIES)
        return reply.body


@contextmanager
def package_errors(who: str, secrets: Secrets) -> Iterator[None]:
    """Turns whatever a package's code raises into CallFailed, without any key in its message."""
    try:
        yield
    except TimeIsUp:
        raise
    except CallFailed as error:
        raise CallFailed(pack(secrets.scrub(unpack(error.message))), is_setup=error.is_setup) from None
    except (Exception, SystemExit) as error:
        raise CallFailed(f"{who} raised {describe_error(error, secrets)}") from None
