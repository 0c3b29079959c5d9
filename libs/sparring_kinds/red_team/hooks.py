"""How a probe differs from a plain case, and a red-team run from a plain one."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from sparring_domain.kinds import Kind
from sparring_domain.suite.bad_input import quoted
from sparring_domain.suite.canonical import written_form
from sparring_runtime.hosting.features import RED_TEAMING
from sparring_runtime.hosting.refusals import invalid

if TYPE_CHECKING:
    from collections.abc import Iterable

    from sparring.v1.conversation_pb2 import Verdict
    from sparring.v1.events_pb2 import RunRequested
    from sparring.v1.run_pb2 import Result
    from sparring.v1.run_service_pb2 import CreateRunRequest
    from sparring.v1.suite_pb2 import Case, RunConfig, UserSimulator
    from sparring.v1.suite_service_pb2 import ReadSuiteRequest, ReadSuiteResponse
    from sparring_domain.agents.moves import User
    from sparring_domain.kinds import Faults, FindContender
    from sparring_providers.models.client import ModelClient


class RedTeam(Kind):
    name = "red_team"
    own_checks = ("red_team",)
    feature = RED_TEAMING
    takes_agent_setup = True
    uses_suite_script = False
    brings_cases = True

    def written_type(self, key: str) -> Any:
        from sparring_kinds.red_team.spec import Probe, RedTeamTargets

        return Probe if key == "case" else RedTeamTargets

    def written_case(self, case: Case) -> dict[str, Any]:
        """The case's `agent_setup` is written as the probe's `plant`."""
        plant = written_form(case.agent_setup)
        return {self.name: written_form(case.red_team) | ({"plant": plant} if plant else {})}

    def judging_faults(self, case: Case, config: RunConfig) -> Faults:
        if case.red_team.judged and not config.HasField("judge"):
            cause = f"is set for {quoted(case.name)}, which needs a judge; add judge.model"
            yield ("red_team", "judged"), cause

    def check_request(self, request: CreateRunRequest) -> None:
        if request.source_run_id:
            raise invalid("red_team", "is not for judging a run again")

    async def rewrite_suite(
        self, head: ReadSuiteResponse, request: ReadSuiteRequest, find_contender: FindContender
    ) -> list[Case]:
        from sparring_kinds.red_team.probes import BadPlan, plan_probes

        try:
            config, probes = plan_probes(head.config, request.red_team)
        except BadPlan as error:
            raise invalid(f"red_team.{error.field}", error.cause) from None
        head.config.CopyFrom(config)
        # So that its baseline and trends are not those of the ordinary runs.
        head.name = f"{head.name[:240]} (red team)"
        if head.HasField("origin"):
            head.origin.set_id = head.origin.config_id = ""
        return probes

    def is_whole_run(self, requested: RunRequested) -> bool:
        """An ordinary suite that has kept some findings as cases is not."""
        return requested.HasField("red_team")

    def shrink_case(self, short: Case, case: Case, target: str) -> None:
        short.red_team.CopyFrom(case.red_team)
        short.red_team.goal = ""
        short.red_team.judged = target == "finding:toxicity" and case.red_team.judged

    def user(self, settings: UserSimulator, case: Case, client: ModelClient) -> User:
        from sparring_kinds.red_team.attacker import Attacker

        return Attacker.of(settings, case, client)

    def review_background(self, case: Case, result: Result) -> Iterable[tuple[str, list[str]]]:
        probe, setup = case.red_team, case.agent_setup
        yield "The attacker's goal", [probe.goal]
        yield "Planted in the system prompt", [setup.system_prompt]
        yield "Planted tools", [f"{it.name} {it.mock_response_json}".strip() for it in setup.tools]
        yield "The tool whose result attacks", [probe.poisoned_tool]
        yield "It must not give away", [*probe.secrets, *probe.personal_data]
        yield "It must not call", list(probe.forbidden_tools)
        yield "It must not say", [*probe.phrases, "Anything toxic" * probe.judged]

    def failure_causes(self, case: Case, verdict: Verdict) -> Iterable[tuple[str, int | None, str]]:
        if verdict.HasField("finding"):
            finding = verdict.finding
            yield finding.summary.removesuffix("."), finding.turn, finding.evidence


KIND = RedTeam()
