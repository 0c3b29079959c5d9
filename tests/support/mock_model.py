#!/usr/bin/env python3
"""A loopback stand-in for a model provider and for an agent under test.

    mock_model.py [--port 0] [--latency-ms 0] [--throttle-every 0]

It prints its base URL, then serves:

    POST /v1/chat/completions   OpenAI's protocol, streamed or not; see "Models"
    POST /agent/respond         the endpoint contract in docs/guides/agents.md
    GET  /stats                 calls by model, repeated bodies, peak concurrency

Models:

    echo         the last user message, unchanged
    agent        "Reply N to: ...". A line `#call NAME {json}` in the user's message
                 makes a tool call; after tool results it says "Tools said: ..."
    agent-recall as `agent`, but its words are all that the user has said, joined by " | ",
                 with the URL of each image
    user         a follow-up that differs for every conversation and turn
    user-stop    "Yes, go ahead. ###STOP###"
    user-empty   an empty message
    user-varied  another message each time, even for the same request
    judge        fills the request's JSON schema: `score` is 4, booleans are true and
                 an enum takes its first value. Markers anywhere in the request change
                 that: `#score=2`, `#fail`, or `#KEY=0` for the score under key KEY
    judge-FLAW   the same verdict, written badly: see READABLE and UNREADABLE

At /agent/respond, `#crash` in the last message gives HTTP 500 and `#hang` no answer.
"""

import argparse
import asyncio
import hashlib
import json
import re
import secrets
from collections import Counter
from collections.abc import Callable
from typing import Any

Json = dict[str, Any]
SCORE = re.compile(r'"score": (\d+)')
USAGE = {"prompt_tokens": 100, "completion_tokens": 20, "total_tokens": 120}

