"""Finds out how to talk to an agent, by greeting it in one form after another until it answers."""

import asyncio
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any
from uuid import uuid4

from aiohttp import WSMsgType
from yarl import URL

from sparring.v1.conversation_pb2 import ConversationRef, Turn
from sparring.v1.suite_pb2 import Agent, AgentExtension, Case
from sparring_domain.agent_protocols import guessing
from sparring_domain.agent_protocols.a2a import NoCard
from sparring_domain.agent_protocols.kinds import WebSocketAgent
from sparring_domain.agent_protocols.rounds import events_of
from sparring_domain.agent_protocols.websocket import frame_value, reply_of_frames
from sparring_domain.agents.adapter import describe_kind
from sparring_domain.agents.endpoint_reply import read_reply
from sparring_domain.agents.moves import Call, Say
from sparring_domain.agents.preparation import PreparedAgent
from sparring_domain.agents.transcript import Transcript
from sparring_domain.agents.whole_round import finish_round
from sparring_providers.models.addresses import resolve_headers, resolve_url, shown_url
from sparring_providers.models.attempt_errors import AttemptError, Kind
from sparring_providers.models.client import ModelClient
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.request_template import compile_template
from sparring_providers.models.response_path import ResponsePath
from sparring_providers.models.stopwatch import Stopwatch
from sparring_providers.models.transport import Reply, Target
from sparring_runtime.text import dump_json, json_text, load_json

GREETING = "Hello! What can you help me with?"
_REPLY_SECONDS = 120
# After which a WebSocket's reply is taken to be whole.
_SILENCE_SECONDS = 2
_CHAT_PATH = "/chat/completions"

Json = dict[str, Any]


@dataclass(frozen=True)
class Found:
    # As a suite has it.
    agent: Json
    # Such as "an A2A server".
    kind: str
    # Its answer to the greeting.
    turns: Sequence[Turn]


async def greet(agent: Agent, client: ModelClient) -> Sequence[Turn]:
    """One round, as a run would play it. Raises CallFailed or TimeIsUp."""
    transcript = _greeted()
    ref = ConversationRef(conversation_id=uuid4().hex)
    joined = PreparedAgent(agent, client).join(ref, Case(name="Greeting"), transcript)
    try:
        move = joined.next_move(transcript)
        assert isinstance(move, Call)
        said = await move.make(transcript, Stopwatch(_REPLY_SECONDS))
    finally:
        await joined.close()
    return said.turns if isinstance(said, Say) else ()


async def discover(url: str, headers: dict[str, str], client: ModelClient) -> Found:
    """Raises CallFailed or TimeIsUp."""
    if url.lower().startswith("ws"):
        return await _Service(url, headers, client).find()
    path = URL(resolve_url(url, client.secrets, "the agent")).path
    # A host with a card may have other services too.
    if path == "/" or path.endswith(".json") or "a2a" in path.lower():
        with suppress(NoCard):
            return await _as_protocol("a2a", url, headers, client)
    try:
        return await _Service(url, headers, client).find()
    except AttemptError as error:
        if error.kind is Kind.UNREACHABLE or error.status in (401, 403):
            raise
        first_error = error
    with suppress(NoCard):
        return await _as_protocol("a2a", url, headers, client)
    if first_error.status in (404, 405) and (path == "/" or path.rstrip("/").endswith("/v1")):
        with suppress(AttemptError):
            base = url.rstrip("/").removesuffix("/v1")
            return await _Service(f"{base}/v1{_CHAT_PATH}", headers, client).find()
    raise first_error


async def _as_protocol(kind: str, url: str, headers: dict[str, str], client: ModelClient) -> Found:
    keys = _with_headers({kind: url}, headers)
    agent = Agent(extension=AgentExtension(type=kind, options_json=json_text(keys)))
    return Found(keys, describe_kind(kind), await greet(agent, client))


def _speaks(turns: Sequence[Turn]) -> bool:
    return any(it.role == "assistant" and it.content for it in turns)


def _greeted() -> Transcript:
    transcript = Transcript()
    transcript.add(Turn(role="user", content=GREETING))
    return transcript


def _with_headers(keys: Json, headers: dict[str, str]) -> Json:
    return keys | ({"headers": headers} if headers else {})


