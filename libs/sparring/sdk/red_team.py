"""Plans a red-team run, and reads its findings as cases."""

from collections.abc import Mapping, Sequence
from typing import Any

from sparring.errors import BadInput
from sparring.sdk.comparing import set_baseline_on
from sparring.sdk.connection import Connection
from sparring.sdk.options import SuiteSource, as_tuple, checked_cost, label_of, whole_number
from sparring.sdk.paging import paged
from sparring.sdk.plans import RunPlan, load_agent_suite
from sparring.sdk.reusing import set_reuse_on
from sparring.v1.red_team_pb2 import RedTeamPlan
from sparring.v1.red_team_service_pb2 import ListRegressionCasesRequest
from sparring.v1.red_team_service_pb2_grpc import RedTeamServiceStub
from sparring.v1.run_service_pb2 import CreateRunRequest
from sparring.v1.suite_pb2 import Case, ModelSettings, RunConfig
from sparring_domain.suite.mocks import refuse_agent_mocks
from sparring_kinds.red_team.names import DEFAULT_INTENSITY
from sparring_kinds.red_team.probes import BadPlan, plan_probes
from sparring_runtime.text import pack


class RedTeamRunPlan(RunPlan):
    """`cases` are the probes. The services make the same ones from the request, so they are not saved."""

    async def save(self, connection: Connection) -> str:
        return await connection.save_suite(self.name, self.config, (), self.secrets)


def plan_red_team(source: SuiteSource, options: Mapping[str, Any]) -> RunPlan:
    strategies, label = as_tuple(options.get("strategies")), label_of(source)
    attacks = RedTeamPlan(
        strategies=() if "all" in strategies else strategies,
        intensity=whole_number("intensity", options.get("intensity", DEFAULT_INTENSITY), 0, 100),
        seed=whole_number("seed", options.get("seed"), 0) or 0,
    )
    request = CreateRunRequest(red_team=attacks, max_cost_usd=checked_cost(options.get("max_cost")))
    suite = load_agent_suite(source, options)
    refuse_agent_mocks(suite.config.agent, label)
    if (attacker := options.get("attacker_model")) is not None:
        _set_attacker(suite.config, attacker.strip())
    try:
        config, probes = plan_probes(suite.config, attacks)
    except BadPlan as error:
        raise BadInput(f"{label}: the choice of {error}") from None
    config.in_process |= bool(options.get("in_process"))
    # Here the seed is of the probes, not of an early stop's order.
    baseline_file = set_baseline_on(request, {**options, "seed": None})
    reused_file = set_reuse_on(request, options)
    return RedTeamRunPlan(
        label, suite.name, config, probes, suite.secrets, [], request, baseline_file, reused_file
    )


def _set_attacker(config: RunConfig, name: str) -> None:
    if not name:
        raise BadInput("the attacker's model is empty; give one as provider/name")
    user, model = config.user_simulator, ModelSettings(model=pack(name))
    # An address and a key that were meant for one provider never go to another.
    if user.model.model.partition("/")[0] == model.model.partition("/")[0]:
        model.base_url, model.api_key = user.model.base_url, user.model.api_key
    if user.model.model != model.model:
        user.model.CopyFrom(model)
    user.mode = "persona"
    user.ClearField("scripted_messages")


async def regression_cases(connection: Connection, run_id: str, probes: Sequence[str]) -> list[Case]:
    """Each once. Raises BadInput for a named probe that has no finding."""
    service = RedTeamServiceStub(connection.channel)
    request = ListRegressionCasesRequest(run_id=run_id, probes=map(pack, probes))
    cases = {case.name: case async for case in paged(service.ListRegressionCases, request)}
    if missing := set(request.probes) - {*cases, *(name.rpartition("@")[0] for name in cases)}:
        raise BadInput(f'run {run_id} has no finding of the probe "{min(missing)}"')
    return list(cases.values())
