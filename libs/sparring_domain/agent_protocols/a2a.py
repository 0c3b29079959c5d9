"""Talks to an A2A server through our own transport, so that the URL policy, limits and retries hold."""

import asyncio
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from ipaddress import ip_address
from typing import Any
from uuid import uuid4

from yarl import URL

from sparring.v1.conversation_pb2 import ConversationRef
from sparring.v1.suite_pb2 import Case
from sparring_domain.agent_protocols.a2a_reply import TaskUpdates
from sparring_domain.agent_protocols.kinds import A2aAgent
from sparring_domain.agent_protocols.rounds import (
    content_parts,
    events_of,
    saved_states,
    send_round,
    with_state,
)
from sparring_domain.agents.error_replies import reported_errors
from sparring_domain.agents.moves import Agent, Say
from sparring_domain.agents.setup import metadata_with_setup
from sparring_domain.agents.transcript import Transcript
from sparring_domain.agents.whole_round import WholeRoundAgent, finish_round
from sparring_providers.models.addresses import checked_url, shown_url
from sparring_providers.models.attempt_errors import AttemptError, brief
from sparring_providers.models.client import ModelClient
from sparring_providers.models.errors import CallFailed, setup_error
from sparring_providers.models.retries import AGENT_RETRIES
from sparring_providers.models.stopwatch import Stopwatch
from sparring_providers.models.transport import Reply, Target
from sparring_runtime.telemetry.gen_ai import agent_span
from sparring_runtime.text import dump_json, load_json

_CARDS = (".well-known/agent-card.json", ".well-known/agent.json")
_LONGEST_POLL_SECONDS = 2
# What JSON-RPC calls each operation in version 1.0 and in 0.3, and its path over HTTP+JSON.
_SEND = "SendMessage", "message/send", "message:send"
_STREAM = "SendStreamingMessage", "message/stream", "message:stream"


class NoCard(CallFailed):
    """There may be another kind of service at the address."""


@dataclass(frozen=True)
class _Interface:
    target: Target
    is_rpc: bool
    is_0_3: bool
    streams: bool
    tenant: str


