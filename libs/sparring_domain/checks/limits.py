"""The checks that put a limit on the agent's time, cost, turns or tool calls."""

from typing import Annotated, Any

from pydantic import Field, PlainValidator

from sparring_domain.checks.check import Check
from sparring_domain.checks.evidence import Evidence, Finding, require_whole
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.suite.files.scalars import JSON_LITERAL, UnquotedScalar, json_value
from sparring_domain.suite.tool_spelling import require_no_near_call
from sparring_domain.suite.written.fields import Count, Number, Text
from sparring_domain.wording import counted

_NANO = 10**9


def _limit(value: Any) -> Any:
    if isinstance(value, str) and JSON_LITERAL.fullmatch(value):
        value = json_value(UnquotedScalar(value))
    if type(value) not in (int, float) or not 0 <= value < 1e18:
        raise ValueError("must be a number, 0 or more")
    return value


# A whole number stays one, as stored case digests have it.
Limit = Annotated[int | float, PlainValidator(_limit, json_schema_input_type=Annotated[float, Field(ge=0)])]


class _LimitCheck(Check):
    def require_evidence_of_failure(self, evidence: Evidence) -> None:
        """A limit fails only by what was seen."""


class MaxLatency(_LimitCheck):
    """Passes when the agent's slowest round took at most `value` milliseconds."""

    menu_title = "No reply takes longer (ms)"

    value: Limit = Field(title="Limit", description="In milliseconds.")

    def run(self, evidence: Evidence) -> Finding:
        rounds = evidence.rounds
        # A replayed conversation may be timed on its turns only.
        latencies = evidence.conversation.summary.round_latencies_ms or [
            sum(turn.latency_ms for turn in turns)
            for turns in rounds
            if any(turn.HasField("latency_ms") for turn in turns)
        ]
        if not latencies:
            raise CannotJudge("the max_latency_ms check cannot be decided: the conversation was not timed")
        found = f"the slowest took {max(latencies):.1f} ms"
        if max(latencies) <= self.value:
            # A fork's kept rounds took no time in this run.
            if (untimed := sum(not turns[-1].is_kept for turns in rounds) - len(latencies)) > 0:
                raise CannotJudge(
                    f"the max_latency_ms check cannot be decided: the latency of {untimed} of the agent's "
                    f"{len(rounds)} rounds is unknown"
                )
            return Finding(True, f"of the agent's rounds, {found}")
        slow = []
        if len(latencies) == len(rounds):
            slow = [turns[-1].index for turns, ms in zip(rounds, latencies, strict=True) if ms > self.value]
        return Finding(False, f"expected each round to take at most {self.value:.10g} ms; {found}", slow)


class MaxCost(_LimitCheck):
    """Passes when the agent's own calls cost at most `value` dollars. An unknown cost is an error."""

    menu_title = "It costs at most ($)"

    value: Limit = Field(title="Limit", description="In US dollars.")

    def run(self, evidence: Evidence) -> Finding:
        spent, first_over, is_known = 0, None, True
        for turns in evidence.rounds:
            # An endpoint reports its usage once a round, so not every turn has one.
            is_known &= any(turn.usage.priced_calls for turn in turns)
            for turn in turns:
                is_known &= not turn.usage.unpriced_calls
                spent += turn.usage.cost_nano_usd
                if first_over is None and spent / _NANO > self.value:
                    first_over = turn.index
        cost = _dollars(spent / _NANO)
        if first_over is not None:
            found = cost if is_known else f"at least {cost}"
            detail = f"expected the agent to cost at most {_dollars(self.value)}; it cost {found}"
            return Finding(False, detail, [first_over])
        if not is_known:
            raise CannotJudge(
                "the max_cost_usd check cannot be decided: the agent's cost is unknown; "
                "give its model a price, or have its endpoint report its model and usage"
            )
        return Finding(True, f"the agent cost {cost}")


def _dollars(amount: float) -> str:
    return "$" + f"{amount:.9f}".rstrip("0").rstrip(".")


class MaxTurns(_LimitCheck):
    """Passes when the agent took at most `value` rounds. Unlike a case's `max_turns`, it stops nothing."""

    menu_title = "It takes at most (turns)"
    takes_turn = False

    value: Count = Field(title="Limit", description="Counts the agent's rounds.")

    def run(self, evidence: Evidence) -> Finding:
        took = f"the agent took {counted(len(evidence.rounds), 'round')}"
        if over := evidence.rounds[self.value :]:
            return Finding(False, f"expected at most {self.value}; {took}", [over[0][0].index])
        return Finding(True, took)


class MaxToolCalls(_LimitCheck):
    """Passes when the agent made at most `value` tool calls, or calls of `tool`."""

    menu_title = "It makes at most (tool calls)"

    value: Annotated[int, Field(ge=0), Number] = Field(title="Limit", description="The most calls allowed.")
    tool: Text | None = Field(None, title="Tool", description="Counts only the calls of this tool.")

    def run(self, evidence: Evidence) -> Finding:
        calls = [it for it in evidence.calls if it.tool == self.tool] if self.tool else evidence.agents_calls
        made = f"the agent made {counted(len(calls), 'call')} of {self.tool or 'tools'}"
        if over := calls[self.value :]:
            return Finding(False, f"expected at most {self.value}; {made}", sorted({it.turn for it in over}))
        question, turns = "how many tool calls the agent made", evidence.conversation.turns
        evidence.require_every_call(question)
        require_whole(turns, question)
        if self.tool:
            require_no_near_call(self.tool, evidence.case, evidence.agent, turns, "limits")
        return Finding(True, made)