class _Service:
    """An HTTP or WebSocket endpoint."""

    def __init__(self, url: str, headers: dict[str, str], client: ModelClient) -> None:
        self._url, self._headers, self._client = url, headers, client
        self._id = uuid4().hex
        self._is_socket = url.lower().startswith("ws")
        self._end_of_reply: Any = None
        if self._is_socket:
            options = WebSocketAgent.model_validate({"endpoint": url})
            address = options.with_secrets(client.secrets, "the agent").endpoint
        else:
            address = resolve_url(url, client.secrets, "the agent")
        self._target: Target = client.transport.target(
            f"the agent at {shown_url(url)}",
            address,
            resolve_headers(headers, url, client.secrets, "the agent"),
            credentials="the --header options",
        )

    async def find(self) -> Found:
        try:
            reply = await self._ask(None)
            if b'"RUN_STARTED"' in reply.body and not self._is_socket:
                return await self._as_ag_ui()
            found = await self._read(None, reply)
        except AttemptError as refusal:
            if refusal.is_setup:
                raise
            return await self._after(refusal)
        is_known = "response_path" not in found.agent and found.turns[-1].shows_tool_calls
        return found if is_known and _speaks(found.turns) else await self._with_the_key_that_it_reads(found)

    async def _after(self, refusal: AttemptError) -> Found:
        if re.search(r"run_?id", refusal.body, re.IGNORECASE) and not self._is_socket:
            with suppress(CallFailed):
                return await self._as_ag_ui()
        templates = []
        if missing := guessing.template_for_missing(refusal.body):
            key = guessing.session_key_in(await self._get("/openapi.json"), self._target.url.path)
            templates = [missing | {key: "{{conversation_id}}"}, missing] if key else [missing]
        if _CHAT_PATH in self._url or re.search(r"\bmodel\b", refusal.body):
            templates.insert(0, {"model": await self._model(), "messages": "{{messages}}"})
        for key in guessing.message_keys(refusal.body):
            bare = {key: "{{last_message}}"}
            templates += [bare | {"session_id": "{{conversation_id}}"}, bare]
        for template in [*templates, {"messages": "{{messages}}"}]:
            with suppress(AttemptError):
                return await self._read(template, await self._ask(template))
        if not self._is_socket:
            with suppress(CallFailed):
                return await self._as_ag_ui()
        refusal.add("no other usual request was answered either, so write its request_template yourself")
        raise refusal

    async def _with_the_key_that_it_reads(self, found: Found) -> Found:
        """It answered in a shape of its own, perhaps to a message that it took to be empty."""
        words = {key: f"Say the word {uuid4().hex[:6]} back to me." for key in guessing.MESSAGE_KEYS}
        ids = {"session_id": "{{conversation_id}}"}
        everything = {"messages": "{{messages}}", **dict.fromkeys(words, "{{last_message}}"), **ids}
        with suppress(AttemptError):
            reply = await self._ask(everything | words)
            found = await self._read(everything, reply)
            said = "".join(it.content for it in found.turns)
            if heard := [key for key, sentence in words.items() if sentence.split()[3] in said]:
                return await self._read({heard[0]: "{{last_message}}", **ids}, reply)
        return found

    async def _as_ag_ui(self) -> Found:
        return await _as_protocol("ag_ui", self._url, self._headers, self._client)

    async def _model(self) -> str:
        """The first that an OpenAI-compatible server lists."""
        with suppress(LookupError, TypeError):
            listed = await self._get(self._target.url.path.replace(_CHAT_PATH, "/models"))
            return str(listed["data"][0]["id"])
        return "default"

    async def _get(self, path: str) -> Any:
        """None when the host has no JSON there."""
        target = replace(self._target, url=self._target.url.with_path(path, keep_query=True), method="GET")
        with suppress(CallFailed, ValueError):
            return load_json(
                (await self._client.transport.send(target, None, Stopwatch(_REPLY_SECONDS), {})).body
            )
        return None

    async def _ask(self, template: Json | None) -> Reply:
        messages, stopwatch = _greeted().messages, Stopwatch(_REPLY_SECONDS)
        metadata = {"test_case_id": "Greeting", "turn_index": 1, "conversation_id": self._id}
        body = {"messages": messages, "metadata": metadata}
        if template:
            render = compile_template(json_text(template), self._client.secrets)
            body = render(metadata | body | {"last_message": GREETING})
        if not self._is_socket:
            return await self._client.transport.send(self._target, dump_json(body), stopwatch, {})
        async with self._client.transport.open_socket(self._target, stopwatch) as socket:
            await socket.send_str(dump_json(body).decode())
            frames, frame = [], await stopwatch.time(socket.receive())
            with suppress(TimeoutError):
                while frame.type is WSMsgType.TEXT:
                    frames.append(frame_value(frame.data))
                    frame = await stopwatch.time(asyncio.wait_for(socket.receive(), _SILENCE_SECONDS))
        if not frames:
            raise AttemptError(f"{self._target.who} closed the connection before it answered")
        self._end_of_reply = last = frames[-1] if len(frames) > 1 else None
        if isinstance(last, dict):
            self._end_of_reply = {key: last[key] for key in ("type", "event", "done") if key in last} or None
        return reply_of_frames(frames, self._end_of_reply)

    async def _read(self, template: Json | None, reply: Reply) -> Found:
        """Raises AttemptError when the reply is no answer."""
        bodies = _bodies_of(reply)
        agent = _with_headers({"endpoint": self._url}, self._headers)
        if template:
            agent["request_template"] = dict(template)
        readings, cause = [], ""
        for path in dict.fromkeys((None, guessing.reply_path(bodies, GREETING) if bodies else "$")):
            try:
                at = ResponsePath(path) if path else None
                said = read_reply(reply, at, _greeted().turns, self._client.secrets)
                readings.append((path, (await finish_round(said, _greeted(), None)).turns))
            except CallFailed as error:
                cause = error.message
        if not readings:
            raise AttemptError(cause, body=reply.body[:65536].decode(errors="replace"))
        path, turns = max(readings, key=lambda it: _speaks(it[1]))
        if path:
            agent["response_path"] = path
        if self._end_of_reply is not None:
            agent["end_of_reply"] = self._end_of_reply
        if template and not self._is_socket:
            agent |= self._session_keys(agent["request_template"], bodies)
        return Found(agent, WebSocketAgent.noun if self._is_socket else "an endpoint", turns)

    def _session_keys(self, template: Json, bodies: list[Any]) -> Json:
        if found := guessing.session_in(bodies):
            path, key, value = found
            if key != "session_id":
                template.pop("session_id", None)
            # A word such as "default" would be every conversation's.
            if value != self._id and not (value.isalpha() and len(value) < 10):
                template[key] = "{{session}}"
                return {"session_path": path}
            template[key] = "{{conversation_id}}"
        return {"stateful": True} if "{{last_message}}" in template.values() else {}


def _bodies_of(reply: Reply) -> list[Any]:
    with suppress(ValueError):
        return [load_json(reply.body)]
    with suppress(ValueError):
        return events_of(reply)
    with suppress(ValueError):
        return [load_json(line) for line in reply.body.splitlines() if line.strip()]
    return []
