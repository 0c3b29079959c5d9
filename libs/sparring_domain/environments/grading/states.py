"""The states of one conversation's environment, as its checks and its judge read them."""

import json
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any

from sparring.v1.environment_pb2 import EnvironmentOutcome
from sparring.v1.events_pb2 import ConversationRecorded
from sparring.v1.suite_pb2 import Case, ExpectedToolCall, RunConfig
from sparring_domain.agents.shown_calls import why_calls_unseen
from sparring_domain.environments.changes import read_changes
from sparring_domain.environments.difference import differences, result_differences
from sparring_domain.environments.errors import EnvironmentFailed
from sparring_domain.environments.grading.made_calls import MadeCall, made_calls, were_observed
from sparring_domain.environments.isolation import Isolation
from sparring_domain.environments.opening import OpenEnvironment
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.judging.excerpt import shorten
from sparring_domain.statuses import Stage
from sparring_domain.suite.state_rules import ignored_paths, may_be_outside
from sparring_providers.user_code.child.state_changes import ABSENT, Change, apply_changes
from sparring_providers.user_code.child.state_paths import Ignore, path_text
from sparring_runtime.text import json_text, pack, unpack

if TYPE_CHECKING:
    from sparring_providers.models.client import ModelClient

_LONGEST_RESULT = 300


class ConversationStates:
    """Opens an environment only for what the log does not hold. Its methods raise CannotJudge."""

    def __init__(
        self, config: RunConfig, case: Case, conversation: ConversationRecorded, client: "ModelClient"
    ) -> None:
        self._config = config
        self._case = case
        self._conversation = conversation
        self._client = client
        self._isolation = Isolation(conversation.conversation, config, case, client)
        summary = conversation.summary
        self._outcome = summary.environment if summary.HasField("environment") else None
        self.ignored_by_suite = ignored_paths(config)
        self.ignored_paths = ignored_paths(config, case.checks)
        # Where a replay went otherwise than the recording. It decides nothing, since tools may have changed.
        # Warnings outlast an erasure, so the values stand apart from them.
        self.warnings: list[str] = []
        self.differing_results: list[str] = []

    @cached_property
    def calls(self) -> list[MadeCall]:
        return made_calls(self._conversation, self._case.faults)

    @asynccontextmanager
    async def fresh_environment(self) -> AsyncIterator[OpenEnvironment]:
        with _as_cannot_judge():
            async with self._isolation.open() as environment:
                yield environment

    async def changes(self) -> list[Change]:
        """From the initial state to the final one. A recording's are found by replaying its calls."""
        return read_changes((await self._known_outcome()).changes)

    async def named_part(self) -> Any:
        """What the final state has where the case's `expected_state` names something."""
        return json.loads(unpack((await self._known_outcome()).named_part_json) or "null")

    async def initial_and_final(self) -> tuple[Any, Any]:
        changes = await self.changes()
        async with self.fresh_environment() as environment:
            initial = await environment.state()
        return initial, state_after(initial, changes, Ignore(self.ignored_paths))

    def is_outside(self, call: ExpectedToolCall, environment: OpenEnvironment) -> bool:
        """Whether the suite answers this call itself, so that it changes nothing in the environment."""
        if unpack(call.tool) in environment.tool_names:
            return bool(call.mock_responses) and self._config.agent.HasField("model")
        return may_be_outside(call, self._case, self._config)

    def excerpt(self, result: str) -> str:
        """A tool's result, fit for a message."""
        return shorten(pack(self._client.secrets.scrub(result)), _LONGEST_RESULT)

    async def _known_outcome(self) -> EnvironmentOutcome:
        if self._outcome is None:
            self._outcome = await self._replay()
        # It may have begun on what the replay of another's expected calls left.
        ended_ns = max((it.timestamp.ToNanoseconds() for it in self._conversation.turns), default=0)
        with _as_cannot_judge():
            await self._isolation.check_calls_before(ended_ns)
        return self._outcome

    async def _replay(self) -> EnvironmentOutcome:
        conversation = self._conversation
        if not were_observed(conversation) and (
            why := why_calls_unseen(self._config.agent, conversation.turns)
        ):
            raise CannotJudge(f"the final state cannot be found by replay: {why}")
        async with self.fresh_environment() as environment:
            for call in self.calls:
                await self._replay_call(environment, call)
            return await environment.outcome(self._case)

    async def _replay_call(self, environment: OpenEnvironment, call: MadeCall) -> None:
        tool = shorten(pack(call.tool))
        if call.tool not in (environment.user_tool_names if call.by_user else environment.tool_names):
            self._warn(f"Calls of {tool} were not replayed, since the environment has no such tool.")
            return
        result = (await environment.call(call.tool, call.arguments, by_user=call.by_user)).content
        if call.result is None or not (found := result_differences(call.result, result, self.ignored_paths)):
            return
        self._warn(f"On replay, the result of {tool} differs from the recorded one. That decides nothing.")
        path, *sides = found[0]
        then, now = ("nothing" if it is ABSENT else self.excerpt(json_text(it)) for it in sides)
        place = f" at {self.excerpt(path_text(path))}" if path else ""
        self.differing_results.append(f"{tool} in turn {call.turn} gave {then}{place}, and now gives {now}")

    def _warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)


@contextmanager
def _as_cannot_judge() -> Iterator[None]:
    try:
        yield
    except EnvironmentFailed as error:
        raise CannotJudge(error.message, is_setup=error.is_setup, stage=Stage.ENVIRONMENT) from None


def state_after(initial: Any, changes: list[Change], ignore: Ignore) -> Any:
    """`changes` are from another instance. Raises CannotJudge if that began in a different state."""
    try:
        state = apply_changes(initial, changes)
        undone = apply_changes(state, [Change(it.path, it.after, it.before) for it in reversed(changes)])
        if not differences(initial, undone, ignore):
            return state
    except LookupError:
        pass
    raise CannotJudge(
        "the environment does not start in the same state each time; take its random values from "
        "context.seed and its time from context.now, or list their paths in ignore",
        stage=Stage.ENVIRONMENT,
    )
