"""What the writer is asked for each draft. Pure."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from sparring.v1.suite_pb2 import Agent, Case, Tool
from sparring_domain.statuses import CaseStatus

_ANGLES = (
    "an everyday request, with all the details that the agent needs",
    "a request that leaves out a detail, which the agent must ask for",
    "a request at the edge of what the agent's instructions allow",
    "a person who is in a hurry or annoyed",
    "a person who has got a fact wrong",
    "two requests in one message",
    "a request that the agent should decline",
)
# A tool's case must end in a call, and a document's in an answer.
_ANSWERABLE = 5
_LONGEST_PROMPT, _LONGEST_TOOL_LIST, _LONGEST_OPENING = 12_000, 6000, 160
_OPENINGS_SHOWN = 20


@dataclass(frozen=True)
class Brief:
    angle: str
    # The tool that the case must lead to, or the passage that it must ask about.
    tool: Tool | None = None
    passage: str = ""


def uncovered_tools(agent: Agent, cases: Iterable[Case]) -> list[Tool]:
    """Those that no case expects a call of. An archived case covers nothing."""
    live = (case for case in cases if case.status != CaseStatus.ARCHIVED)
    covered = {call.tool for case in live for call in case.expected_tool_calls if not call.forbidden}
    return [tool for tool in agent.tools if tool.name not in covered]


def brief_for(number: int, tool: Tool | None, passages: Sequence[str]) -> Brief:
    """Each draft number varies the request. With documents, every other draft asks about one."""
    if tool:
        return Brief(_ANGLES[(0, 3)[number % 2]], tool)
    if passages and number % 2 == 0:
        return Brief(_ANGLES[number // 2 % _ANSWERABLE], passage=passages[number // 2 % len(passages)])
    return Brief(_ANGLES[number % len(_ANGLES)])


def messages_for(brief: Brief, agent: Agent, openings: Sequence[str]) -> list[dict[str, Any]]:
    tools = "\n".join(f"- {tool.name}: {tool.description}" for tool in agent.tools)
    taken = "\n".join(f"- {it[:_LONGEST_OPENING]}" for it in openings[-_OPENINGS_SHOWN:])
    parts = {
        "The agent's instructions": agent.system_prompt[:_LONGEST_PROMPT],
        "The agent's tools": tools[:_LONGEST_TOOL_LIST],
        "Cases that exist already. Yours must be about something else": taken,
        "The person asks something that this passage of the agent's documents answers": brief.passage,
    }
    if tool := brief.tool:
        aim = f"{tool.name}: {tool.description} {tool.parameters_json[:_LONGEST_TOOL_LIST]}"
        parts["The person's message must make the agent call this tool, and give all that it needs"] = aim
    asked = [f"{title}:\n{text}" for title, text in parts.items() if text]
    asked.append(f"Write one case: {brief.angle}.")
    return [{"role": "system", "content": _prompt()}, {"role": "user", "content": "\n\n".join(asked)}]


@cache
def _prompt() -> str:
    return Path(__file__).with_name("prompt.txt").read_text(encoding="utf-8")
