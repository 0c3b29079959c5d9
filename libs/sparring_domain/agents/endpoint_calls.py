"""Sends each round to an agent that is an HTTP service."""

from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial
from typing import Any

from sparring.v1 import suite_pb2
from sparring.v1.conversation_pb2 import ConversationRef
from sparring_domain.agents.address_template import AddressTemplate
from sparring_domain.agents.endpoint_reply import read_reply, values_at
from sparring_domain.agents.endpoint_session import Session
from sparring_domain.agents.first_token import first_token_ms
from sparring_domain.agents.moves import Say, StateLost
from sparring_domain.agents.oauth import AccessTokens
from sparring_domain.agents.round_reply import RoundReply
from sparring_domain.agents.round_request import RequestBody, Values, round_values
from sparring_domain.agents.setup import metadata_with_setup, setup_of
from sparring_domain.agents.span_inbox import current_inbox
from sparring_domain.agents.transcript import Transcript
from sparring_domain.agents.whole_round import WholeRoundAgent, finish_round
from sparring_domain.environments.addresses.handing_over import as_headers
from sparring_domain.suite.credentials import credential_slots
from sparring_providers.models.attempt_errors import AttemptError, Kind
from sparring_providers.models.client import ModelClient
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.request_template import look_up
from sparring_providers.models.response_path import ResponsePath
from sparring_providers.models.retries import AGENT_RETRIES
from sparring_providers.models.secrets import names_in
from sparring_providers.models.stopwatch import Stopwatch
from sparring_providers.models.transport import Reply, Target
from sparring_runtime.telemetry.gen_ai import agent_span
from sparring_runtime.telemetry.spans import TRACEPARENT, SpanContext
from sparring_runtime.text import dump_json

_TRACES_TIMEOUT_MS = 15_000


class _Request:
    """The endpoint's own request, or the one that opens a session."""

    def __init__(self, written: Any, owner: str, client: ModelClient) -> None:
        self.address = AddressTemplate(written, owner, client)
        self.body = RequestBody(written.request_template_json, client.secrets, written.url)
        # Where its reply has the session: a path, or a header's name.
        header: str = getattr(written, "session_header", "")
        self.session_place = _path(written, "session_path") or header

    def take_session(self, reply: Reply, session: Session) -> None:
        if not (place := self.session_place):
            return
        found = [reply.headers.get(place)] if isinstance(place, str) else values_at(reply, place)
        session.id = next((it for it in reversed(found) if it not in (None, "")), session.id)
        if session.id is None:
            # Going on would begin a new session with every message.
            where = f"no {place} header" if isinstance(place, str) else f'nothing at "{place.written}"'
            raise CallFailed(f"{self.address.unfilled.who} gave no session: its reply has {where}")


class PreparedEndpoint:
    def __init__(self, settings: suite_pb2.Agent, client: ModelClient) -> None:
        self.settings = endpoint = settings.endpoint
        self.system_prompt = settings.system_prompt
        self.secrets, self.transport = client.secrets, client.transport
        self.request, self.opening = _Request(endpoint, "the agent", client), None
        if endpoint.HasField("session_request"):
            self.opening = _Request(endpoint.session_request, "the agent's session_request", client)
            if not self.opening.session_place:
                # In later replies, a path such as `id` may well lead to something else.
                self.opening.session_place, self.request.session_place = self.request.session_place, ""
        self.has_session = bool(self.opening or self.request.session_place)
        self.tokens = AccessTokens(endpoint.oauth, client) if endpoint.HasField("oauth") else None
        self.keeps_cookies = endpoint.cookies or not endpoint.HasField("cookies")
        self.path, self.calls_path = _path(endpoint, "response_path"), _path(endpoint, "tool_calls_path")
        if not self.secrets.local:
            # The token or the session that a secret earns goes to the endpoint, so the secret must be for it.
            for slot in (*credential_slots(endpoint.oauth), *credential_slots(endpoint.session_request)):
                for name in names_in(slot.value):
                    self.secrets.expand(f"${{{name}}}", endpoint.url)


