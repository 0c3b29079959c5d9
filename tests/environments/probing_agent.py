"""An agent of every kind in one server. It does what the user names, and notes what its addresses answer."""

import asyncio
import json
from collections import defaultdict

import aiohttp
from mcp import Client
from starlette.applications import Starlette
from starlette.responses import JSONResponse, Response, StreamingResponse
from starlette.routing import Route, WebSocketRoute

ORDER = {"order_id": "A"}


async def send(method, url, body=None, **options):
    async with aiohttp.request(method, url, json=body, **options) as response:
        return response.status, json.loads(await response.read() or "null")


class ProbingAgent:
    def __init__(self):
        self.notes = defaultdict(list)
        self.urls = []

    def app_at(self, url):
        card = {"url": f"{url}/a2a"}
        return Starlette(
            routes=[
                Route("/", self.endpoint, methods=["POST"]),
                Route("/template", self.template, methods=["POST"]),
                Route("/a2a", self.a2a, methods=["POST"]),
                Route("/.well-known/agent-card.json", JSONResponse(card)),
                Route("/ag_ui", self.ag_ui, methods=["POST"]),
                WebSocketRoute("/socket", self.socket),
            ]
        )

    async def endpoint(self, request):
        body = await request.json()
        metadata, step = body["metadata"], body["messages"][-1]["content"]
        assert request.headers["Sparring-Mcp-Url"] == metadata["mcp_url"]
        assert request.headers["Sparring-Tools-Url"] == metadata["tools_url"]
        self.urls.append(metadata["tools_url"])
        said = await getattr(self, step)(metadata["tools_url"], metadata["mcp_url"], self.notes[step].append)
        if isinstance(said, Response):
            return said
        return JSONResponse({"messages": said or [{"role": "assistant", "content": "Done"}]})

    async def template(self, request):
        return JSONResponse({"text": await self._refund(await request.json())})

    async def a2a(self, request):
        body = await request.json()
        parts = [{"kind": "text", "text": await self._refund(body["params"]["metadata"])}]
        message = {"kind": "message", "role": "agent", "messageId": "1", "parts": parts}
        return JSONResponse({"jsonrpc": "2.0", "id": body["id"], "result": message})

    async def ag_ui(self, request):
        text = await self._refund((await request.json())["forwardedProps"]["metadata"])
        events = [{"type": "TEXT_MESSAGE_CHUNK", "messageId": "1", "delta": text}, {"type": "RUN_FINISHED"}]
        return Response(
            "".join(f"data: {json.dumps(it)}\n\n" for it in events), media_type="text/event-stream"
        )

    async def socket(self, socket):
        await socket.accept()
        async for frame in socket.iter_json():
            await socket.send_text(await self._refund(frame["metadata"]))

    async def _refund(self, given):
        assert given["mcp_url"].endswith("/mcp")
        await send("POST", f"{given['tools_url']}/refund", ORDER)
        return "Done"

    async def over_mcp(self, tools, mcp, note):
        async with Client(mcp) as client:
            note([it.name for it in (await client.list_tools()).tools])
            for _ in range(2):
                result = await client.call_tool("refund", ORDER)
                note((result.is_error, json.loads(result.content[0].text)))

    async def in_parallel(self, tools, mcp, note):
        note(await asyncio.gather(*(send("POST", f"{tools}/refund", ORDER) for _ in range(5))))

    async def and_report(self, tools, mcp, note):
        _, told = await send("POST", f"{tools}/refund", ORDER)
        call = {"id": "1", "type": "function", "function": {"name": "refund", "arguments": json.dumps(ORDER)}}
        return [
            {"role": "assistant", "tool_calls": [call]},
            {"role": "tool", "tool_call_id": "1", "content": told["content"]},
            {"role": "assistant", "content": "Done"},
        ]

    async def then_drop(self, tools, mcp, note):
        note((tools, await send("POST", f"{tools}/refund", ORDER)))

        async def broken():
            yield b"{"
            raise ConnectionError

        if len(self.notes["then_drop"]) == 1:
            return StreamingResponse(broken(), media_type="application/json")
        note((await send("GET", self.notes["then_drop"][0][0]))[0])
        return None

    async def badly(self, tools, mcp, note):
        note(await send("GET", tools))
        for body in ("{", "[]", '{"order_id": NaN}', "[" * 100 + "]" * 100, json.dumps("x" * 2**20)):
            note((await send("POST", f"{tools}/refund", data=body))[0])
        note((await send("GET", f"{tools}/refund"))[0])
        note((await send("GET", mcp))[0])
        note((await send("POST", mcp, {"method": "tools/list"}))[0])
        unknown = {"jsonrpc": "2.0", "id": 1, "method": "prompts/list"}
        note((await send("POST", mcp, unknown))[1]["error"]["code"])

    async def and_tell(self, tools, mcp, note):
        return [{"role": "assistant", "content": f"I am at {mcp}"}]

    async def and_crash(self, tools, mcp, note):
        return JSONResponse({"error": f"cannot reach {mcp}"}, 500)
