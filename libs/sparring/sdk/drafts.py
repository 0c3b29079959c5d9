"""Has a model draft cases."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sparring.errors import Conflict
from sparring.sdk.backend import Backend
from sparring.sdk.case_file import cases_text, write_new
from sparring.sdk.forks import ChosenAgent
from sparring.sdk.options import whole_number
from sparring.v1.draft_service_pb2 import DraftSummary, GenerateCasesRequest
from sparring.v1.draft_service_pb2_grpc import DraftServiceStub
from sparring.v1.suite_pb2 import Case
from sparring_domain.suite import canonical_case
from sparring_domain.wording import counted, dollars, inert, shorten
from sparring_runtime.text import pack, unpack, unpack_json

_WIDTH = 400


@dataclass
class Drafts:
    """Cases that a model wrote, and that nobody has read yet."""

    messages: list[Case] = field(default_factory=list)
    # One line for each reply that gave no draft.
    problems: list[str] = field(default_factory=list)
    message: DraftSummary = field(default_factory=DraftSummary)

    @property
    def cases(self) -> list[dict[str, Any]]:
        """As a suite's `cases` takes them."""
        return [unpack_json(canonical_case(case)) for case in self.messages]

    @property
    def uncovered_tools(self) -> list[str]:
        """The agent's tools that no case expected a call of, before these drafts."""
        return list(map(unpack, self.message.uncovered_tools))

    def to_dict(self) -> dict[str, Any]:
        """What `sparring generate --json` writes."""
        message = self.message
        names = ("model", "asked_count", "duplicate_count", "compared_by")
        lists = ("uncovered_tools", "still_uncovered_tools", "warnings")
        return {
            **unpack_json({name: getattr(message, name) for name in names}),
            **unpack_json({name: list(getattr(message, name)) for name in lists}),
            "problems": self.problems,
            "cases": self.cases,
        }

    def summary(self) -> str:
        """What `sparring generate` prints."""
        message = self.message
        cost = f", for {dollars(message.usage.cost_nano_usd / 1e9)}" if message.usage.priced_calls else ""
        wrote = f"{len(self.messages)} of {counted(message.asked_count, 'draft')}"
        lines = [f"{message.model} wrote {wrote}{cost}."]
        lines += [f"  {shorten(f'{it.name}: {it.initial_message}', 110)}" for it in self.messages]
        if message.duplicate_count:
            left_out = counted(message.duplicate_count, "near-duplicate")
            lines.append(f"Left out {left_out}, found by {message.compared_by}.")
        if message.uncovered_tools:
            lines.append(f"Tools that no case covers: {', '.join(message.uncovered_tools)}")
            lines.append(f"With the drafts: {', '.join(message.still_uncovered_tools) or 'none'}")
        warnings = (*map(pack, self.problems), *message.warnings)
        return inert("\n".join((*lines, *(f"warning: {shorten(it, _WIDTH)}" for it in warnings))))

    def write(self, path: str | os.PathLike[str]) -> Path:
        """Writes a new YAML file, for a suite's `cases` to list."""
        if not self.messages:
            raise Conflict("there is no draft to write")
        heading = (
            f"Model-written drafts, by {self.message.model}. Read each, then remove its `status` to run it."
        )
        return write_new(path, cases_text(self.messages, heading))


async def generate_drafts(
    backend: Backend,
    agent: ChosenAgent,
    count: int,
    model: str | None,
    knowledge_base: str | None,
    on_draft: Callable[[int], object] | None = None,
) -> Drafts:
    request = GenerateCasesRequest(
        count=whole_number("count", count, 1),
        model=pack(model or ""),
        knowledge_base_id=pack(knowledge_base or ""),
    )
    drafts = Drafts()
    async with backend.connect(["resource"], agent.work) as connection:
        request.suite_id = await agent.suite_id(connection)
        async for response in DraftServiceStub(connection.channel).GenerateCases(request):
            if response.HasField("summary"):
                drafts.message = response.summary
            elif response.HasField("problem"):
                drafts.problems.append(unpack(response.problem))
            else:
                drafts.messages.append(response.draft)
                if on_draft:
                    on_draft(len(drafts.messages))
    return drafts
