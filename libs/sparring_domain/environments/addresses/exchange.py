"""A request to an address and its response, apart from the server or the bus that carries them."""

from collections.abc import Awaitable, Callable
from typing import Any, NamedTuple

from sparring_runtime.text import dump_json

PREFIX = "/environments"


class Request(NamedTuple):
    token: str
    method: str
    # What follows the token, decoded: "mcp", "tools" or "tools/NAME".
    path: str
    body: bytes


class Response(NamedTuple):
    status: int
    body: bytes = b""

    @classmethod
    def of(cls, value: Any, status: int = 200) -> "Response":
        return cls(status, dump_json(value))

    @classmethod
    def error(cls, status: int, message: str) -> "Response":
        return cls.of({"error": message}, status)


Answer = Callable[[Request], Awaitable[Response]]
# The same for an address that never was, so that it tells a stranger nothing.
NO_CONVERSATION = Response.error(
    404, "no conversation has this address now; each has its own, which comes with its messages"
)
TOO_LARGE = Response.error(413, "the request is larger than the limit of 1 MiB")
