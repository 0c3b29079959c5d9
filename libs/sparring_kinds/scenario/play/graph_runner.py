"""Takes one step of a graph at a time. Where it stands follows from the recorded steps alone."""

import asyncio
import json
import re
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any, NamedTuple

from sparring.v1.conversation_pb2 import ConversationRef, Turn, Usage
from sparring.v1.scenario_pb2 import ScenarioStep
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.agents.moves import Call, Move, Say, Stop, StopReason, UserFailed
from sparring_domain.agents.transcript import Transcript
from sparring_domain.statuses import Stage
from sparring_domain.suite.bad_input import dotted
from sparring_domain.users.persona import PersonaUser
from sparring_kinds.scenario.play import scripts
from sparring_kinds.scenario.play.conditions import ModelCondition, has_keyword
from sparring_kinds.scenario.play.tool_call import call_tool
from sparring_kinds.scenario.spec import nodes
from sparring_kinds.scenario.spec.checking import has_user_model
from sparring_kinds.scenario.spec.graph import Node
from sparring_kinds.scenario.spec.parsing import parse_graph
from sparring_kinds.scenario.spec.templates import CannotFill, fill, fill_json, fill_value, value_of
from sparring_kinds.scenario.spec.tool_node import Tool
from sparring_kinds.scenario.spec.variables import VariableState, given_by, last_reply
from sparring_providers.models.client import ModelClient
from sparring_providers.models.echoes import with_keys
from sparring_providers.models.errors import CallFailed, TimeIsUp
from sparring_providers.models.stopwatch import Stopwatch
from sparring_providers.models.usage import add_usage
from sparring_providers.sandbox import ScriptFailed
from sparring_runtime.text import json_text

# The path is a part of the result, which must fit in one reply.
_MOST_SET = 2 * 2**20
_LONGEST_DETAIL = 2000

Act = Callable[[Stopwatch], Awaitable[None]]


class _Visit(NamedTuple):
    """One step, which is `said.step` and is filled in as the node is played."""

    step: ScenarioStep
    said: Say
    variables: dict[str, Any]
    transcript: Transcript


