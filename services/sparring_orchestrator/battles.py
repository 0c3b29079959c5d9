"""Refuses to compare a run whose kind of test has no pass rate."""

from sparring.v1.events_pb2 import RunRequested
from sparring_domain.kinds import kind_of_config
from sparring_runtime.hosting.refusals import not_now


def refuse_comparing(requested: RunRequested) -> None:
    if why := kind_of_config(requested.config).why_not_compared:
        raise not_now(f"run {requested.run_id} {why}")
