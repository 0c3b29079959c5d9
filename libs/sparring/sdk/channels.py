"""Channels for the generated stubs, which reach any service and raise the SDK's errors."""

from collections.abc import AsyncIterator, Callable
from contextlib import AbstractAsyncContextManager
from typing import Any

from google.protobuf import descriptor_pool

from sparring.errors import BadInput
from sparring.sdk.connection import Connection
from sparring.sdk.local_work import LocalWork
from sparring.sdk.loop_thread import LoopThread
from sparring.v1 import options_pb2

Connect = Callable[..., AbstractAsyncContextManager[Connection]]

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


class _StubChannel:
    """What a generated stub asks of its channel."""

    method: Callable[..., Callable[..., Any]]

    def unary_unary(self, path: str, **codecs: Any) -> Callable[..., Any]:
        return self.method("unary_unary", path, **codecs)

    def unary_stream(self, path: str, **codecs: Any) -> Callable[..., Any]:
        return self.method("unary_stream", path, **codecs)

    def stream_unary(self, path: str, **codecs: Any) -> Callable[..., Any]:
        return self.method("stream_unary", path, **codecs)

    def stream_stream(self, path: str, **codecs: Any) -> Callable[..., Any]:
        return self.method("stream_stream", path, **codecs)


class AsyncChannel(_StubChannel):
    def __init__(self, connect: Connect, *, is_local: bool) -> None:
        self._connect = connect
        self._is_local = is_local

    def method(self, shape: str, path: str, **codecs: Any) -> Callable[..., Any]:
        async def one(request: Any, **options: Any) -> Any:
            async with self._connection_for(path) as connection:
                return await getattr(connection.channel, shape)(path, **codecs)(request, **options)

        async def many(request: Any, **options: Any) -> AsyncIterator[Any]:
            async with self._connection_for(path) as connection:
                call = getattr(connection.channel, shape)(path, **codecs)(request, **options)
                try:
                    async for response in call:
                        yield response
                finally:
                    call.cancel()

        return many if shape.endswith("stream") else one

    def _connection_for(self, path: str) -> AbstractAsyncContextManager[Connection]:
        _, name, method = path.split("/")
        service = _served_by(name)
        if self._is_local and service == "gateway":
            raise BadInput(f"{method} needs a server; start `sparring up`, and give the client its address")
        if self._is_local and method in _CLIENT_METHODS:
            raise BadInput(
                f"with no server, call the client's {_CLIENT_METHODS[method]}() in place of {method}"
            )
        if service == "analytics":
            # Only for the call, since one process at a time can open the embedded store.
            return self._connect(["orchestrator", "analytics"])
        if method == "DecideReview":
            # An override is sent over the bus.
            return self._connect(["orchestrator", "judge"], LocalWork())
        return self._connect()


class BlockingChannel(_StubChannel):
    def __init__(self, channel: AsyncChannel, thread: LoopThread) -> None:
        self._channel = channel
        self._thread = thread

    def method(self, shape: str, path: str, **codecs: Any) -> Callable[..., Any]:
        call = self._channel.method(shape, path, **codecs)
        finish = self._thread.iterate if shape.endswith("stream") else self._thread.call
        return lambda request, **options: finish(call(request, **options))


def _served_by(service: str) -> str:
    options: Any = descriptor_pool.Default().FindServiceByName(service).GetOptions()
    return str(options.Extensions[options_pb2.served_by] or "orchestrator")
