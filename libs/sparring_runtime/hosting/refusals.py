"""A request that is refused changes nothing, and gets the gRPC status that says why."""

from collections.abc import Collection, Sequence

from grpc import StatusCode

# The text travels in headers, which have a limit.
_LONGEST_MESSAGE = 600
_MOST_VIOLATIONS = 5


class Refusal(Exception):
    """`violations` pairs a request's field, such as "case.difficulty", with what is wrong with it."""

    def __init__(self, code: StatusCode, message: str, violations: Sequence[tuple[str, str]] = ()) -> None:
        super().__init__(_brief(message))
        self.code = code
        self.violations = [
            (_brief(field, 100), _brief(cause, 200)) for field, cause in violations[:_MOST_VIOLATIONS]
        ]

    def trailers(self) -> tuple[tuple[str, bytes], ...]:
        """The violations as `google.rpc.BadRequest`, where gRPC clients look for it."""
        if not self.violations:
            return ()

        from google.rpc import error_details_pb2, status_pb2

        details = error_details_pb2.BadRequest()
        for field, cause in self.violations:
            details.field_violations.add(field=field, description=cause)
        status = status_pb2.Status(code=self.code.value[0], message=str(self))
        status.details.add().Pack(details)
        return (("grpc-status-details-bin", status.SerializeToString()),)


def invalid(field: str, cause: str) -> Refusal:
    return invalid_fields([(field, cause)])


def invalid_fields(violations: Sequence[tuple[str, str]]) -> Refusal:
    message = "; ".join(f"{field}: {cause}" for field, cause in violations)
    return Refusal(StatusCode.INVALID_ARGUMENT, message, violations)


def check_choice(field: str, value: str, choices: Collection[str], *, may_be_empty: bool = False) -> None:
    if value not in choices and (value or not may_be_empty):
        raise invalid(field, f'is "{value}"; use one of {", ".join(choices)}')


def not_found(message: str) -> Refusal:
    """Also for what belongs to another workspace."""
    return Refusal(StatusCode.NOT_FOUND, message)


def already_exists(field: str, cause: str) -> Refusal:
    return Refusal(StatusCode.ALREADY_EXISTS, f"{field}: {cause}", [(field, cause)])


def stale(what: str) -> Refusal:
    return Refusal(StatusCode.ABORTED, f"{what} has changed since it was read; read it again, then retry")


def not_now(message: str) -> Refusal:
    return Refusal(StatusCode.FAILED_PRECONDITION, message)


def unauthenticated(message: str) -> Refusal:
    return Refusal(StatusCode.UNAUTHENTICATED, message)


def denied(message: str) -> Refusal:
    return Refusal(StatusCode.PERMISSION_DENIED, message)


def for_services_only() -> Refusal:
    return denied("this call is for services only")


def exhausted(message: str) -> Refusal:
    return Refusal(StatusCode.RESOURCE_EXHAUSTED, message)


def unavailable(message: str) -> Refusal:
    return Refusal(StatusCode.UNAVAILABLE, message)


def _brief(text: str, limit: int = _LONGEST_MESSAGE) -> str:
    data = text.encode(errors="replace")
    return data.decode() if len(data) <= limit else data[:limit].decode(errors="ignore") + "..."