class EndpointConversation(WholeRoundAgent):
    def __init__(
        self, endpoint: PreparedEndpoint, ref: ConversationRef, case: suite_pb2.Case, _: Transcript
    ) -> None:
        super().__init__(self._respond)
        self._endpoint, self._setup, self._metadata = endpoint, setup_of(case), metadata_with_setup(ref, case)
        self._is_live_chat = not ref.run_id
        self._session: Session | None = None
        self._spans_are_lost = self._has_environment = False

    async def _respond(self, transcript: Transcript, stopwatch: Stopwatch) -> Say:
        endpoint, session = self._endpoint, self._session_for(transcript)
        self._has_environment = bool(transcript.addresses)
        if endpoint.opening and not session.is_open:
            await self._open(endpoint.opening, session, self._values(transcript, session), stopwatch)
        with agent_span(is_remote=True) as span:
            if endpoint.settings.traces and (inbox := current_inbox.get()):
                async with inbox.expecting() as spans:
                    if span:
                        span.links = [spans.parent]
                    said, reply = await self._ask(transcript, session, stopwatch, spans.parent)
                    # Once one round's spans are missing, the conversation's calls stay unknown anyway.
                    wait_ms = endpoint.settings.traces_timeout_ms or _TRACES_TIMEOUT_MS
                    self._spans_are_lost |= not await spans.join(said, 0 if self._spans_are_lost else wait_ms)
            else:
                said, reply = await self._ask(transcript, session, stopwatch)
        say = await finish_round(said, transcript, stopwatch.last_ms)
        has_words = any(it.role == "assistant" and it.content for it in say.turns)
        if has_words and (first_ms := first_token_ms(reply, endpoint.path, transcript.turns)) is not None:
            say.turns[-1].first_token_ms = first_ms
        if session.has_state:
            say.turns[-1].session_json = session.saved(endpoint.settings.url) if self._is_live_chat else ""
        return say

    def _session_for(self, transcript: Transcript) -> Session:
        """A real user cannot start again, so a live chat keeps its session in its log."""
        if transcript.session_json:
            return Session.restored(transcript.session_json, self._endpoint.settings.url)
        if self._session is None and transcript.rounds and not self._is_live_chat:
            had_cookies = any(it.HasField("session_json") for it in transcript.turns)
            if had_cookies or self._endpoint.has_session:
                raise StateLost
        self._session = self._session or Session()
        return self._session

    def _values(self, transcript: Transcript, session: Session) -> Values:
        messages = transcript.messages
        if self._endpoint.settings.traces:
            messages = [it for it, turn in zip(messages, transcript.turns, strict=True) if not turn.is_traced]
        endpoint = self._endpoint
        metadata = self._metadata | ({"session": session.id} if endpoint.has_session else {})
        return round_values(metadata, self._setup, endpoint.system_prompt, transcript, messages, session.id)

    async def _open(self, request: _Request, session: Session, values: Values, stopwatch: Stopwatch) -> None:
        target, own = request.address.fill(partial(look_up, values)), self._endpoint.request.address
        if is_own := target.url.origin() == own.unfilled.url.origin():
            headers = own.fill(partial(look_up, values)).headers.copy()
            written = self._endpoint.settings.session_request.headers
            headers.update({name: target.headers[name] for name in written if name in target.headers})
            target = replace(target, headers=headers)
        body = request.body.render(values) if request.body.render else {}
        reply = await self._send(target, body, session, stopwatch, "session", sends_token=is_own)
        request.take_session(reply, session)
        session.is_open = True

    async def _ask(
        self, transcript: Transcript, session: Session, stopwatch: Stopwatch, trace: SpanContext | None = None
    ) -> tuple[RoundReply, Reply]:
        endpoint, values = self._endpoint, self._values(transcript, session)
        target = endpoint.request.address.fill(partial(look_up, values))
        if transcript.addresses:
            target = _with_headers(target, as_headers(transcript.addresses))
        if trace:
            marks = {TRACEPARENT: f"00-{trace.trace_id}-{trace.span_id}-01", "tracestate": "sparring=1"}
            target = _with_headers(target, marks)
        body = endpoint.request.body.for_round(values)
        round_number = transcript.rounds_before + len(transcript.rounds)
        reply = await self._send(target, body, session, stopwatch, str(round_number))
        said = read_reply(reply, endpoint.path, transcript.turns, endpoint.secrets, endpoint.calls_path)
        endpoint.request.take_session(reply, session)
        return said, reply

    async def _send(
        self,
        target: Target,
        body: Any,
        session: Session,
        stopwatch: Stopwatch,
        step: str,
        *,
        sends_token: bool = True,
    ) -> Reply:
        if cookies := session.cookies_for(target.url):
            target = _with_headers(
                target, {"Cookie": "; ".join(target.headers.getall("Cookie", []) + cookies)}
            )
        # After a dropped connection, nobody knows whether the session holds the message.
        starts_again = self._endpoint.has_session and session.has_state and not self._is_live_chat
        # Nor should the agent be blamed for doing twice what we asked of it twice.
        starts_again |= self._has_environment
        retries = AGENT_RETRIES | {Kind.DROPPED: 0} if starts_again else AGENT_RETRIES
        send = partial(
            self._endpoint.transport.send,
            body=None if target.method == "GET" else dump_json(body),
            stopwatch=stopwatch,
            retries=retries,
            # The same after a retry or a resume, so that a stateful agent can answer a round once.
            idempotency_key=f"{self._metadata['conversation_id']}-{step}",
        )
        tokens = self._endpoint.tokens if sends_token else None
        try:
            reply = await (_with_token(send, target, tokens) if tokens else send(target))
        except AttemptError as error:
            if starts_again and error.kind is Kind.DROPPED:
                raise StateLost(error.message) from None
            raise
        if reply.set_cookies and self._endpoint.keeps_cookies:
            session.keep_cookies(target.url, reply.set_cookies)
        return reply


async def _with_token(
    send: Callable[[Target], Awaitable[Reply]], target: Target, tokens: AccessTokens
) -> Reply:
    token = await tokens.header()
    try:
        return await send(_with_headers(target, {"Authorization": token}))
    except AttemptError as error:
        if error.status != 401:
            raise
    target = replace(target, credentials="the scope and audience of its oauth")
    return await send(_with_headers(target, {"Authorization": await tokens.header(refused=token)}))


def _path(written: Any, key: str) -> ResponsePath | None:
    return ResponsePath(path, key) if (path := getattr(written, key)) else None


def _with_headers(target: Target, added: dict[str, str]) -> Target:
    headers = target.headers.copy()
    headers.update(added)
    return replace(target, headers=headers)
