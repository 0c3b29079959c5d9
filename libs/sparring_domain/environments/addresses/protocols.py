"""What the two addresses speak: plain HTTP, and the part of MCP that a server with only tools needs.

The MCP address keeps no session and sends no stream, which the protocol leaves to the server.
"""

import json
from typing import TYPE_CHECKING, Any

from sparring_domain.environments.addresses.exchange import Request, Response
from sparring_domain.suite.files.scalars import levels
from sparring_runtime.text import load_json, pack

if TYPE_CHECKING:
    from sparring_domain.environments.addresses.conversation_addresses import ConversationAddresses

# The latest comes last. A client that also knows later ones falls back to these.
_MCP_VERSIONS = ("2024-11-05", "2025-03-26", "2025-06-18", "2025-11-25")
_PARSE_ERROR, _INVALID_REQUEST, _NO_METHOD, _INVALID_PARAMS, _REFUSED = -32700, -32600, -32601, -32602, -32000
_MOST_LEVELS = 64
_NOT_AN_OBJECT = "a tool's arguments must be a JSON object"


class CallRefused(Exception):
    """The call did not reach its tool, or has no result."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


async def answer(request: Request, tools: "ConversationAddresses") -> Response:
    first, _, name = request.path.partition("/")
    match request.method, first, bool(name):
        case "POST", "mcp", False:
            return await _answer_mcp(request.body, tools)
        case "GET", "tools", False:
            return Response.of({"tools": tools.schemas})
        case "POST", "tools", True:
            return await _answer_call(pack(name), request.body, tools)
    status = 405 if first in ("mcp", "tools") else 404
    return Response.error(status, "use POST for MCP, GET /tools for the list, or POST /tools/NAME for a call")


async def _answer_call(name: str, body: bytes, tools: "ConversationAddresses") -> Response:
    try:
        arguments = _parsed(body.strip() or b"{}")
    except ValueError as error:
        return Response.error(400, str(error))
    if not isinstance(arguments, dict):
        return Response.error(400, _NOT_AN_OBJECT)
    try:
        result = await tools.call(name, arguments)
    except CallRefused as refusal:
        return Response.error(refusal.status, str(refusal))
    return Response.of({"content": result.content, "is_error": result.is_error})


async def _answer_mcp(body: bytes, tools: "ConversationAddresses") -> Response:
    try:
        sent = _parsed(body)
    except ValueError as error:
        return Response.of(_error(None, _PARSE_ERROR, str(error)), 400)
    # The version of March 2025 has batches.
    messages = sent if isinstance(sent, list) else [sent]
    if not messages or not all(isinstance(it, dict) and it.get("jsonrpc") == "2.0" for it in messages):
        return Response.of(_error(None, _INVALID_REQUEST, "the body is not a message of JSON-RPC 2.0"), 400)
    replies = [await _reply_to(it, tools) for it in messages if "id" in it and "method" in it]
    if not replies:
        return Response(202)
    return Response.of(replies if isinstance(sent, list) else replies[0])


async def _reply_to(message: dict[str, Any], tools: "ConversationAddresses") -> dict[str, Any]:
    request_id, params = message["id"], message.get("params") or {}
    result: dict[str, Any]
    match message["method"], params:
        case "initialize", {"protocolVersion": asked}:
            result = {
                "protocolVersion": asked if asked in _MCP_VERSIONS else _MCP_VERSIONS[-1],
                "capabilities": {"tools": {}},
                "serverInfo": {"name": "sparring", "version": "1"},
            }
        case "ping", _:
            result = {}
        case "tools/list", _:
            result = {"tools": [_mcp_tool(it["function"]) for it in tools.schemas]}
        case "tools/call", {"name": str(name)}:
            if not isinstance(arguments := params.get("arguments"), dict | None):
                return _error(request_id, _INVALID_PARAMS, _NOT_AN_OBJECT)
            try:
                told = await tools.call(name, arguments or {})
            except CallRefused as refusal:
                return _error(request_id, _REFUSED, str(refusal))
            result = {"content": [{"type": "text", "text": told.content}], "isError": told.is_error}
        case (("initialize" | "tools/call"), _):
            return _error(
                request_id, _INVALID_PARAMS, "its params lack the protocolVersion or the tool's name"
            )
        case _:
            return _error(request_id, _NO_METHOD, "this server has only tools/list and tools/call")
    return {"jsonrpc": "2.0", "id": request_id, "result": result}


def _mcp_tool(function: dict[str, Any]) -> dict[str, Any]:
    schema: dict[str, Any] = {"properties": {}} | (function.get("parameters") or {}) | {"type": "object"}
    return {"name": function["name"], "description": function.get("description") or "", "inputSchema": schema}


def _error(request_id: Any, code: int, message: str) -> dict[str, Any]:
    return {"jsonrpc": "2.0", "id": request_id, "error": {"code": code, "message": message}}


def _parsed(body: bytes) -> Any:
    try:
        value = load_json(body)
        if levels(value) > _MOST_LEVELS:
            raise ValueError(f"it has more than {_MOST_LEVELS} levels")
        json.dumps(value, allow_nan=False)
    except ValueError as error:
        raise ValueError(f"the body cannot be read as JSON: {error}") from None
    return value
