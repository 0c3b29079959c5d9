"""Turns errors into gRPC statuses whose messages are safe to show to outside callers."""

import logging

from grpc import StatusCode
from grpc.aio import AioRpcError

from sparring_runtime.events.outage import StoreUnavailable
from sparring_runtime.hosting.refusals import Refusal

DETAILS_TRAILER = "grpc-status-details-bin"

_log = logging.getLogger("sparring.gateway")
# A service says CANCELLED as it stops, and UNAUTHENTICATED when the gateway's own token is wrong.
_UNAVAILABLE = (StatusCode.UNAVAILABLE, StatusCode.CANCELLED, StatusCode.UNAUTHENTICATED)
_INTERNAL = (StatusCode.UNKNOWN, StatusCode.INTERNAL, StatusCode.DATA_LOSS)


class Failure(Exception):
    """`details` is a serialised `google.rpc.Status`, or empty."""

    def __init__(self, code: StatusCode, message: str, details: bytes = b"") -> None:
        super().__init__(message)
        self.code = code
        self.details = details


def deadline_exceeded() -> Failure:
    return Failure(StatusCode.DEADLINE_EXCEEDED, "the call's deadline has passed")


def failure_of_backend(service: str, error: AioRpcError) -> Failure:
    """Refusals pass as they are. Other errors may name addresses or code, and go only to the log."""
    code = error.code()
    if code == StatusCode.DEADLINE_EXCEEDED:
        return deadline_exceeded()
    if code in _UNAVAILABLE + _INTERNAL:
        _log.warning("a call to %s ended with %s: %s", service, code.name, error.details())
        return service_unavailable(service) if code in _UNAVAILABLE else _internal_error(service)
    details = dict(tuple(error.trailing_metadata() or ())).get(DETAILS_TRAILER)
    return Failure(code, error.details() or "", details if isinstance(details, bytes) else b"")


def failure_of(error: Exception) -> Failure:
    if isinstance(error, Failure):
        return error
    if isinstance(error, Refusal):
        return Failure(error.code, str(error), dict(error.trailers()).get(DETAILS_TRAILER, b""))
    if isinstance(error, StoreUnavailable):
        _log.warning("%s", error)
        return service_unavailable("gateway")
    _log.error("a call failed in the gateway", exc_info=error)
    return _internal_error("gateway")


def service_unavailable(service: str) -> Failure:
    return Failure(StatusCode.UNAVAILABLE, f"the server's {service} service is unavailable; try again")


def _internal_error(service: str) -> Failure:
    return Failure(StatusCode.INTERNAL, f"the server's {service} service failed; its log has the cause")
