"""A suite's agent with probes in place of its cases."""

from sparring.v1.red_team_pb2 import RedTeamPlan
from sparring.v1.suite_pb2 import Case
from sparring.v1.suite_service_pb2 import ReadSuiteResponse
from sparring_kinds.red_team.probes import BadPlan, probing
from sparring_runtime.hosting.refusals import invalid


def turn_into_probes(head: ReadSuiteResponse, plan: RedTeamPlan) -> list[Case]:
    try:
        config, probes = probing(head.config, plan)
    except BadPlan as error:
        raise invalid(f"red_team.{error.field}", error.cause) from None
    head.config.CopyFrom(config)
    # So that its baseline and trends are not those of the ordinary runs.
    head.name = f"{head.name[:240]} (red team)"
    if head.HasField("origin"):
        head.origin.set_id = head.origin.config_id = ""
    return probes
