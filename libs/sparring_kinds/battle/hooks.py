"""How a battle differs from a plain run."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sparring.v1.suite_pb2 import Contender, Origin
from sparring_domain.kinds import Kind
from sparring_kinds.battle.spec import ADVERSARIAL, BadBattle, battle_config, battle_name, check_size
from sparring_runtime.hosting.refusals import invalid

if TYPE_CHECKING:
    from sparring.v1.events_pb2 import RunRequested
    from sparring.v1.run_pb2 import Aggregate
    from sparring.v1.run_service_pb2 import CreateRunRequest
    from sparring.v1.suite_pb2 import Case, RunConfig
    from sparring.v1.suite_service_pb2 import ReadSuiteRequest, ReadSuiteResponse
    from sparring_domain.jobs.worker import Job
    from sparring_domain.kinds import FindContender
    from sparring_domain.simulation.conversation import Simulator
    from sparring_providers.models.client import ModelClient


class Battle(Kind):
    name = "battle"
    unit = "contest"
    passed_word = "judged"
    has_winners = True
    why_not_forked = "is a battle, which has several conversations"
    why_not_compared = "is a battle, which has winners but no pass rate to compare"

    def called_roles(self, config: RunConfig, case: Case, roles: set[str], *, calls_agent: bool) -> set[str]:
        unused = {"jury", "simulated user"} if config.battle.rules.mode == ADVERSARIAL else {"jury"}
        return roles - unused | {"judge"}

    def check_request(self, request: CreateRunRequest) -> None:
        for field in ("source_run_id", "baseline_run_id", "reuse_run_id"):
            if getattr(request, field) not in ("", "none"):
                raise invalid("battle", f"cannot be given together with {field}")
        if request.HasField("red_team"):
            raise invalid("battle", "cannot be given together with red_team")

    async def rewrite_suite(
        self, head: ReadSuiteResponse, request: ReadSuiteRequest, find_contender: FindContender
    ) -> list[Case]:
        plan, origin = request.battle, head.origin
        name = f"{origin.agent_slug} v{origin.agent_version}" if origin.agent_id else head.name
        contenders = [Contender(name=name, agent=head.config.agent)]
        try:
            check_size(1 + len(plan.challengers))
            for place, challenger in enumerate(plan.challengers):
                contender = await find_contender(challenger, f"battle.challengers[{place}]")
                contender.name = challenger.name.strip() or contender.name
                contenders.append(contender)
            head.config.CopyFrom(battle_config(head.config, contenders, plan.rules))
        except BadBattle as error:
            raise invalid(error.field, error.cause) from None
        head.name = battle_name(head.config.battle)
        # The run is no one agent's.
        left_out = Origin(left_out=list(origin.left_out), left_out_count=origin.left_out_count)
        head.ClearField("origin")
        if left_out.left_out_count:
            head.origin.CopyFrom(left_out)
        return []

    def prepare_rejudging(self, suite: ReadSuiteResponse, source: RunRequested) -> None:
        if not suite.config.HasField("judge"):
            raise invalid(
                "judge", f"run {source.run_id} is a battle, which needs one, and the suite has none"
            )
        suite.name = source.name
        suite.config.battle.CopyFrom(source.config.battle)
        suite.config.ClearField("review")
        suite.config.judge.ClearField("jury")

    def is_whole_run(self, requested: RunRequested) -> bool:
        return True

    def gate_reason(self, gate: str, aggregate: Aggregate) -> str:
        if gate != "cases":
            return ""
        return f"{aggregate.passed_count:,} of {aggregate.total_executions:,} have a verdict, all needed"

    async def play(self, simulator: Simulator, client: ModelClient, job: Job) -> None:
        from sparring_kinds.battle.play.contest import Contest

        await Contest(simulator, client, job).play()


KIND = Battle()