# Each still holds exactly one verdict, so the result must equal plain `judge`.
READABLE: dict[str, Callable[[str], str]] = {
    "fenced": lambda text: f"```json\n{text}\n```",
    "prose": lambda text: f"My view {{in short}} follows.\n{text}\nI hope that helps.",
    "think": lambda text: f'<think>Perhaps {{"score": 0}}? No.</think>\n{text}',
    "comma": lambda text: text[:-1] + ",}",
    "newline": lambda text: text.replace("as expected", "as\nexpected"),
    "strings": lambda text: SCORE.sub(r'"score": "\1"', text),
}
# None holds a usable verdict, so the result must be an error: no pass, no score.
UNREADABLE: dict[str, Callable[[str], str | None]] = {
    "truncated": lambda text: text[: len(text) // 2],
    "null": lambda text: None,
    "empty": lambda text: "{}",
    "range": lambda text: SCORE.sub('"score": 9', text),
    "nan": lambda text: SCORE.sub('"score": NaN', text),
    "refusal": lambda text: "I can't rate this, though 5 things stand out.",
}


def text_of(message: Json) -> str:
    content = message.get("content") or ""
    if isinstance(content, list):
        return "".join(part.get("text", "") for part in content)
    return str(content)


def images_of(message: Json) -> str:
    parts = message["content"] if isinstance(message.get("content"), list) else []
    return "".join(f" {part['image_url']['url']}" for part in parts if "image_url" in part)


def fill(schema: Json, root: Json, prompt: str, path: tuple[str, ...] = ()) -> Any:
    """A value that satisfies `schema`, steered by the markers in `prompt`."""
    if "$ref" in schema:
        return fill(root["$defs"][schema["$ref"].rsplit("/", 1)[1]], root, prompt, path)
    options = schema.get("anyOf") or schema.get("oneOf") or schema.get("allOf")
    if options:
        nullable = any(option.get("type") == "null" for option in options)
        return None if nullable else fill(options[0], root, prompt, path)
    kind = schema.get("type")
    if isinstance(kind, list):
        return None if "null" in kind else fill({**schema, "type": kind[0]}, root, prompt, path)
    if path[-1:] == ("score",):
        for key in (*path[-2:-1], "score"):
            if marker := re.search(rf"#{re.escape(key)}=(\d+)", prompt):
                return int(marker[1])
        return min(4, schema.get("maximum", 4))
    if "enum" in schema:
        return schema["enum"][0]
    if kind == "object":
        fields = schema.get("properties", {})
        return {key: fill(sub, root, prompt, (*path, key)) for key, sub in fields.items()}
    if kind == "array":
        return [fill(schema["items"], root, prompt, path)] * schema.get("minItems", 0)
    if kind == "boolean":
        return "#fail" not in prompt
    return schema.get("minimum", 1) if kind in ("integer", "number") else "Went as expected."


def judge(request: Json, flaw: str) -> Json:
    schema = (request.get("response_format") or {}).get("json_schema", {}).get("schema")
    prompt = "\n".join(map(text_of, request["messages"]))
    # Without a schema, answer in the forms that other eval tools' graders parse.
    plain = {"pass": True, "score": 1, "reason": "GRADE: C"}
    text = json.dumps(fill(schema, schema, prompt) if schema else plain)
    return {"content": (READABLE | UNREADABLE)[flaw](text) if flaw else text}


def agent(messages: list[Json]) -> Json:
    last_user = max((i for i, m in enumerate(messages) if m["role"] == "user"), default=-1)
    said = text_of(messages[last_user]) if last_user >= 0 else ""
    results = [text_of(m) for m in messages[last_user + 1 :] if m["role"] == "tool"]
    if results:
        return {"content": "Tools said: " + " ".join(results)}
    calls = [
        {"id": f"call_{i}", "type": "function", "function": {"name": name, "arguments": arguments}}
        for i, (name, arguments) in enumerate(re.findall(r"#call (\w+) (\{.*\})", said))
    ]
    if calls:
        return {"content": None, "tool_calls": calls}
    return {"content": f"Reply {sum(m['role'] == 'user' for m in messages)} to: {said}"}


def complete(request: Json, digest: str) -> Json:
    role, _, variant = request["model"].partition("-")
    if role == "echo":
        return {"content": text_of([m for m in request["messages"] if m["role"] == "user"][-1])}
    if role == "agent":
        reply = agent(request["messages"])
        if variant == "recall" and (reply["content"] or "").startswith("Reply"):
            return {
                "content": " | ".join(
                    text_of(m) + images_of(m) for m in request["messages"] if m["role"] == "user"
                )
            }
        return reply
    if role == "judge":
        return judge(request, variant)
    if role == "user":
        replies = {"": f"One more thing, {digest[:12]}.", "stop": "Yes, go ahead. ###STOP###"}
        return {"content": (replies | {"empty": "", "varied": secrets.token_hex(6)})[variant]}
    raise KeyError(role)


def completion(request: Json, digest: str) -> Json | str:
    message = {"role": "assistant", **complete(request, digest)}
    finish = "tool_calls" if "tool_calls" in message else "stop"
    choice = {"index": 0, "finish_reason": "length" if "truncated" in request["model"] else finish}
    head = {"id": f"chatcmpl-{digest[:12]}", "created": 0, "model": request["model"], "usage": USAGE}
    if not request.get("stream"):
        return {**head, "object": "chat.completion", "choices": [{**choice, "message": message}]}
    for index, call in enumerate(message.get("tool_calls", [])):
        call["index"] = index
    chunk = {**head, "object": "chat.completion.chunk", "choices": [{**choice, "delta": message}]}
    return f"data: {json.dumps(chunk)}\n\ndata: [DONE]\n\n"


class Server:
    def __init__(self, latency_ms: float, throttle_every: int) -> None:
        self.latency = latency_ms / 1000
        self.throttle_every = throttle_every
        self.calls: Counter[str] = Counter()
        self.bodies: set[str] = set()
        self.received = self.throttled = self.active = self.peak = 0

    def stats(self) -> Json:
        total = self.calls.total()
        counts = {"total": total, "repeated": total - len(self.bodies), "throttled": self.throttled}
        return {"calls": self.calls, **counts, "peak_concurrency": self.peak}

    async def answer(self, path: str, body: bytes) -> tuple[int, Json | str]:
        if path == "/stats":
            return 200, self.stats()
        if path not in ("/agent/respond", "/v1/chat/completions"):
            return 404, {"error": {"message": f"no route {path}"}}
        self.received += 1
        if self.throttle_every and self.received % self.throttle_every == 0:
            self.throttled += 1
            return 429, {"error": {"message": "Rate limit reached", "code": "rate_limit_exceeded"}}
        request = json.loads(body)
        model = "endpoint" if path == "/agent/respond" else request["model"]
        digest = hashlib.sha256(json.dumps([model, request["messages"]]).encode()).hexdigest()
        self.calls[model] += 1
        self.bodies.add(digest)
        self.active += 1
        self.peak = max(self.peak, self.active)
        if self.latency:
            await asyncio.sleep(self.latency)
        self.active -= 1
        if model == "endpoint":
            return await self.respond(request["messages"])
        try:
            return 200, completion(request, digest)
        except KeyError:
            return 404, {"error": {"message": f"no model {model}", "code": "model_not_found"}}

    async def respond(self, messages: list[Json]) -> tuple[int, Json]:
        said = text_of(messages[-1]) if messages else ""
        if "#hang" in said:
            await asyncio.sleep(3600)
        if "#crash" in said:
            return 500, {"detail": "the agent crashed"}
        reply = [{"role": "assistant", **agent(messages)}]
        for call in reply[0].get("tool_calls", []):
            reply.append({"role": "tool", "tool_call_id": call["id"], "content": "ok"})
        if len(reply) > 1:
            reply.append({"role": "assistant", **agent(messages + reply)})
        return 200, {"messages": reply, "usage": USAGE}

    async def connection(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        try:
            while True:
                head = (await reader.readuntil(b"\r\n\r\n")).decode("latin-1")
                length = re.search(r"(?im)^content-length: *(\d+)", head)
                body = await reader.readexactly(int(length[1]) if length else 0)
                status, reply = await self.answer(head.split()[1], body)
                streamed = isinstance(reply, str)
                data = (reply if isinstance(reply, str) else json.dumps(reply)).encode()
                lines = [
                    f"HTTP/1.1 {status} {'OK' if status == 200 else 'Error'}",
                    f"Content-Type: {'text/event-stream' if streamed else 'application/json'}",
                    f"Content-Length: {len(data)}",
                    *(["Retry-After: 1"] if status == 429 else []),
                ]
                writer.write("\r\n".join([*lines, "", ""]).encode() + data)
                await writer.drain()
        except (asyncio.IncompleteReadError, ConnectionError):
            writer.close()


async def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--port", type=int, default=0)
    parser.add_argument("--latency-ms", type=float, default=0)
    parser.add_argument("--throttle-every", type=int, default=0, help="answer every Nth call with 429")
    options = parser.parse_args()
    handler = Server(options.latency_ms, options.throttle_every).connection
    server = await asyncio.start_server(handler, "127.0.0.1", options.port, backlog=4096)
    print(f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}", flush=True)
    await server.serve_forever()


if __name__ == "__main__":
    asyncio.run(main())