class PreparedA2a:
    def __init__(self, options: A2aAgent, client: ModelClient) -> None:
        self._who = f"the agent at {shown_url(options.a2a)}"
        self._options = options.with_secrets(client.secrets, "the agent")
        self._secrets = client.secrets
        self._transport = client.transport
        self._interface: _Interface | None = None

    def join(self, ref: ConversationRef, case: Case, transcript: Transcript) -> Agent:
        return WholeRoundAgent(partial(self._respond, metadata_with_setup(ref, case)))

    async def _respond(self, metadata: dict[str, Any], transcript: Transcript, stopwatch: Stopwatch) -> Say:
        if not transcript.messages:
            raise CallFailed("an A2A agent only answers, so it cannot have the first turn")
        metadata = metadata | transcript.addresses
        updates = TaskUpdates(uuid4().hex, *saved_states(transcript, "a2a")[-1:])
        with agent_span(is_remote=True), reported_errors(self._secrets):
            interface = self._interface = self._interface or self._choose(await self._card(stopwatch))
            message = _message(transcript.messages[-1]["content"], interface.is_0_3) | updates.ids()
            reply = await self._send(interface, {"message": message, "metadata": metadata}, stopwatch)
            latency_ms, seconds = stopwatch.last_ms, 0.05
            while not updates.take(events_of(reply)):
                await stopwatch.time(asyncio.sleep(seconds))
                reply = await self._get_task(interface, updates.task_id, stopwatch)
                latency_ms += seconds * 1000 + stopwatch.last_ms
                seconds = min(seconds * 1.5, _LONGEST_POLL_SECONDS)
            said = updates.reply(transcript.turns)
        return with_state(await finish_round(said, transcript, latency_ms), "a2a", updates.state())

    async def _send(self, interface: _Interface, params: dict[str, Any], stopwatch: Stopwatch) -> Reply:
        method, method_0_3, path = _STREAM if interface.streams else _SEND
        target = interface.target
        if not interface.is_rpc:
            return await send_round(self._transport, _below(target, path), params, stopwatch)
        if interface.is_0_3:
            method, params = method_0_3, params | {"configuration": {"blocking": True}}
        return await send_round(self._transport, target, _rpc(interface, method, params), stopwatch)

    async def _get_task(self, interface: _Interface, task_id: str, stopwatch: Stopwatch) -> Reply:
        target, body = interface.target, None
        if interface.is_rpc:
            body = dump_json(_rpc(interface, "tasks/get" if interface.is_0_3 else "GetTask", {"id": task_id}))
        else:
            target = replace(_below(target, "tasks", task_id), method="GET")
        return await self._transport.send(target, body, stopwatch, AGENT_RETRIES)

    async def _card(self, stopwatch: Stopwatch) -> dict[str, Any]:
        url = URL(self._options.a2a)
        below = (f"{base}/{card}" for base in dict.fromkeys((url.path.rstrip("/"), "")) for card in _CARDS)
        for path in [url.path] if url.path.endswith(".json") else below:
            target = self._target(url.with_path(path, keep_query=True), {}, "GET")
            try:
                card = load_json((await self._transport.send(target, None, stopwatch, AGENT_RETRIES)).body)
            except AttemptError as error:
                if error.status not in (400, 404, 405, 410, 501):
                    raise
            except ValueError:
                continue
            else:
                if isinstance(card, dict) and (card.get("supportedInterfaces") or card.get("url")):
                    return card
        raise NoCard(f"{self._who} has no A2A agent card; give the URL of its {_CARDS[0]}", is_setup=True)

    def _choose(self, card: dict[str, Any]) -> _Interface:
        """The first on the card that we speak."""
        first = {"url": card.get("url"), "transport": card.get("preferredTransport")}
        offered = card.get("supportedInterfaces") or [first, *(card.get("additionalInterfaces") or ())]
        for it in offered:
            binding = (it.get("protocolBinding") or it.get("transport") or "JSONRPC").upper()
            version = it.get("protocolVersion") or ("1.0" if "protocolBinding" in it else "0.3")
            is_0_3 = version.startswith("0.")
            if binding == "JSONRPC" or (binding == "HTTP+JSON" and not is_0_3):
                target = self._target(self._address(it["url"]), {} if is_0_3 else {"A2A-Version": "1.0"})
                tenant, is_rpc = it.get("tenant") or "", binding == "JSONRPC"
                streams = bool((card.get("capabilities") or {}).get("streaming"))
                target = _below(target, tenant) if tenant and not is_rpc else target
                return _Interface(target, is_rpc, is_0_3, streams, tenant)
        raise setup_error(f"{self._who} offers neither JSON-RPC nor HTTP+JSON 1.0 on its card")

    def _address(self, written: str) -> URL:
        given = URL(self._options.a2a)
        joined = str(given.origin().join(URL(written)))
        named = URL(checked_url(joined, brief(written, self._secrets), f"the card of {self._who}"))
        # A server often names itself as it sees itself, from inside its container.
        is_itself = _is_local(named) and (named.port == given.port or not _is_local(given))
        if is_itself or named.origin() == given.origin():
            return given.with_path(named.raw_path, encoded=True, keep_query=True).update_query(named.query)
        return named

    def _target(self, url: URL, headers: dict[str, str], method: str = "POST") -> Target:
        """Credentials go only to the origin that the suite named."""
        if url.origin() == URL(self._options.a2a).origin():
            who, credentials, headers = self._who, "its headers", headers | self._options.headers
        else:
            who = f"{self._who}, whose card names {url.origin()},"
            credentials = "that `a2a` has that host, since headers are sent to no other"
        return self._transport.target(who, str(url), headers, method=method, credentials=credentials)


def _is_local(url: URL) -> bool:
    with suppress(ValueError):
        address = ip_address(url.host or "")
        return address.is_loopback or address.is_unspecified
    return url.host == "localhost"


def _below(target: Target, *steps: str) -> Target:
    return replace(target, url=target.url.joinpath(*steps).with_query(target.url.query))


def _rpc(interface: _Interface, method: str, params: dict[str, Any]) -> dict[str, Any]:
    tenant = {"tenant": interface.tenant} if interface.tenant else {}
    return {"jsonrpc": "2.0", "id": uuid4().hex, "method": method, "params": params | tenant}


def _message(content: Any, is_0_3: bool) -> dict[str, Any]:
    parts = content_parts(content)
    if is_0_3:
        return {"kind": "message", "role": "user", "parts": list(map(_part_0_3, parts))}
    names = {"text": "text", "url": "url", "base64": "raw", "media_type": "mediaType", "name": "filename"}
    return {"role": "ROLE_USER", "parts": [{names[key]: it[key] for key in it} for it in parts]}


def _part_0_3(part: dict[str, str]) -> dict[str, Any]:
    if "text" in part:
        return {"kind": "text", **part}
    names = {"url": "uri", "base64": "bytes", "media_type": "mimeType", "name": "name"}
    return {"kind": "file", "file": {names[key]: value for key, value in part.items()}}
