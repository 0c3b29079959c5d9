"""The paths that a run's conversations took through their graphs, and the nodes that none reached."""

from collections import Counter
from itertools import pairwise
from typing import Any

from rich.console import Console

from sparring.v1.run_pb2 import Result, Run
from sparring.v1.scenario_pb2 import ScenarioOutline, ScenarioStep, ScenarioSummary
from sparring_domain.statuses import ResultStatus
from sparring_domain.wording import counted, shorten, title
from sparring_kinds.scenario.spec.variables import VariableState
from sparring_report.charts.graph_layout import Layout
from sparring_report.kinds import KindView, Table
from sparring_report.objects import optional
from sparring_report.terminal import write

_GRAPHS_SHOWN = 20
_PATHS_IN_TERMINAL = 5
_PATHS_ON_A_PAGE = 12
_STEPS_SHOWN = 24
_CASES_NAMED = 5


class _Path:
    """Conversations that went the same way, and had the same status and failed nodes."""

    def __init__(self, result: Result, faulted: frozenset[str]) -> None:
        self.faulted, self.status, self.count = faulted, result.status, 0
        self.cases: list[str] = []
        self.went_well = result.status not in (ResultStatus.FAILED, ResultStatus.ERROR)
        steps, outline = result.scenario.steps, result.scenario.outline
        self._names = list(map(_step_name, steps))
        if len(steps) > _STEPS_SHOWN:
            self._names[_STEPS_SHOWN - 6 : -4] = [f"({len(steps) - _STEPS_SHOWN + 2:,} more)"]
        visits = Counter(step.node_id for step in steps)
        taken = Counter((step.node_id, step.branch) for step, _ in pairwise(steps))
        self.node_counts = [visits[node.id] for node in outline.nodes]
        self.edge_counts = [taken[edge.source, edge.branch] for edge in outline.edges]

    @property
    def who(self) -> str:
        more = self.count - len(self.cases)
        return ", ".join(self.cases) + (f" and {more:,} more" if more else "")

    def words(self, arrow: str = " → ") -> str:
        return arrow.join(self._names)


