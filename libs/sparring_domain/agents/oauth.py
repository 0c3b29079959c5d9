"""Access tokens by OAuth 2.0's client credentials grant (RFC 6749, section 4.4)."""

import asyncio
import math
import time
from base64 import b64encode
from contextlib import suppress
from urllib.parse import quote_plus, urlencode

from sparring.v1.suite_pb2 import OAuth
from sparring_providers.models.addresses import checked_header, resolve_url, shown_url
from sparring_providers.models.attempt_errors import AttemptError
from sparring_providers.models.client import ModelClient
from sparring_providers.models.errors import CallFailed, TimeIsUp, setup_error
from sparring_providers.models.retries import MODEL_RETRIES
from sparring_providers.models.stopwatch import Stopwatch
from sparring_providers.models.transport import Reply
from sparring_runtime.text import load_json

_ANSWER_SECONDS = 30
_RENEWED_AFTER = 0.8
_FORM = {"Content-Type": "application/x-www-form-urlencoded", "Accept": "application/json"}


class AccessTokens:
    """One token for all the conversations of a run. Fetching it is no part of a round's latency."""

    def __init__(self, settings: OAuth, client: ModelClient) -> None:
        self._transport = client.transport
        self._secrets = secrets = client.secrets
        self._who = f"the token endpoint at {shown_url(settings.token_url)}"
        self._url = resolve_url(settings.token_url, secrets, "the agent's oauth")
        client_id = secrets.expand(settings.client_id)
        secret = secrets.expand(settings.client_secret, settings.token_url)
        basic = secrets.hide(b64encode(f"{quote_plus(client_id)}:{quote_plus(secret)}".encode()).decode())
        asked = {"grant_type": "client_credentials", "scope": settings.scope, "audience": settings.audience}
        asked = {name: value for name, value in asked.items() if value}
        # The standard's way to name the client, and the other one, which some servers alone take.
        self._ways = [
            (_FORM | {"Authorization": f"Basic {basic}"}, asked),
            (_FORM, asked | {"client_id": client_id, "client_secret": secret}),
        ]
        self._fetching = asyncio.Lock()
        self._header, self._renew_at = "", 0.0

    async def header(self, refused: str = "") -> str:
        """For `Authorization`. Many calls that were `refused` with one token share one renewal."""
        async with self._fetching:
            if self._header == refused or time.monotonic() >= self._renew_at:
                await self._fetch()
            return self._header

    async def _fetch(self) -> None:
        asked_at = time.monotonic()
        try:
            reply = await self._ask()
        except AttemptError as error:
            if error.status not in (400, 401):
                raise
            self._ways.reverse()
            reply = await self._ask()
        try:
            granted = load_json(reply.body)
            token = self._secrets.hide(granted["access_token"].strip())
        except (ValueError, LookupError, TypeError, AttributeError):
            raise setup_error(f"{self._who} gave no access_token") from None
        self._header = checked_header("Authorization", f"Bearer {token}", self._who)
        self._renew_at = math.inf
        with suppress(KeyError, TypeError, ValueError):
            self._renew_at = asked_at + _RENEWED_AFTER * float(granted["expires_in"])

    async def _ask(self) -> Reply:
        headers, form = self._ways[0]
        target = self._transport.target(self._who, self._url, headers, credentials="the agent's oauth")
        body, stopwatch = urlencode(form).encode(), Stopwatch(_ANSWER_SECONDS)
        try:
            return await self._transport.send(target, body, stopwatch, MODEL_RETRIES, shares_trace=False)
        except TimeIsUp:
            raise CallFailed(f"{self._who} did not answer within {_ANSWER_SECONDS} s") from None
        except AttemptError as error:
            # A wrong client, scope or audience is the same for every conversation.
            error.is_setup |= error.status == 400
            raise