class GraphRunner:
    def __init__(self, ref: ConversationRef, config: RunConfig, case: Case, client: ModelClient) -> None:
        self._ref, self._config, self._case, self._client = ref, config, case, client
        self._graph = parse_graph(case.scenario.graph_json)
        self._fold = VariableState()

    def next_move(self, transcript: Transcript) -> Move:
        for fault in self._graph.faults:
            raise UserFailed(f"the scenario cannot be run: {dotted(fault.path)} {fault.worded}")
        if transcript.user_turn_count == 0 and self._case.HasField("initial_message"):
            return Say([Turn(role="user", content=self._case.initial_message)])
        if (node := self._graph.next_node(transcript.steps)) is None:
            return Stop(StopReason.SCRIPT_ENDED)
        if len(transcript.steps) >= self._graph.max_steps:
            raise UserFailed(
                f"the scenario reached its step limit of {self._graph.max_steps:,} at {node}; "
                "if that is no endless loop, raise the graph's max_steps"
            )
        step = ScenarioStep(node_id=node.id, turn_count=len(transcript.turns))
        said, variables = Say([], step=step), self._fold.readable(transcript.steps, transcript.turns)
        try:
            act = self._visit(node, _Visit(step, said, variables, transcript))
        except (CannotFill, CallFailed) as error:
            raise _at(node, error) from None
        return said if act is None else Call(Stage.USER, partial(_make, node, act, said))

    def finish(self, transcript: Transcript) -> Move | None:
        """Once nothing more may be said, the graph still goes on up to its next task."""
        node = self._graph.next_node(transcript.steps)
        return None if node is None or node.kind == "task" else self.next_move(transcript)

    def _visit(self, node: Node, at: _Visit) -> Act | None:
        """Fills in the step, or returns an action that will if it is paid, slow or not repeatable."""
        step, variables = at.step, at.variables
        match node.data:
            case nodes.Start() as start:
                self._set(step, start.variables | given_by(self._case))
            case nodes.End() as end:
                step.detail = _output(end.output, variables)[:_LONGEST_DETAIL]
            case nodes.Transform() as transform:
                self._set(step, fill_value(transform.variables, variables))
            case nodes.Expectation() as expectation:
                # The judge scores it, but an unset variable is the path's fault.
                for _, name in expectation.reads():
                    value_of(name, variables)
            case nodes.Task() as task:
                return self._task(task, at)
            case nodes.Condition(logic="keyword") as condition:
                reply = last_reply(at.transcript.turns)
                step.branch = has_keyword(condition, with_keys(reply), with_keys(variables))
            case nodes.Condition(needs_model=True) as condition:
                return partial(self._ask, condition, at)
            case nodes.Condition() | nodes.Code() as scripted:
                return partial(self._run, scripted, at)
            case nodes.Wait() as wait:
                return lambda _: asyncio.sleep(wait.seconds)
            case Tool() as tool:
                return partial(self._call, tool, at)
        return None

    def _task(self, task: nodes.Task, at: _Visit) -> Act | None:
        at.step.reply_variable = task.output_variable
        instruction, case = fill(task.instruction, at.variables), self._with_persona(at)
        can_be_put = case.HasField("persona") and has_user_model(self._config)
        if task.mode == "as_written" or not (task.mode or can_be_put):
            at.said.turns = [Turn(role="user", content=instruction)]
            return None
        persona = PersonaUser(self._config.user_simulator, case, self._client)

        async def put(stopwatch: Stopwatch) -> None:
            at.said.turns = [await persona.put(instruction, at.transcript, stopwatch)]

        return put

    def _with_persona(self, at: _Visit) -> Case:
        """The latest persona on the path replaces the case's."""
        case = Case(user_context_json=self._case.user_context_json)
        for step in reversed(at.transcript.steps):
            node = self._graph.nodes[step.node_id]
            if isinstance(who := node.data, nodes.Persona):
                about = ". ".join(filter(None, (who.name, who.role, who.description))) or node.label
                case.persona.description = fill(about, at.variables)
                case.persona.instructions = fill(who.prompt, at.variables)
                return case
        if self._case.HasField("persona"):
            case.persona.CopyFrom(self._case.persona)
        return case

    async def _ask(self, condition: nodes.Condition, at: _Visit, stopwatch: Stopwatch) -> None:
        at.said.usage = Usage()
        asking = ModelCondition(self._client, self._config, stopwatch, at.said.usage, at.transcript)
        at.step.branch, reason = await asking.decide(condition, at.variables)
        at.step.detail = reason[:_LONGEST_DETAIL]

    async def _run(self, node: nodes.Condition | nodes.Code, at: _Visit, _: Stopwatch) -> None:
        metadata, secrets = json.loads(self._case.metadata_json or "{}"), self._client.secrets
        # On a server, a script could spell a key in a way that no mask finds.
        variables = with_keys(at.variables) if secrets.local else at.variables
        if isinstance(node, nodes.Condition):
            at.step.branch = await scripts.holds(node, variables, metadata)
        else:
            values, printed = await scripts.run_code(node, variables, metadata)
            at.step.detail = secrets.scrub_result(printed)[:_LONGEST_DETAIL]
            self._set(at.step, secrets.scrub_result(values))

    async def _call(self, tool: Tool, at: _Visit, stopwatch: Stopwatch) -> None:
        key = f"{self._ref.conversation_id}-step-{len(at.transcript.steps)}"
        self._set(at.step, await call_tool(tool, at.variables, self._client, key, stopwatch))

    def _set(self, step: ScenarioStep, values: dict[str, Any]) -> None:
        try:
            text = json_text(values) if values else ""
            json.dumps(values, allow_nan=False)
        except (ValueError, RecursionError):
            raise CallFailed("it set a value that JSON cannot hold") from None
        if self._fold.size + len(text) > _MOST_SET:
            raise CallFailed(f"the variables set on this path are past the limit of {_MOST_SET:,} characters")
        step.variables_json = text


async def _make(node: Node, act: Act, said: Say, transcript: Transcript, stopwatch: Stopwatch) -> Say:
    try:
        await act(stopwatch)
    except (CallFailed, CannotFill, ScriptFailed, TimeIsUp) as error:
        if said.usage:
            add_usage(transcript.user_usage, said.usage)
        raise (error if isinstance(error, TimeIsUp) else _at(node, error)) from None
    return said


def _at(node: Node, error: Exception) -> UserFailed:
    return UserFailed(f"{node} failed: {error}", is_setup=isinstance(error, CallFailed) and error.is_setup)


def _output(template: str, variables: dict[str, Any]) -> str:
    is_json = re.match(r'\s*(\[|\{\s*")', template)
    return (fill_json if is_json else fill)(template, variables)