class View(KindView):
    title = "Scenarios"
    template = "scenario.html"

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._summary = run.aggregate.scenario
        self._shown = self._summary.graphs[:_GRAPHS_SHOWN]
        self.left_out = len(self._summary.graphs[_GRAPHS_SHOWN:]) + self._summary.left_out_count
        self._paths: dict[tuple[str, str], dict[Any, _Path]] = {_key(it.outline): {} for it in self._shown}

    def add(self, result: Result) -> None:
        trace = result.scenario
        if (paths := self._paths.get(_key(trace.outline))) is None or not trace.steps:
            return
        faulted = _faulted(result)
        way = (tuple(map(_step_name, trace.steps)), faulted, result.status)
        if way not in paths:
            # So that many ways to pass leave room for those that fail.
            if sum(it.status == result.status for it in paths.values()) >= _PATHS_ON_A_PAGE:
                return
            paths[way] = _Path(result, faulted)
        paths[way].count += 1
        if len(paths[way].cases) < _CASES_NAMED:
            paths[way].cases.append(title(result))

    def print(self, console: Console) -> None:
        arrow = " → " if console.encoding.startswith("utf") else " > "
        for coverage in self._shown:
            write(console, (f"Scenario {coverage.outline.name}".strip(), "bold"), f"  {_reach(coverage)}")
            if unreached := coverage.unreached_node_ids:
                write(console, ("never reached: ", "yellow"), ", ".join(unreached), indent=2, hang=2)
            for path in [it for it in self._paths_of(coverage) if not it.went_well][:_PATHS_IN_TERMINAL]:
                write(console, (f"{path.who}: ", "red"), path.words(arrow), indent=2, hang=2)
        if self.left_out:
            write(console, (f"and {counted(self.left_out, 'more scenario')}", "dim"))

    def drawings(self) -> list[tuple[ScenarioSummary.Coverage, str, Layout, list[_Path]]]:
        return [(it, _reach(it), Layout(it.outline), self._paths_of(it)) for it in self._shown]

    def pdf_section(self, *, quotes: bool) -> list[str | Table]:
        parts: list[str | Table] = []
        for coverage in self._shown:
            unreached = shorten(", ".join(coverage.unreached_node_ids), 1000)
            never = f" Never reached: {unreached}." if unreached else ""
            parts.append(f"{coverage.outline.name or 'A scenario'}: {_reach(coverage)}.{never}")
            paths = self._paths_of(coverage)[:_PATHS_ON_A_PAGE]
            rows = [[it.words(), f"{it.count:,} {it.status}"] for it in paths]
            parts += [Table(["Path", "Conversations"], rows)] if rows else []
        if self.left_out:
            parts.append(f"And {counted(self.left_out, 'more scenario')}.")
        return parts

    def summary_object(self) -> dict[str, Any] | None:
        return {
            "graphs": [_coverage_object(coverage) for coverage in self._summary.graphs],
            "left_out_count": self._summary.left_out_count,
        }

    def result_fields(self, result: Result) -> dict[str, Any]:
        if not result.HasField("scenario"):
            return {}
        trace, kinds = result.scenario, {node.id: node.kind for node in result.scenario.outline.nodes}
        steps = [
            {
                "node": step.node_id,
                "kind": kinds.get(step.node_id),
                "turn_count": step.turn_count,
                "branch": optional(step, "branch"),
                "detail": step.detail or None,
                "failed": step.failed,
            }
            for step in trace.steps
        ]
        expectations = [
            {
                "node": it.node_id,
                "step": it.step,
                "passed": it.passed,
                "score": optional(it, "score"),
                "threshold": it.threshold,
                "reason": it.reason,
            }
            for it in result.verdict.scenario.expectations
        ]
        described = {"name": trace.outline.name, "digest": trace.outline.digest, "finished": trace.finished}
        described |= {"path": [step.node_id for step in trace.steps], "steps": steps}
        variables = VariableState().after(trace.steps, result.transcript)
        return {"scenario": described | {"variables": variables, "expectations": expectations}}

    def _paths_of(self, coverage: ScenarioSummary.Coverage) -> list[_Path]:
        paths = self._paths[_key(coverage.outline)].values()
        return sorted(paths, key=lambda it: (it.went_well, -it.count))


def _key(outline: ScenarioOutline) -> tuple[str, str]:
    return outline.name, outline.digest


def _step_name(step: ScenarioStep) -> str:
    return f"{step.node_id} ({str(step.branch).lower()})" if step.HasField("branch") else step.node_id


def _faulted(result: Result) -> frozenset[str]:
    steps = result.scenario.steps
    faulted = {it.node_id for it in result.verdict.scenario.expectations if not it.passed}
    if steps[-1].failed or any(check.type == "path" and not check.passed for check in result.verdict.checks):
        faulted.add(steps[-1].node_id)
    return frozenset(faulted)


def _reach(coverage: ScenarioSummary.Coverage) -> str:
    count = len(coverage.outline.nodes)
    reached = f"{count - len(coverage.unreached_node_ids)} of {counted(count, 'node')} reached"
    return f"{reached} in {counted(coverage.conversation_count, 'conversation')}"


def _coverage_object(coverage: ScenarioSummary.Coverage) -> dict[str, Any]:
    outline = coverage.outline
    return {
        "name": outline.name,
        "digest": outline.digest,
        "conversation_count": coverage.conversation_count,
        "unreached_nodes": list(coverage.unreached_node_ids),
        "nodes": [
            {"id": node.id, "kind": node.kind, "label": node.label or None, "reached_count": count}
            for node, count in zip(outline.nodes, coverage.node_counts, strict=True)
        ],
        "edges": [
            {"source": it.source, "target": it.target, "branch": optional(it, "branch"), "taken_count": count}
            for it, count in zip(outline.edges, coverage.edge_counts, strict=True)
        ],
    }
