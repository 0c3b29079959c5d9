"""One instance in an HTTP service: PUT makes it, then come /tools, /call and /state, and DELETE ends it."""

import logging
from contextlib import suppress
from dataclasses import replace
from typing import Any
from uuid import uuid4

from sparring_domain.environments.context import EnvironmentContext, start_of
from sparring_domain.environments.instance import (
    BuiltInInstance,
    ToolResult,
    function_tool,
)
from sparring_domain.environments.kinds.options import HttpEnvironment
from sparring_providers.models.addresses import shown_url
from sparring_providers.models.attempt_errors import AttemptError, brief
from sparring_providers.models.errors import CallFailed, TimeIsUp, setup_error
from sparring_providers.models.retries import AGENT_RETRIES, WEBHOOK_RETRIES
from sparring_providers.models.stopwatch import Stopwatch
from sparring_runtime.text import dump_json, json_text, load_json, pack, pack_json, unpack, unpack_json

logger = logging.getLogger("sparring.environments")

# What a web framework answers when a tool refuses its arguments or raises.
_TOOLS_OWN_STATUSES = (400, 409, 422, 500)
_CLOSING_SECONDS = 5
_NO_PARAMETERS = {"type": "object", "properties": {}}


class HttpInstance(BuiltInInstance):
    def __init__(self, options: HttpEnvironment, context: EnvironmentContext) -> None:
        self._secrets, self._transport = context.client.secrets, context.client.transport
        self._who = f"the environment at {shown_url(options.http)}"
        self._target = self._transport.target(
            self._who, options.http, options.headers, credentials="its headers"
        )
        # We choose it, so that a PUT can be sent again, and no two conversations can be given the same.
        self._id = uuid4().hex
        self._context = context
        self._is_started = False

    async def start(self) -> None:
        await self._send("PUT", "", start_of(self._context))
        self._is_started = True
        listed = self._json(await self._send("GET", "tools"), "GET /tools")
        listed = {"tools": listed} if isinstance(listed, list) else listed
        if not isinstance(listed, dict) or "tools" not in listed:
            raise setup_error(f'{self._who} must answer GET /tools with {{"tools": [...]}}')
        self.tools, self.user_tools = self._tools(listed, "tools"), self._tools(listed, "user_tools")

    async def call(self, name: str, arguments: dict[str, Any], *, by_user: bool) -> ToolResult:
        body = pack_json({"name": name, "arguments": arguments, "by_user": by_user})
        try:
            answer = self._json(await self._send("POST", "call", body), "POST /call")
        except AttemptError as error:
            if error.status not in _TOOLS_OWN_STATUSES:
                raise
            return ToolResult.error(self._cause_in(error))
        if isinstance(answer, dict) and (cause := answer.get("error")) is not None:
            return ToolResult.error(cause if isinstance(cause, str) else json_text(cause))
        if not isinstance(answer, dict) or "result" not in answer:
            raise setup_error(
                f'{self._who} must answer POST /call with {{"result": ...}} or {{"error": ...}}'
            )
        return ToolResult.of(answer["result"])

    async def state(self) -> Any:
        return self._json(await self._send("GET", "state"), "GET /state")

    async def close(self) -> None:
        try:
            await Stopwatch(_CLOSING_SECONDS).time(self._send("DELETE", ""))
        except (CallFailed, TimeIsUp) as error:
            if self._is_started:
                logger.warning("an instance of the environment was not deleted: %s", error)

    async def _send(self, method: str, path: str, body: Any = None) -> bytes:
        base = self._target.url
        url = base.joinpath(*filter(None, (self._id, path))).with_query(base.query)
        retries = WEBHOOK_RETRIES if method == "POST" else AGENT_RETRIES
        reply = await self._transport.send(
            replace(self._target, method=method, url=url),
            None if body is None else dump_json(body),
            Stopwatch(None),
            retries if self._is_started or method == "PUT" else {},
        )
        return reply.body

    def _json(self, body: bytes, request: str) -> Any:
        try:
            return unpack_json(load_json(body))
        except ValueError:
            said = brief(pack(body[:1000].decode(errors="replace")), self._secrets)
            raise setup_error(f'{self._who} answered {request} with "{said}", which is not JSON') from None

    def _tools(self, listed: dict[str, Any], key: str) -> list[dict[str, Any]]:
        """Each may be flat, or under `function`."""
        given = listed.get(key) or []
        if isinstance(given, list) and all(isinstance(it, dict) for it in given):
            functions = [it.get("function", it) for it in given]
            if all(isinstance(it, dict) and isinstance(it.get("name"), str) for it in functions):
                return [
                    function_tool(it["name"], it.get("description"), it.get("parameters") or _NO_PARAMETERS)
                    for it in functions
                ]
        raise setup_error(
            f"the {key} of {self._who} must be a list of tools in OpenAI's form, each with a name"
        )

    def _cause_in(self, error: AttemptError) -> str:
        with suppress(ValueError):
            answer = load_json(error.body)
            if isinstance(answer, dict) and isinstance(answer.get("error"), str):
                return unpack(answer["error"])
        return unpack(f"HTTP {error.status}: {brief(pack(error.body), self._secrets)}")
