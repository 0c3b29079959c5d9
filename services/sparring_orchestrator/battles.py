"""What the orchestrator refuses of a battle."""

from sparring.v1.events_pb2 import RunRequested
from sparring.v1.run_service_pb2 import CreateRunRequest
from sparring_runtime.hosting.refusals import invalid, not_now


def refuse_mixed_battle(request: CreateRunRequest) -> None:
    for field in ("source_run_id", "baseline_run_id"):
        if getattr(request, field):
            raise invalid("battle", f"cannot be given together with {field}")
    if request.HasField("red_team"):
        raise invalid("battle", "cannot be given together with red_team")


def refuse_comparing(requested: RunRequested) -> None:
    if requested.config.HasField("battle"):
        raise not_now(f"run {requested.run_id} is a battle, which has winners but no pass rate to compare")
