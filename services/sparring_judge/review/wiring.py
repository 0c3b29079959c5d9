"""Serves reviews, and imports them only when first needed, since most runs have none."""

from functools import cache
from typing import TYPE_CHECKING

from sparring_runtime.events.log import EventLog
from sparring_runtime.events.work_outlet import WorkOutlet
from sparring_runtime.hosting.host import Host

if TYPE_CHECKING:
    from sparring_judge.review.override_sender import OverrideSender


def serve_reviews(host: Host, log: EventLog, outlet: WorkOutlet | None) -> None:
    """`outlet` is None in a process that has no bus."""

    @cache
    def sender() -> "OverrideSender | None":
        from sparring_judge.review.override_sender import OverrideSender

        return OverrideSender(host, log, outlet) if outlet else None

    def add_service() -> None:
        from sparring.v1.review_service_pb2_grpc import add_ReviewServiceServicer_to_server
        from sparring_judge.review.api import ReviewService

        add_ReviewServiceServicer_to_server(ReviewService(host, log, sender()), host.server)

    host.server.on_first_call("ReviewService", add_service)
    if not host.settings.is_local and (overrides := sender()):
        host.keep_doing(overrides.keep_sweeping)
