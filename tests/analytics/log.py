"""An orchestrator's log, held in a list."""

import json
from decimal import Decimal

import pytest

from sparring.v1.conversation_pb2 import Failure, Turn, Usage, Verdict
from sparring.v1.events_pb2 import ConversationRecorded, Event, ResultRecorded, RunRequested
from sparring_runtime.events.erasure import split
from sparring_runtime.events.event import parse

on_both_stores = pytest.mark.parametrize("store", ["chdb", "server"], indirect=True)

# 2026-01-02T03:04:05Z
MOMENT = 1767323045
JUDGE_USAGE = Usage(prompt_tokens=100, completion_tokens=20, cost_nano_usd=100_000_001, priced_calls=1)
VERDICT = Verdict(
    passed=True,
    decided_by="outcomes",
    overall_score=70,
    metric_scores=[
        {"metric": "tool_routing", "score": 4, "weight": 0.5, "justification": "Right tools."},
        {"metric": "response_delivery", "score": 3, "weight": 0.5},
    ],
    expected_outcome_results=[{"statement": "refunded", "passed": True}],
    checks=[{"type": "contains", "passed": True}, {"type": "contains", "passed": True}],
    judge_token_usage=JUDGE_USAGE,
)


def said(*lines):
    return [Turn(role=("user", "assistant")[index % 2], content=line) for index, line in enumerate(lines)]


class Log:
    def __init__(self):
        self.events = []
        self.served = 0
        self.workspace, self.run_id, self.moment = "local", "r1", MOMENT

    async def read(self, after, types):
        page = [event for event in self.events if event.position > after and event.type in types][:7]
        self.served += len(page)
        return page

    def add(self, message):
        version = len(self.events) + 1
        event = Event(id=f"run-{self.run_id}/{version}", position=version * 3, type=type(message).__name__)
        event.workspace, event.run_id, event.time.seconds = self.workspace, self.run_id, self.moment
        event.data.value = message.SerializeToString()
        self.events.append(event)

    def run(self, run_id, name="refunds", kind="simulated", days_later=0, **fields):
        """Later events belong to it."""
        self.run_id, self.moment = run_id, MOMENT + days_later * 86400
        self.add(RunRequested(run_id=run_id, name=name, kind=kind, **fields))

    def erase_text(self):
        for event in self.events:
            event.data.value, _ = split(parse(event.type, event.data.value))

    def conversation(self, trace, turns=(), attempt=0, slot=0, **summary):
        ref = {"run_id": self.run_id, "slot": slot, "conversation_id": trace, "attempt": attempt}
        self.add(
            ConversationRecorded(conversation=ref, turns=turns, summary={"case_name": "Refund", **summary})
        )

    def result(self, trace, outcome=VERDICT, usage=JUDGE_USAGE, attempt=0):
        ref = {"run_id": self.run_id, "conversation_id": trace, "attempt": attempt}
        if isinstance(outcome, Failure):
            fields = {"status": "error", "failure": outcome}
        else:
            fields = {"status": "passed" if outcome.passed else "failed", "verdict": outcome}
        self.add(ResultRecorded(conversation=ref, case_name="Refund", judge_usage=usage, **fields))

    def judged(self, count):
        for _ in range(count):
            trace = f"t{len(self.events)}"
            self.conversation(trace, said("Hi", "Hello", "Refund", "Done"), slot=len(self.events))
            self.result(trace)
        return self


async def ask(analytics, sql):
    return [json.loads(row, parse_float=Decimal) async for rows in analytics.query(sql) for row in rows]


async def values(analytics, sql):
    return [tuple(row.values()) for row in await ask(analytics, sql)]
