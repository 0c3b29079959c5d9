"""The `max_cost_usd` check."""

from sparring.v1.suite_pb2 import Check
from sparring_domain.checks.evidence import Evidence, Finding
from sparring_domain.checks.value import limit_value
from sparring_domain.judging.errors import CannotJudge

_NANO = 10**9


class MaxCost:
    """Passes when the agent's own calls cost at most `value` dollars. An unknown cost is an error."""

    def __init__(self, written: Check) -> None:
        self._limit = limit_value(written)

    async def check(self, evidence: Evidence) -> Finding:
        spent, first_over, is_known = 0, None, True
        for turns in evidence.rounds:
            # An endpoint reports its usage once a round, so not every turn has one.
            is_known &= any(turn.usage.priced_calls for turn in turns)
            for turn in turns:
                is_known &= not turn.usage.unpriced_calls
                spent += turn.usage.cost_nano_usd
                if first_over is None and spent / _NANO > self._limit:
                    first_over = turn.index
        cost = _dollars(spent / _NANO)
        if first_over is not None:
            found = cost if is_known else f"at least {cost}"
            detail = f"expected the agent to cost at most {_dollars(self._limit)}; it cost {found}"
            return Finding(False, detail, [first_over])
        if not is_known:
            raise CannotJudge(
                "the max_cost_usd check cannot be decided: the agent's cost is unknown; "
                "give its model a price, or have its endpoint report its model and usage"
            )
        return Finding(True, f"the agent cost {cost}")


def _dollars(amount: float) -> str:
    return "$" + f"{amount:.9f}".rstrip("0").rstrip(".")
