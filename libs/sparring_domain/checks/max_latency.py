"""The `max_latency_ms` check."""

from sparring.v1.suite_pb2 import Check
from sparring_domain.checks.evidence import Evidence, Finding
from sparring_domain.checks.value import limit_value
from sparring_domain.judging.errors import CannotJudge


class MaxLatency:
    """Passes when the agent's slowest round took at most `value` milliseconds."""

    def __init__(self, written: Check) -> None:
        self._limit = limit_value(written)

    async def check(self, evidence: Evidence) -> Finding:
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
        if max(latencies) <= self._limit:
            # A fork's kept rounds took no time in this run.
            if (untimed := sum(not turns[-1].is_kept for turns in rounds) - len(latencies)) > 0:
                raise CannotJudge(
                    f"the max_latency_ms check cannot be decided: the latency of {untimed} of the agent's "
                    f"{len(rounds)} rounds is unknown"
                )
            return Finding(True, f"of the agent's rounds, {found}")
        slow = []
        if len(latencies) == len(rounds):
            slow = [turns[-1].index for turns, ms in zip(rounds, latencies, strict=True) if ms > self._limit]
        return Finding(False, f"expected each round to take at most {self._limit:.10g} ms; {found}", slow)
