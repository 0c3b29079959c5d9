"""The Connect and gRPC-Web protocols: their content types, and how each writes deadlines and endings."""

import base64
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

import orjson
from aiohttp import web
from google.protobuf.json_format import MessageToDict
from google.rpc import error_details_pb2, status_pb2
from grpc import StatusCode

from sparring_gateway.edge.failure import DETAILS_TRAILER, Failure
from sparring_gateway.edge.methods import Method
from sparring_gateway.edge.web.bodies import envelope

_END_OF_STREAM = 0x02
_HTTP_STATUSES = {
    StatusCode.CANCELLED: 499,
    StatusCode.INVALID_ARGUMENT: 400,
    StatusCode.DEADLINE_EXCEEDED: 504,
    StatusCode.NOT_FOUND: 404,
    StatusCode.ALREADY_EXISTS: 409,
    StatusCode.PERMISSION_DENIED: 403,
    StatusCode.RESOURCE_EXHAUSTED: 429,
    StatusCode.FAILED_PRECONDITION: 400,
    StatusCode.ABORTED: 409,
    StatusCode.OUT_OF_RANGE: 400,
    StatusCode.UNIMPLEMENTED: 501,
    StatusCode.UNAVAILABLE: 503,
    StatusCode.UNAUTHENTICATED: 401,
}
_TRAILERS = 0x80
_UNIT_SECONDS = {"H": 3600, "M": 60, "S": 1, "m": 1e-3, "u": 1e-6, "n": 1e-9}


def _connect_seconds(headers: Mapping[str, str]) -> float | None:
    if (text := headers.get("Connect-Timeout-Ms")) is None:
        return None
    if not (text.isascii() and text.isdecimal() and len(text) <= 10):
        raise Failure(StatusCode.INVALID_ARGUMENT, "Connect-Timeout-Ms must be a number of up to 10 digits")
    return int(text) / 1000


def connect_error(failure: Failure) -> web.Response:
    status = _HTTP_STATUSES.get(failure.code, 500)
    return web.Response(status=status, body=orjson.dumps(_error(failure)), content_type="application/json")


def _connect_ending(failure: Failure | None) -> bytes:
    return envelope(orjson.dumps({"error": _error(failure)} if failure else {}), _END_OF_STREAM)


def _error(failure: Failure) -> dict[str, Any]:
    code = "canceled" if failure.code == StatusCode.CANCELLED else failure.code.name.lower()
    error: dict[str, Any] = {"code": code, "message": str(failure)}
    if details := status_pb2.Status.FromString(failure.details).details:
        error["details"] = [_detail(it) for it in details]
    return error


def _detail(packed: Any) -> dict[str, Any]:
    detail: dict[str, Any] = {
        "type": packed.TypeName(),
        "value": base64.b64encode(packed.value).decode().rstrip("="),
    }
    # So that a page with no protobuf library can show which field was wrong.
    if packed.Unpack(violations := error_details_pb2.BadRequest()):
        detail["debug"] = MessageToDict(violations)
    return detail


def _grpc_web_seconds(headers: Mapping[str, str]) -> float | None:
    if (text := headers.get("Grpc-Timeout")) is None:
        return None
    if not re.fullmatch(r"[0-9]{1,8}[HMSmun]", text):
        raise Failure(StatusCode.INVALID_ARGUMENT, "grpc-timeout must be up to 8 digits and a unit, as in 5S")
    return int(text[:-1]) * _UNIT_SECONDS[text[-1]]


def _grpc_web_ending(failure: Failure | None) -> bytes:
    trailers = {"grpc-status": str(failure.code.value[0] if failure else 0)}
    if failure:
        trailers["grpc-message"] = quote(str(failure))
        if failure.details:
            trailers[DETAILS_TRAILER] = base64.b64encode(failure.details).decode().rstrip("=")
    return envelope("".join(f"{name}: {value}\r\n" for name, value in trailers.items()).encode(), _TRAILERS)


@dataclass(frozen=True)
class WireProtocol:
    seconds_left: Callable[[Mapping[str, str]], float | None]
    # None in unary Connect, which has no envelopes and ends with an HTTP status.
    ending: Callable[[Failure | None], bytes] | None
    is_json: bool = False
    is_base64: bool = False


_CONNECT_UNARY = {
    "application/proto": WireProtocol(_connect_seconds, None),
    "application/json": WireProtocol(_connect_seconds, None, is_json=True),
}
_CONNECT_STREAMING = {
    "application/connect+proto": WireProtocol(_connect_seconds, _connect_ending),
    "application/connect+json": WireProtocol(_connect_seconds, _connect_ending, is_json=True),
}
_GRPC_WEB = {
    f"application/grpc-web{text}{codec}": WireProtocol(
        _grpc_web_seconds, _grpc_web_ending, is_json=codec == "+json", is_base64=bool(text)
    )
    for text in ("", "-text")
    for codec in ("", "+proto", "+json")
}


def protocols_of(method: Method) -> dict[str, WireProtocol]:
    """By content type."""
    streams = method.streams_requests or method.streams_responses
    return (_CONNECT_STREAMING if streams else _CONNECT_UNARY) | _GRPC_WEB
