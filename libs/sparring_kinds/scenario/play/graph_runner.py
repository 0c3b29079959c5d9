"""Takes one step of a graph at a time. Where it stands follows from the recorded steps alone."""

import asyncio
import json
import re
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any

from sparring.v1.conversation_pb2 import ConversationRef, Turn, Usage
from sparring.v1.scenario_pb2 import ScenarioStep
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.agents.moves import Call, Move, Say, Stop, UserFailed
from sparring_domain.agents.transcript import Transcript
from sparring_domain.statuses import Stage
from sparring_domain.suite.bad_input import dotted
from sparring_domain.users.persona import PersonaUser
from sparring_kinds.scenario.play import conditions, scripts
from sparring_kinds.scenario.play.tool_call import call_tool
from sparring_kinds.scenario.spec import nodes
from sparring_kinds.scenario.spec.checking import has_user_model
from sparring_kinds.scenario.spec.graph import Node
from sparring_kinds.scenario.spec.parsing import parse_graph
from sparring_kinds.scenario.spec.templates import CannotFill, fill, fill_json, fill_value, value_of
from sparring_kinds.scenario.spec.tool_node import Tool
from sparring_kinds.scenario.spec.variables import VariableState, given_by, last_reply, readable_at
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

Act = Callable[[Say, Stopwatch], Awaitable[None]]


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
            return Stop("script_ended")
        if len(transcript.steps) >= self._graph.max_steps:
            raise UserFailed(
                f"the scenario reached its step limit of {self._graph.max_steps:,} at {node}; "
                "if that is no endless loop, raise the graph's max_steps"
            )
        said = Say([], step=ScenarioStep(node_id=node.id, turn_count=len(transcript.turns)))
        try:
            act = self._visit(node, said, transcript)
        except (CannotFill, CallFailed) as error:
            raise _at(node, error) from None
        return said if act is None else Call(Stage.USER, partial(_make, node, act, said))

    def finish(self, transcript: Transcript) -> Move | None:
        """Once nothing more may be said, the graph still goes on up to its next task."""
        node = self._graph.next_node(transcript.steps)
        return None if node is None or node.kind == "task" else self.next_move(transcript)

    def _visit(self, node: Node, said: Say, transcript: Transcript) -> Act | None:
        """Fills in the step, or returns an action that will if it is paid, slow or not repeatable."""
        variables, step = readable_at(self._fold, transcript.steps, transcript.turns), _step(said)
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
                return self._task(task, said, variables, transcript)
            case nodes.Condition(logic="keyword") as condition:
                reply = last_reply(transcript.turns, len(transcript.turns))
                step.branch = conditions.has_keyword(condition, with_keys(reply), with_keys(variables))
            case nodes.Condition(needs_model=True) as condition:
                return partial(self._ask, condition, variables, transcript)
            case nodes.Condition() | nodes.Code() as scripted:
                return partial(self._run, scripted, variables)
            case nodes.Wait() as wait:
                return lambda _, __: asyncio.sleep(wait.seconds)
            case Tool() as tool:
                return partial(self._call, tool, variables, len(transcript.steps))
        return None

    def _task(
        self, task: nodes.Task, said: Say, variables: dict[str, Any], transcript: Transcript
    ) -> Act | None:
        _step(said).reply_variable = task.output_variable
        instruction, case = fill(task.instruction, variables), self._with_persona(transcript, variables)
        can_be_put = case.HasField("persona") and has_user_model(self._config)
        if task.mode == "as_written" or not (task.mode or can_be_put):
            said.turns = [Turn(role="user", content=instruction)]
            return None
        persona = PersonaUser(self._config.user_simulator, case, self._client)

        async def put(said: Say, stopwatch: Stopwatch) -> None:
            said.turns = [await persona.put(instruction, transcript, stopwatch)]

        return put

    def _with_persona(self, transcript: Transcript, variables: dict[str, Any]) -> Case:
        """The latest persona on the path replaces the case's."""
        case = Case(user_context_json=self._case.user_context_json)
        for step in reversed(transcript.steps):
            node = self._graph.nodes[step.node_id]
            if isinstance(who := node.data, nodes.Persona):
                about = ". ".join(filter(None, (who.name, who.role, who.description))) or node.label
                case.persona.description = fill(about, variables)
                case.persona.instructions = fill(who.prompt, variables)
                return case
        if self._case.HasField("persona"):
            case.persona.CopyFrom(self._case.persona)
        return case

    async def _ask(
        self,
        condition: nodes.Condition,
        variables: dict[str, Any],
        transcript: Transcript,
        said: Say,
        stopwatch: Stopwatch,
    ) -> None:
        model, said.usage = conditions.deciding_model(self._config), Usage()
        asking = conditions.ModelCondition(
            self._client, model, stopwatch, said.usage, transcript, self._config.agent
        )
        _step(said).branch, reason = await asking.decide(condition, variables)
        _step(said).detail = reason[:_LONGEST_DETAIL]

    async def _run(
        self, node: nodes.Condition | nodes.Code, variables: dict[str, Any], said: Say, _: Stopwatch
    ) -> None:
        metadata = json.loads(self._case.metadata_json or "{}")
        secrets = self._client.secrets
        # On a server, a script could spell a key in a way that no mask finds.
        variables = with_keys(variables) if secrets.local else variables
        if isinstance(node, nodes.Condition):
            _step(said).branch = await scripts.holds(node, variables, metadata)
        else:
            values, printed = await scripts.run_code(node, variables, metadata)
            _step(said).detail = secrets.scrub_result(printed)[:_LONGEST_DETAIL]
            self._set(_step(said), secrets.scrub_result(values))

    async def _call(
        self, tool: Tool, variables: dict[str, Any], at: int, said: Say, stopwatch: Stopwatch
    ) -> None:
        key = f"{self._ref.conversation_id}-step-{at}"
        self._set(_step(said), await call_tool(tool, variables, self._client, key, stopwatch))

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
        await act(said, stopwatch)
    except (CallFailed, CannotFill, ScriptFailed, TimeIsUp) as error:
        if said.usage:
            add_usage(transcript.user_usage, said.usage)
        raise (error if isinstance(error, TimeIsUp) else _at(node, error)) from None
    return said


def _at(node: Node, error: Exception) -> UserFailed:
    return UserFailed(f"{node} failed: {error}", is_setup=isinstance(error, CallFailed) and error.is_setup)


def _step(said: Say) -> ScenarioStep:
    assert said.step is not None
    return said.step


def _output(template: str, variables: dict[str, Any]) -> str:
    is_json = re.match(r'\s*(\[|\{\s*")', template)
    return (fill_json if is_json else fill)(template, variables)
