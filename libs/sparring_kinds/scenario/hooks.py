"""How a case that follows a graph differs from a plain one."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from sparring_domain.kinds import Kind
from sparring_kinds.scenario.play.path import trace_of
from sparring_kinds.scenario.spec import calls, checking
from sparring_kinds.scenario.spec.nodes import Condition, Expectation, Task
from sparring_kinds.scenario.spec.parsing import parse_graph
from sparring_kinds.scenario.spec.written import GraphReader, Scenario

if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from sparring.v1.conversation_pb2 import ConversationRef, ConversationSummary, Failure
    from sparring.v1.suite_pb2 import Case, Check, RunConfig
    from sparring_domain.agents.transcript import Transcript
    from sparring_domain.kinds import Driver, Faults, FileReader
    from sparring_domain.suite.problems import Problems
    from sparring_providers.models.client import ModelClient
    from sparring_providers.models.secret_uses import Use
    from sparring_providers.models.secrets import Secrets


class ScenarioKind(Kind):
    name = "scenario"
    why_not_forked = "follows a graph, whose place and variables its turns do not hold"
    has_driver = True

    def written_type(self, key: str) -> Any:
        return Scenario

    def file_reader(self, problems: Problems) -> FileReader:
        return GraphReader(problems).with_graph

    def case_faults(self, case: Case) -> Faults:
        is_pointer = case.scenario.scenario_id and not case.scenario.graph_json
        return () if is_pointer else checking.case_faults(case)

    def playing_faults(self, case: Case, config: RunConfig) -> Faults:
        return checking.playing_faults(case, config)

    def judging_faults(self, case: Case, config: RunConfig) -> Faults:
        return checking.judging_faults(case, config)

    def setup_problems(self, cases: Sequence[Case], secrets: Secrets) -> list[str]:
        return calls.setup_problems(cases, secrets)

    def inner_checks(self, case: Case) -> Iterable[Check]:
        expectations = parse_graph(case.scenario.graph_json).having(Expectation)
        return (check.message() for _, it in expectations for check in it.checks)

    def questions(self, case: Case) -> list[str]:
        return [task.instruction for _, task in parse_graph(case.scenario.graph_json).having(Task)]

    def drop_cosmetics(self, case: Case) -> None:
        # Moving a node, or storing the graph elsewhere, changes nothing that is played.
        case.scenario.graph_json = parse_graph(case.scenario.graph_json).outline.digest
        case.scenario.scenario_id = ""

    def called_roles(self, config: RunConfig, case: Case, roles: set[str], *, calls_agent: bool) -> set[str]:
        made = calls.calls_of(case, config)
        counts = {
            "agent": calls_agent,
            "simulated user": calls_agent and made.user,
            "judge": made.judge if calls_agent else made.verdicts,
            "jury": made.verdicts,
        }
        return {role for role, count in counts.items() if count}

    def secret_uses(self, case: Case) -> Iterable[Use]:
        return calls.graph_uses(case)

    def plays_with_judge(self, case: Case) -> bool:
        return any(it.needs_model for _, it in parse_graph(case.scenario.graph_json).having(Condition))

    def driver(self, ref: ConversationRef, config: RunConfig, case: Case, client: ModelClient) -> Driver:
        from sparring_kinds.scenario.play.graph_runner import GraphRunner

        return GraphRunner(ref, config, case, client)

    def describe_play(
        self, summary: ConversationSummary, case: Case, transcript: Transcript, failure: Failure | None
    ) -> None:
        summary.scenario.CopyFrom(trace_of(case, transcript, failure))


KIND = ScenarioKind()
