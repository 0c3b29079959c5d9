"""What the frameworks' adapters share."""

from __future__ import annotations

import asyncio
import base64
import json
import uuid
from collections.abc import Iterator
from concurrent.futures import Future
from typing import Any, NamedTuple

from ..context import Context
from ..timing import current_call
from .inner_calls import InnerCalls, recording

Json = dict[str, Any]


class File(NamedTuple):
    media_type: str
    data: bytes
    name: str


class Adapter:
    """One conversation with a framework's agent. The framework keeps the history."""

    agent: Any

    def __init__(self, context: Context) -> None:
        # A conversation that starts again must not find its first attempt in the agent's own store.
        self.thread_id = f"{context.conversation_id}-{uuid.uuid4().hex[:8]}"

    @classmethod
    def prepare(cls, agent: Any) -> Any:
        """Once for a run. Raises ValueError when it cannot be talked to."""
        return agent

    @classmethod
    def why_not_mocked(cls, tool: str) -> str:
        """Empty unless it is known that a mock could not answer this tool."""
        return ""

    async def __call__(self, messages: list[Json]) -> Json:
        # A case's own prompt leads the history.
        prompt = messages[0]["content"] if messages and messages[0]["role"] == "system" else ""
        start = len(messages)
        while start and messages[start - 1]["role"] == "user":
            start -= 1
        parts = [part for message in messages[start:] for part in _parts(message["content"])]
        with recording() as inner:
            return {"messages": inner.among(await self.answer(parts, prompt, inner))}

    async def answer(self, parts: list[str | File], prompt: str, inner: InnerCalls) -> list[Any]:
        """This round's messages, given what the user has just said. `name` says which agent spoke."""
        raise NotImplementedError


def _parts(content: Any) -> Iterator[str | File]:
    parts: list[Json] = content if isinstance(content, list) else [{"text": content or ""}]
    for part in parts:
        if "text" in part:
            yield part["text"]
            continue
        file = part[part["type"]]
        head, _, data = (file.get("url") or file["file_data"]).partition(";base64,")
        if not head.startswith("data:"):
            raise ValueError("an attachment is only a link, and a framework's agent needs the file itself")
        yield File(head[len("data:") :], base64.b64decode(data), file.get("filename", ""))


def data_url(file: File) -> str:
    return f"data:{file.media_type};base64,{base64.b64encode(file.data).decode()}"


def mocked_tools() -> list[str]:
    """Those that the present conversation has mocks, an environment or faults for."""
    call = current_call.get()
    return [*call.request.get("mocked", ()), *call.request.get("served", ())] if call else []


def ask_for_mock(tool: str, arguments: Any) -> Future[str | None]:
    """The mock's JSON, or None when the tool itself is to run."""
    call = current_call.get()
    if call and tool in mocked_tools():
        return call.ask({"topic": "mock", "tool": tool, "arguments": arguments})
    unmocked: Future[str | None] = Future()
    unmocked.set_result(None)
    return unmocked


async def mock_for(tool: str, arguments: Any) -> str | None:
    return await asyncio.wrap_future(ask_for_mock(tool, arguments)) if tool in mocked_tools() else None


def mock_text(mock: str) -> str:
    """A mock that is a string is given as the text itself, without quotation marks."""
    return str(json.loads(mock)) if mock.startswith('"') else mock
