"""A gRPC server whose unary methods can also be called from its own process, without the wire."""

import logging
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

import grpc

from sparring_runtime.hosting.call_telemetry import RecordIncomingCall, incoming
from sparring_runtime.hosting.handlers import handlers_of
from sparring_runtime.hosting.rpc import MESSAGE_SIZES
from sparring_runtime.hosting.token import RequireToken
from sparring_runtime.telemetry.spans import SpanContext, current_traceparent

logger = logging.getLogger("sparring.host")

Headers = Sequence[tuple[str, Any]]


class Server(grpc.aio.Server, grpc.GenericRpcHandler):
    def __init__(self, token: str) -> None:
        # With port reuse, a second server on a taken port would silently get half of the calls.
        options = (*MESSAGE_SIZES, ("grpc.so_reuseport", 0))
        guards = [RequireToken(token)] if token else []
        self._server: Any = grpc.aio.server(interceptors=[*guards, RecordIncomingCall()], options=options)
        self._services: list[Any] = []
        self._handlers: dict[str, Any] = {}
        self._deferred: dict[str, Callable[[], object]] = {}
        self._server.add_generic_rpc_handlers([self])

    def add_service(self, servicer: object) -> None:
        self._handlers |= handlers_of(servicer)

    def on_first_call(self, service: str, add: Callable[[], object]) -> None:
        """`add` imports and adds a service, such as "CauseService", that most commands never call."""
        self._deferred[f"/sparring.v1.{service}"] = add

    def service(self, handler_call_details: Any) -> Any:
        if handler := self._handlers.get(path := handler_call_details.method):
            return handler
        if (name := path.rpartition("/")[0]) in self._deferred:
            self._deferred[name]()
            del self._deferred[name]
        if handler := next(filter(None, (it.service(handler_call_details) for it in self._services)), None):
            self._handlers[path] = handler
        return self._handlers.get(path)

    async def call(self, path: str, request: bytes, metadata: Headers, seconds: float | None) -> bytes:
        """Answers and fails as a channel would. The caller sees to it that `seconds` is kept."""
        context = _DirectCall(path, metadata, None if seconds is None else time.monotonic() + seconds)
        noted = incoming.set((path, SpanContext.parse(current_traceparent())))
        try:
            if (handler := self.service(_Details(path, metadata))) is None:
                raise _error(grpc.StatusCode.UNIMPLEMENTED, "Method not found!")
            response = await handler.unary_unary(handler.request_deserializer(request), context)
            return bytes(handler.response_serializer(response))
        except grpc.aio.AioRpcError:
            raise
        except Exception as error:
            raise context.failure(error) from None
        finally:
            incoming.reset(noted)

    def add_generic_rpc_handlers(self, generic_rpc_handlers: Any) -> None:
        self._services += generic_rpc_handlers

    def add_registered_method_handlers(self, service_name: str, method_handlers: Mapping[str, Any]) -> None:
        """Generated code gives the same handlers both ways."""

    def add_insecure_port(self, address: str) -> int:
        return int(self._server.add_insecure_port(address))

    def add_secure_port(self, address: str, server_credentials: grpc.ServerCredentials) -> int:
        return int(self._server.add_secure_port(address, server_credentials))

    async def start(self) -> None:
        await self._server.start()

    async def stop(self, grace: float | None) -> None:
        await self._server.stop(grace)

    async def wait_for_termination(self, timeout: float | None = None) -> bool:
        return bool(await self._server.wait_for_termination(timeout))


@dataclass(slots=True)
class _Details:
    method: str
    invocation_metadata: Headers


@dataclass(slots=True)
class _DirectCall:
    """What a unary method asks of its context."""

    path: str
    metadata: Headers
    deadline: float | None
    code: grpc.StatusCode = grpc.StatusCode.UNKNOWN

    def invocation_metadata(self) -> Headers:
        return self.metadata

    def time_remaining(self) -> float | None:
        return None if self.deadline is None else max(self.deadline - time.monotonic(), 0)

    async def abort(self, code: grpc.StatusCode, details: str = "", trailers: Headers = ()) -> NoReturn:
        raise _error(code, details, trailers)

    # The generated method that stands in for a missing one calls these two, and then raises.
    def set_code(self, code: grpc.StatusCode) -> None:
        self.code = code

    def set_details(self, details: str) -> None:
        pass

    def failure(self, error: Exception) -> grpc.aio.AioRpcError:
        if self.code != grpc.StatusCode.UNKNOWN:
            return _error(self.code, str(error))
        logger.error("%s failed", self.path, exc_info=error)
        return _error(self.code, f"Unexpected {type(error).__name__}")


def _error(code: grpc.StatusCode, details: str, trailers: Headers = ()) -> grpc.aio.AioRpcError:
    return grpc.aio.AioRpcError(code, grpc.aio.Metadata(), grpc.aio.Metadata(*trailers), details)
