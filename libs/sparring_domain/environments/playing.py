"""Plays a conversation that has an environment or faults."""

import json
from collections.abc import Awaitable, Callable, Sequence
from contextlib import AsyncExitStack
from copy import copy
from functools import partial

from sparring.v1.conversation_pb2 import ConversationRef, Failure, Turn
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.agents.moves import Call, Move, Say, Stop
from sparring_domain.agents.transcript import Transcript
from sparring_domain.environments.conversation_tools import ConversationTools
from sparring_domain.environments.difference import result_differences
from sparring_domain.environments.errors import EnvironmentFailed
from sparring_domain.environments.isolation import Isolation
from sparring_domain.environments.opening import OpenEnvironment
from sparring_domain.environments.seen_calls import with_seen_calls
from sparring_domain.environments.tool_names import unknown_tools
from sparring_domain.judging.excerpt import shorten
from sparring_domain.simulation.journal import Journal
from sparring_domain.statuses import Stage
from sparring_domain.suite.state_rules import ignored_paths
from sparring_providers.models.client import ModelClient
from sparring_providers.models.echoes import with_keys
from sparring_providers.models.errors import CallFailed, TimeIsUp
from sparring_providers.models.secrets import Secrets
from sparring_providers.models.stopwatch import Stopwatch
from sparring_runtime.text import pack, unpack

Make = Callable[[Transcript, Stopwatch], Awaitable[Say | Stop]]

_LONGEST_RESULT = 200
_NEVER_ARRIVED = "the agent reported calls of {} that never reached the environment"
_NEVER_MADE = "the call of {} in user_calls was never made, since the user sent no message {}"
_KEPT_UNSEEN = (
    "the kept turns hold calls that were not made in an environment, so it starts from its initial state"
)


async def play_with_tools(
    ref: ConversationRef,
    config: RunConfig,
    case: Case,
    client: ModelClient,
    journal: Journal,
    play: Callable[[], Awaitable[str | Failure]],
) -> str | Failure:
    """`play` finds the tools in the transcript. Raises EnvironmentFailed."""
    transcript, environment, outcome = journal.transcript, None, None
    async with AsyncExitStack() as stack:
        if config.HasField("environment"):
            environment = await stack.enter_async_context(Isolation(ref, config, case, client).open())
            for problem in unknown_tools(case, config, environment):
                raise EnvironmentFailed(problem)
            await _rebuild(environment, transcript.turns, ignored_paths(config, case.checks), client.secrets)
        transcript.tools = tools = ConversationTools(environment, case.faults)
        earlier = [call for turn in transcript.turns for call in turn.observed_calls]
        if not earlier and any(
            it.role == "tool" and it.is_kept and it.name in tools.names for it in transcript.turns
        ):
            transcript.warn(_KEPT_UNSEEN)
        tools.count_earlier(earlier)
        try:
            ending = await play()
        finally:
            await tools.close()
        if environment and not isinstance(ending, Failure):
            outcome = await environment.outcome(case)
            late = (it for it in case.user_calls if it.message_number > transcript.user_turn_count)
            transcript.warn(*(_NEVER_MADE.format(it.tool, it.message_number) for it in late))
    journal.environment = outcome
    return ending


async def _rebuild(
    environment: OpenEnvironment, turns: Sequence[Turn], ignore: Sequence[str], secrets: Secrets
) -> None:
    """Makes the recorded calls again. A result that differs is an error, since the agent has acted on it."""
    for turn in turns:
        for call in turn.observed_calls:
            if not call.HasField("result"):
                continue
            arguments = json.loads(unpack(call.arguments_json))
            result = await environment.call(call.name, arguments, by_user=call.by_user)
            recorded, replayed = unpack(with_keys(call.result)), result.content
            # A fork's turns keep their keys masked.
            if all(result_differences(recorded, it, ignore) for it in (replayed, secrets.scrub(replayed))):
                then, now = (shorten(pack(secrets.scrub(it)), _LONGEST_RESULT) for it in (recorded, replayed))
                raise EnvironmentFailed(
                    f"the environment cannot be rebuilt: {call.name} at turn {turn.index} gave {then}, "
                    f"and now gives {now}; use context.seed and context.now, or list what varies in ignore"
                )


def observed(move: Move, config: RunConfig, case: Case, transcript: Transcript) -> Move:
    """The same move, with the calls that are made during it put in its turns."""
    if isinstance(move, Call) and move.stage == Stage.AGENT:
        return Call(move.stage, partial(_agents_move, move.make, config, case))
    if isinstance(move, Call):
        return Call(move.stage, partial(_users_move, move.make, case))
    if isinstance(move, Say) and case.user_calls and _scripted_calls(move, case, transcript):
        return Call(Stage.USER, partial(_users_move, partial(_already_said, move), case))
    return move


async def _agents_move(
    make: Make, config: RunConfig, case: Case, transcript: Transcript, stopwatch: Stopwatch
) -> Say | Stop:
    tools, is_model = transcript.tools, config.agent.HasField("model")
    assert tools
    tools.is_agents_turn = True
    try:
        said = await make(transcript if is_model else _as_the_agent_knows_it(transcript), stopwatch)
    except (CallFailed, TimeIsUp) as error:
        # The agent may only have passed on what it was told.
        if tools.failure:
            raise tools.failure from None
        if isinstance(error, TimeIsUp) and tools.longest_wait_seconds > (stopwatch.limit_seconds or 0) / 2:
            raise EnvironmentFailed(f"{error} while waiting for a tool of the environment") from None
        raise
    finally:
        tools.is_agents_turn = False
    seen = await tools.take_calls()
    if isinstance(said, Stop):
        return said
    if is_model:
        said.turns[-1].observed_calls.extend(call for call, _ in seen)
        return said
    said.turns, unseen = with_seen_calls(said.turns, seen, tools.names, len(transcript.turns))
    if unseen:
        transcript.warn(_NEVER_ARRIVED.format(", ".join(unseen)))
    expected = {it.tool for it in case.expected_tool_calls}
    if tools.names and not tools.is_out_of_reach and expected <= tools.names:
        # Every call that the case asks about would have been seen, whatever the reply's form.
        said.turns[-1].shows_tool_calls = True
    return said


def _as_the_agent_knows_it(transcript: Transcript) -> Transcript:
    """An agent that does not report its calls does not expect them in its history."""
    known = copy(transcript)
    known.turns = [turn for turn in transcript.turns if not turn.is_traced]
    known.messages = [
        it for it, turn in zip(transcript.messages, transcript.turns, strict=True) if not turn.is_traced
    ]
    return known


async def _users_move(make: Make, case: Case, transcript: Transcript, stopwatch: Stopwatch) -> Say | Stop:
    tools = transcript.tools
    assert tools
    said = await make(transcript, stopwatch)
    if isinstance(said, Say) and said.turns:
        for name, arguments in _scripted_calls(said, case, transcript):
            if (await tools.call(name, json.loads(arguments or "{}"), by_user=True)).is_error:
                transcript.warn(f"the call of {name} in user_calls failed")
        said.turns[0].observed_calls.extend(call for call, _ in await tools.take_calls())
    return said


def _scripted_calls(said: Say, case: Case, transcript: Transcript) -> list[tuple[str, str]]:
    done, new = transcript.user_turn_count, sum(turn.role == "user" for turn in said.turns)
    return [(it.tool, it.arguments_json) for it in case.user_calls if done < it.message_number <= done + new]


async def _already_said(said: Say, transcript: Transcript, stopwatch: Stopwatch) -> Say:
    return said
