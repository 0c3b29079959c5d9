"""Talks to an AG-UI server as a front end does: it sends back the thread's messages and state."""

from functools import partial
from typing import Any
from uuid import uuid4

from sparring.v1.conversation_pb2 import ConversationRef
from sparring.v1.suite_pb2 import Case
from sparring_domain.agent_protocols.ag_ui_reply import RunEvents
from sparring_domain.agent_protocols.kinds import AgUiAgent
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
from sparring_providers.models.addresses import shown_url
from sparring_providers.models.client import ModelClient
from sparring_providers.models.stopwatch import Stopwatch
from sparring_runtime.telemetry.gen_ai import agent_span


class PreparedAgUi:
    def __init__(self, options: AgUiAgent, client: ModelClient) -> None:
        filled = options.with_secrets(client.secrets, "the agent")
        self._secrets = client.secrets
        self._transport = client.transport
        self._target = client.transport.target(
            f"the AG-UI agent at {shown_url(options.ag_ui)}",
            filled.ag_ui,
            {"Accept": "text/event-stream"} | filled.headers,
            credentials="its headers",
        )

    def join(self, ref: ConversationRef, case: Case, transcript: Transcript) -> Agent:
        return WholeRoundAgent(
            partial(self._respond, metadata_with_setup(ref, case), case.agent_setup.system_prompt)
        )

    async def _respond(
        self, metadata: dict[str, Any], prompt: str, transcript: Transcript, stopwatch: Stopwatch
    ) -> Say:
        saved = saved_states(transcript, "ag_ui")
        last = saved[-1] if saved else {"threadId": str(uuid4()), "state": {}, "interrupts": []}
        new = []
        if not saved and prompt:
            new.append({"id": str(uuid4()), "role": "system", "content": prompt})
        if transcript.messages:
            new.append({"id": str(uuid4()), "role": "user", "content": _content(transcript.messages[-1])})
        sent = [message for it in saved for message in it["messages"]] + new
        body = {
            "threadId": last["threadId"],
            "runId": str(uuid4()),
            "state": last["state"],
            "messages": sent,
            "tools": [],
            "context": [],
            "forwardedProps": {"metadata": metadata | transcript.addresses},
        }
        if last["interrupts"]:
            answer = {"status": "resolved", "payload": transcript.turns[-1].content}
            body["resume"] = [{"interruptId": it} | answer for it in last["interrupts"]]
        with agent_span(is_remote=True), reported_errors(self._secrets):
            reply = await send_round(self._transport, self._target, body, stopwatch)
            run = RunEvents(sent, last["state"], events_of(reply))
            said = run.reply(transcript.turns)
        state = {
            "threadId": last["threadId"],
            "state": run.state,
            "messages": new + run.messages,
            "interrupts": [it.get("id") for it in run.interrupts],
        }
        return with_state(await finish_round(said, transcript, stopwatch.last_ms), "ag_ui", state)


def _content(message: dict[str, Any]) -> Any:
    content = message["content"]
    return list(map(_part, content_parts(content))) if isinstance(content, list) else content or ""


def _part(part: dict[str, str]) -> dict[str, Any]:
    if "text" in part:
        return {"type": "text", **part}
    if "url" in part:
        return {"type": "image", "source": {"type": "url", "value": part["url"]}}
    source = {"type": "data", "value": part["base64"], "mimeType": part["media_type"]}
    return {"type": "image" if part["media_type"].startswith("image/") else "document", "source": source}
