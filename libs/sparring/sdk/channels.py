"""Channels for the generated stubs, which reach any service and raise the SDK's errors."""

from collections.abc import AsyncIterator, Callable
from contextlib import AbstractAsyncContextManager
from functools import partial
from typing import Any

from google.protobuf import descriptor_pool

from sparring.errors import BadInput
from sparring.sdk.backend import Backend, LocalWork
from sparring.sdk.connection import Connection
from sparring.v1 import options_pb2

# Locally these need services that do work, which the client's own methods start.
_CLIENT_METHODS = {
    "CreateRun": "start",
    "ImportRun": "import_run",
    "ResumeRun": "resume",
    "CancelRun": "cancel",
    "ForkRun": "fork",
    "CreateShrink": "shrink",
    "CreateBisect": "bisect",
    "ResumeBisect": "bisect",
    "CancelBisect": "cancel_bisect",
}


class StubChannel:
    """What a generated stub asks of its channel. `call` is given an RPC's shape, path and codecs too."""

    def __init__(self, call: Callable[..., Any]) -> None:
        def method(shape: str, path: str, **codecs: Any) -> Callable[..., Any]:
            return partial(call, shape, path, codecs)

        self.unary_unary = partial(method, "unary_unary")
        self.unary_stream = partial(method, "unary_stream")
        self.stream_unary = partial(method, "stream_unary")
        self.stream_stream = partial(method, "stream_stream")


def call_service(
    backend: Backend, shape: str, path: str, codecs: dict[str, Any], request: Any, **options: Any
) -> Any:
    """A coroutine or, for an RPC that answers with a stream, an async iterator."""

    async def one() -> Any:
        async with _connect_for(backend, path) as connection:
            return await getattr(connection.channel, shape)(path, **codecs)(request, **options)

    async def many() -> AsyncIterator[Any]:
        async with _connect_for(backend, path) as connection:
            call = getattr(connection.channel, shape)(path, **codecs)(request, **options)
            try:
                async for response in call:
                    yield response
            finally:
                call.cancel()

    return many() if shape.endswith("stream") else one()


def _connect_for(backend: Backend, path: str) -> AbstractAsyncContextManager[Connection]:
    _, name, method = path.split("/")
    options: Any = descriptor_pool.Default().FindServiceByName(name).GetOptions()
    service = options.Extensions[options_pb2.served_by]
    if backend.is_local and service == "gateway":
        raise BadInput(f"{method} needs a server; start `sparring up`, and give the client its address")
    if backend.is_local and method in _CLIENT_METHODS:
        raise BadInput(f"with no server, call the client's {_CLIENT_METHODS[method]}() in place of {method}")
    if service == "analytics":
        # Only for the call, since one process at a time can open the embedded store.
        return backend.connect(["orchestrator", "analytics"])
    if method == "DecideReview":
        # An override is sent over the bus.
        return backend.connect(["orchestrator", "judge"], LocalWork())
    return backend.connect()
