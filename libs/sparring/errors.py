"""The errors that a caller can expect, and which of them each inner failure is."""

import asyncio
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple, ParamSpec, TypeVar

if TYPE_CHECKING:
    from grpc.aio import AioRpcError

P = ParamSpec("P")
T = TypeVar("T")

CLOSED = "the client is closed"


class Violation(NamedTuple):
    """A field of a request, such as "case.difficulty", and what is wrong with it."""

    field: str
    cause: str


class SparringError(Exception):
    """Every error of the SDK is one of these. A failed case or gate is a result, not an error."""

    def __init__(self, message: str, violations: Sequence[Violation] = ()) -> None:
        super().__init__(message)
        self.violations = tuple(violations)


class BadInput(SparringError):
    """A suite, argument or setting cannot be used. Nothing ran."""

    @property
    def problems(self) -> list[str]:
        """One line each, with the place and the cause."""
        return [f"{field}: {cause}" for field, cause in self.violations] or str(self).splitlines()


class BadOption(BadInput):
    """An option is wrong. `with_flags` words it for the command line, and the message for Python."""

    def __init__(self, with_flags: str, detail: str = "") -> None:
        """`detail` follows as it is, so users' text goes there."""
        names = re.sub(r"--([a-z-]+)(?: [A-Z]+)?", lambda flag: flag[1].replace("-", "_"), with_flags)
        super().__init__(names + detail)
        self.with_flags = with_flags + detail


class NotFound(SparringError):
    """There is no such thing in this workspace."""


class Conflict(SparringError):
    """The thing exists already, has changed since it was read, or is in the wrong state."""


class Denied(SparringError):
    """The key is missing or wrong, or its role does not allow the call."""


class QuotaExceeded(SparringError):
    """The workspace's plan allows no more."""


class Unavailable(SparringError):
    """A server or a store did not answer."""


_BY_STATUS: dict[str, type[SparringError]] = {
    "INVALID_ARGUMENT": BadInput,
    "NOT_FOUND": NotFound,
    "ALREADY_EXISTS": Conflict,
    "ABORTED": Conflict,
    "FAILED_PRECONDITION": Conflict,
    "UNAUTHENTICATED": Denied,
    "PERMISSION_DENIED": Denied,
    "RESOURCE_EXHAUSTED": QuotaExceeded,
    "UNAVAILABLE": Unavailable,
    "DEADLINE_EXCEEDED": Unavailable,
    "CANCELLED": Unavailable,
}


@contextmanager
def public_errors() -> Iterator[None]:
    """Inner failures arise in the services and in files, so `Backend.connect` and `in_thread` apply this."""
    try:
        yield
    except (SparringError, BrokenPipeError):
        raise
    except Exception as error:
        if (public := public_error(error)) is None:
            raise
        raise public from None


async def in_thread(read: Callable[P, T], *arguments: P.args, **options: P.kwargs) -> T:
    """Reading a large suite or result file would hold up the caller's loop."""
    with public_errors():
        return await asyncio.to_thread(read, *arguments, **options)


def public_error(error: BaseException) -> SparringError | None:
    """None for a fault in the code, which is best shown as it is."""
    import sparring_domain.suite

    if isinstance(error, sparring_domain.suite.BadInput):
        return BadInput(str(error))

    import asyncpg
    from grpc.aio import AioRpcError

    from sparring_ops.stack import StackError
    from sparring_runtime.events.migrate import SchemaTooNew
    from sparring_runtime.events.outage import StoreUnavailable
    from sparring_runtime.extras import MissingExtra
    from sparring_runtime.hosting.host import CannotStart

    if isinstance(error, AioRpcError):
        return _from_status(error)
    if isinstance(error, CannotStart | MissingExtra | SchemaTooNew):
        return BadInput(str(error))
    if isinstance(error, asyncpg.PostgresError):
        return Unavailable(f"Postgres refused: {error}")
    if isinstance(error, StackError | StoreUnavailable | OSError):
        return Unavailable(str(error))
    return None


def _from_status(error: "AioRpcError") -> SparringError:
    from sparring_runtime.text import readable

    status = error.code().name
    if status == "UNIMPLEMENTED":
        return BadInput(f"the server cannot do this; is it an older release? ({error.details()})")
    kind = _BY_STATUS.get(status, SparringError)
    message = readable(error.details() or status)
    if kind in (Unavailable, SparringError):
        message = f"a service did not answer ({status}): {message}"
    return kind(message, list(_violations(error)))


def _violations(error: "AioRpcError") -> Iterator[Violation]:
    from google.rpc import error_details_pb2, status_pb2

    for name, value in tuple(error.trailing_metadata() or ()):
        if name == "grpc-status-details-bin":
            for detail in status_pb2.Status.FromString(value).details:
                if detail.Unpack(request := error_details_pb2.BadRequest()):
                    yield from (Violation(it.field, it.description) for it in request.field_violations)
