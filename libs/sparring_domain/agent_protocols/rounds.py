"""What these agents share: each round goes on from state that the agent's side holds."""

import json
from typing import Any

from sparring.v1.conversation_pb2 import Turn
from sparring_domain.agents.endpoint_stream import server_sent_events
from sparring_domain.agents.moves import Say, StateLost
from sparring_domain.agents.reply_text import text_of_reply
from sparring_domain.agents.transcript import Transcript
from sparring_providers.models.attempt_errors import AttemptError, Kind
from sparring_providers.models.retries import AGENT_RETRIES
from sparring_providers.models.stopwatch import Stopwatch
from sparring_providers.models.transport import Reply, Target, Transport
from sparring_runtime.text import dump_json, json_text, load_json

_UNHEARD_RETRIES = AGENT_RETRIES | {Kind.DROPPED: 0}


def refuse_to_join_midway(transcript: Transcript) -> None:
    """For an agent that has no state yet. A live chat's apology is no round of the agent's."""
    if any(_is_the_agents(turn) for it in transcript.rounds for turn in it.turns):
        raise StateLost


def _is_the_agents(turn: Turn) -> bool:
    return turn.is_kept or turn.HasField("shows_tool_calls")


def saved_states(transcript: Transcript, source: str) -> list[dict[str, Any]]:
    """Each round's. They are kept on the turns, so that any replica can go on with a live chat."""
    states = [it.provider_state for it in transcript.turns if not it.is_kept]
    saved = [json.loads(it.state_json) for it in states if it.source == source]
    if not saved:
        refuse_to_join_midway(transcript)
    return saved


def with_state(said: Say, source: str, state: dict[str, Any]) -> Say:
    saved = said.turns[-1].provider_state
    saved.source, saved.state_json = source, json_text(state)
    return said


async def send_round(transport: Transport, target: Target, body: Any, stopwatch: Stopwatch) -> Reply:
    """A message that may have been heard is never sent twice."""
    try:
        return await transport.send(target, dump_json(body), stopwatch, _UNHEARD_RETRIES)
    except AttemptError as error:
        if error.kind is Kind.DROPPED:
            raise StateLost(error.message) from None
        raise


def events_of(reply: Reply) -> list[dict[str, Any]]:
    """A reply that is no stream is one event."""
    text = text_of_reply(reply)
    is_stream = reply.content_type.lower().startswith("text/event-stream")
    datas = [data for _, data in server_sent_events(text)] if is_stream else [text]
    try:
        events = [load_json(data) for data in datas if data.strip() not in ("", "[DONE]")]
    except ValueError:
        raise ValueError(f"it is not JSON (Content-Type: {ascii(reply.content_type)[1:-1]})") from None
    if not all(isinstance(it, dict) for it in events):
        raise ValueError("one of its events is not an object")
    return events


def content_parts(content: Any) -> list[dict[str, str]]:
    """A user's content in OpenAI's form, as parts with a `text`, a `url`, or a `media_type` and `base64`."""
    if not isinstance(content, list):
        return [{"text": content or ""}]
    parts = []
    for part in content:
        if part["type"] == "text":
            parts.append({"text": part["text"]})
            continue
        file = part.get("file", {})
        url = file.get("file_data") or part["image_url"]["url"]
        media_type, _, data = url.removeprefix("data:").partition(";base64,")
        inline = {"media_type": media_type, "base64": data, "name": file.get("filename", "")}
        parts.append(inline if url.startswith("data:") else {"url": url})
    return parts
