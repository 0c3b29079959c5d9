"""A user played by a model."""

import re
from typing import TYPE_CHECKING, Any, Self

from sparring.v1.conversation_pb2 import ProviderState, Turn
from sparring.v1.suite_pb2 import Case, UserSimulator
from sparring_domain.agents.moves import Call, Move, Say, Stop, StopReason
from sparring_domain.agents.transcript import Transcript
from sparring_domain.statuses import Stage
from sparring_domain.users.persona_prompt import (
    cue,
    style_of,
    style_section,
    system_prompt,
    user_view,
    with_tools_explained,
)
from sparring_providers.models.errors import CallFailed, TimeIsUp
from sparring_providers.models.stopwatch import Stopwatch
from sparring_providers.models.usage import add_usage
from sparring_runtime.text import readable

if TYPE_CHECKING:
    from sparring_providers.models.client import Completion, ModelClient

_STOP = re.compile(r"### ?STOP ?###", re.IGNORECASE)
# A user who writes in another language, or with typing errors, may do so in the marker too.
_STYLED_STOP = re.compile(rf"{_STOP.pattern}|#{{2,4}} ?[^\s#]{{2,12}} ?#{{2,4}}\s*\Z", re.IGNORECASE)
# The cue quotes the agent, and some models then quote themselves.
_QUOTED = re.compile(r'\A"([^"]+)"\Z')
_ASK_AGAIN = "\n\n(Your last message was empty. Write the person's next message now.)"
_TASK = "\n\nThe person does not end the conversation yet. In this message, in their own words: "
_PARROTED = (
    "the simulated user repeated the agent's words, so it may have left its role; try a stronger model"
)
_REFUSED = "the simulated user's model refused its part, so the agent was not tested; choose another model"
_FEWEST_WORDS_TO_COMPARE = 8
_MOST_CALLS_A_TURN = 16
_WORDLESS = "..."


class PersonaUser:
    def __init__(self, settings: UserSimulator, case: Case, client: "ModelClient") -> None:
        self._model = settings.model
        self._case = case
        self._client = client
        style = style_of(settings)
        prompt = system_prompt(settings.prompt, case) + style_section(style)
        self._prompt = {"role": "system", "content": prompt}
        self._stop = _STYLED_STOP if style else _STOP
        self._cue = ("", "") if settings.prompt else cue(case, style)

    @classmethod
    def for_case(cls, settings: UserSimulator, case: Case, client: "ModelClient") -> Self | None:
        is_played = settings.HasField("model") and settings.mode != "scripted"
        return cls(settings, case, client) if is_played else None

    def next_move(self, transcript: Transcript) -> Move:
        if transcript.user_turn_count == 0 and self._case.HasField("initial_message"):
            return Say([Turn(role="user", content=self._case.initial_message)])
        return Call(Stage.USER, self._speak)

    async def put(self, task: str, transcript: Transcript, stopwatch: Stopwatch) -> Turn:
        """One message that does `task`, in the persona's words."""
        said = await self._speak(transcript, stopwatch, _TASK + readable(task))
        if isinstance(said, Stop):
            raise CallFailed("the simulated user stopped where it was to say something")
        return said.turns[0]

    async def _speak(self, transcript: Transcript, stopwatch: Stopwatch, task: str = "") -> Say | Stop:
        turn = Turn(role="user")
        try:
            is_done = await self._write(turn, transcript, stopwatch, task)
        except (CallFailed, TimeIsUp):
            add_usage(transcript.user_usage, turn.usage)
            raise
        if turn.content:
            return Say([turn], is_done)
        # With no turn the conversation is about to end, and its summary carries the cost.
        add_usage(transcript.user_usage, turn.usage)
        if not transcript.turns:
            raise CallFailed("the simulated user stopped before saying anything")
        return Stop(StopReason.USER_STOPPED)

    async def _write(self, turn: Turn, transcript: Transcript, stopwatch: Stopwatch, task: str) -> bool:
        """Fills in `turn`. True when the user is done."""
        messages = [with_tools_explained(self._prompt, transcript), *user_view(transcript)]
        heard = messages[-1]["content"]
        if transcript.turns:
            messages[-1]["content"] = heard.join(self._cue)
        messages[-1]["content"] += task
        has_acted = False
        for _ in range(2):
            completion = await self._complete(messages, turn, transcript, stopwatch)
            has_acted = has_acted or messages[-1]["role"] == "tool"
            if completion.is_refusal:
                raise CallFailed(_REFUSED)
            turn.thoughts = completion.thoughts
            words, *after_stop = self._stop.split(completion.content or "", maxsplit=1)
            words = words.strip()
            if quoted := _QUOTED.match(words):
                words = quoted[1]
            if _parrots(words, heard):
                transcript.warn(_PARROTED)
            if words or after_stop:
                # Its calls are recorded with a turn.
                turn.content = words or (_WORDLESS if has_acted else "")
                return bool(after_stop)
            messages[-1] = {**messages[-1], "content": messages[-1]["content"] + _ASK_AGAIN}
        advice = "; raise its max_tokens" if completion.finish_reason == "length" else ""
        raise CallFailed(f"the simulated user gave an empty reply twice{advice}")

    async def _complete(
        self, messages: list[dict[str, Any]], turn: Turn, transcript: Transcript, stopwatch: Stopwatch
    ) -> "Completion":
        """Its first reply that calls none of its tools. The calls before that are added to `messages`."""
        served, states = transcript.tools, dict[int, ProviderState]()
        tools = served.user_schemas if served else []
        for _ in range(_MOST_CALLS_A_TURN):
            completion = await self._client.complete(
                self._model, messages, stopwatch, tools=tools or None, states=states
            )
            add_usage(turn.usage, completion.usage)
            turn.latency_ms += completion.latency_ms
            transcript.warn(*completion.warnings)
            if not (served and tools and completion.tool_calls):
                return completion
            from sparring_domain.users.user_tools import answer_calls

            if completion.provider_state:
                states[len(messages)] = completion.provider_state
            messages += await answer_calls(completion, served, len(messages))
        raise CallFailed(f"the simulated user still called tools after {_MOST_CALLS_A_TURN} model calls")


def _parrots(said: str, heard: str) -> bool:
    """Whether nearly all of a longer message's words are the agent's."""
    words = set(said.split())
    shared = words.intersection(heard.split())
    return len(words) >= _FEWEST_WORDS_TO_COMPARE and len(shared) >= 0.8 * len(words)
