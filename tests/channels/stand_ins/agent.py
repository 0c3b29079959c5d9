"""An endpoint agent, a model and a tool's webhook, which keep what they were asked."""

import asyncio
import json

from aiohttp import web


class Outside:
    """Both echo. `#crash` fails, `#hold` awaits `go_on`, `#xN` gives N words, `#call NAME` uses a tool."""

    def __init__(self):
        self.url = ""
        self.asked, self.headers, self.hooked = [], [], []
        self.go_on, self.hook_may_answer = asyncio.Event(), asyncio.Event()
        self.hook_may_answer.set()

    @property
    def routes(self):
        paths = {"/agent": self._agent, "/v1/chat/completions": self._model, "/hook": self._hook}
        return [web.post(path, handler) for path, handler in paths.items()]

    def times_asked(self, text):
        return sum(it["messages"][-1].get("content") == text for it in self.asked)

    async def _agent(self, request):
        return web.json_response({"messages": [await self._answer(request)]})

    async def _model(self, request):
        usage = {"prompt_tokens": 10, "completion_tokens": 2, "total_tokens": 12}
        choice = {"message": await self._answer(request), "finish_reason": "stop"}
        return web.json_response({"choices": [choice], "usage": usage})

    async def _hook(self, request):
        self.hooked.append(request.headers["Idempotency-Key"])
        await self.hook_may_answer.wait()
        return web.Response(text="from the webhook")

    async def _answer(self, request):
        self.asked.append(await request.json())
        self.headers.append(request.headers)
        text = self.asked[-1]["messages"][-1]["content"]
        if "#crash" in text:
            raise web.HTTPBadRequest(text=json.dumps({"error": "no luck"}))
        if "#hold" in text:
            await self.go_on.wait()
        if text.startswith("#call "):
            call = {"id": "c", "type": "function", "function": {"name": text[6:], "arguments": "{}"}}
            return {"role": "assistant", "content": None, "tool_calls": [call]}
        return {"role": "assistant", "content": words(int(text[2:])) if text[:2] == "#x" else f"Re: {text}"}


def words(count):
    """Each is 10 characters with its space, and 13 UTF-16 units."""
    return "".join(f"{number:06}🙂🙂🙂 " for number in range(count))
