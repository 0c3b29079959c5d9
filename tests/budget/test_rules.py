"""The rule that admits calls, with no log and no bus."""

from itertools import count

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sparring.v1.budget_pb2 import BudgetJob, BudgetRequest, FinishedCall, PlannedCall
from sparring.v1.conversation_pb2 import ConversationSummary, Turn, Usage
from sparring.v1.events_pb2 import ConversationEnded, ConversationRequested
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.simulation.journal import stopwatch_after
from sparring_domain.suite.called_models import unpriced_call, unpriced_models
from sparring_orchestrator import budget_rules, rules
from sparring_providers.models.secrets import Secrets
from tests.orchestrator.test_rules import Played

CENT = 10**7


def call(number, slot, shape="first"):
    return PlannedCall(id=number, job=BudgetJob(slot=slot), payee="agent", shape=shape, is_agents=True)


def paid(number, cents):
    return FinishedCall(id=number, usage=Usage(cost_nano_usd=cents * CENT, priced_calls=1))


def ask(run, worker="a", now=0, **request):
    events, reply = budget_rules.decide(run.state, BudgetRequest(worker=worker, **request), now)
    run.take(events)
    return reply


@given(
    st.integers(1, 3000),
    st.integers(1, 30),
    st.lists(st.integers(1, 200), min_size=4, max_size=4),
    st.randoms(use_true_random=True),
)
def test_in_any_order_a_run_spends_its_limit_and_overshoots_by_one_call(limit, crowd, prices, chance):
    """Each round has a price that nobody knows beforehand, and a call costs up to four times that."""
    run, numbers, bill, flying = Played([crowd], crowd, max_cost=limit / 100), count(), [], {}
    waiting = {slot: call(next(numbers), slot, "0") for slot in range(crowd)}
    while waiting or flying:
        slot, finished = chance.choice([*waiting, *flying]), []
        if slot in flying:
            done, cents = flying.pop(slot)
            finished = [paid(done.id, cents)]
            if (following := int(done.shape) + 1) < len(prices):
                waiting[slot] = call(next(numbers), slot, str(following))
        request = {"finished": finished, "wanted": [waiting[slot]] if slot in waiting else []}
        reply = ask(run, str(slot), **request)
        assert ask(run, str(slot), **request).granted == reply.granted
        if reply.granted:
            started = waiting.pop(slot)
            bill.append(prices[int(started.shape)] * chance.randint(1, 4))
            flying[slot] = started, bill[-1]
        elif reply.refused:
            del waiting[slot]
    assert sum(bill) < limit + max(bill)
    assert sum(bill) >= limit or len(bill) == crowd * len(prices)
    assert run.state.cost_nano_usd == sum(bill) * CENT


@pytest.mark.parametrize(
    ("ceiling_cents", "started"), [(0, 30), (100, 2)], ids=["an endpoint", "a model with max_tokens"]
)
def test_only_a_ceiling_holds_like_calls_that_all_become_dear_at_once(ceiling_cents, started):
    """After 100 calls of a cent, $2 are left. Thirty more are wanted, and each will cost $1."""
    run = Played([30], 30, max_cost=3)
    for number in range(100):
        ask(run, wanted=[call(number, 0)])
        ask(run, finished=[paid(number, 1)])
    crowd = [call(100 + slot, slot) for slot in range(30)]
    for planned in crowd:
        planned.ceiling_nano_usd = ceiling_cents * CENT
    granted = ask(run, wanted=crowd).granted
    ask(run, finished=[paid(number, 100) for number in granted])
    assert (len(granted), run.state.cost_nano_usd) == (started, (100 + started * 100) * CENT)


def test_a_silent_workers_call_frees_its_place_and_counts_as_the_dearest_until_it_is_reported():
    run = Played([3], 3, max_cost=1)
    ask(run, wanted=[call(1, 0)])
    ask(run, finished=[paid(1, 30)], wanted=[call(2, 0)])
    ask(run, now=15, running=[2])
    assert not ask(run, "b", now=30, wanted=[call(1, 1)]).granted
    assert ask(run, "b", now=36, wanted=[call(1, 1)]).granted == [1]
    assert run.state.nano_usd_left == 40 * CENT
    ask(run, now=37, finished=[paid(2, 10)])
    assert run.state.nano_usd_left == 60 * CENT


def test_a_call_counts_once_when_its_conversations_record_overtakes_its_report():
    run = Played([2], 2, max_cost=1)
    ask(run, wanted=[call(1, 0)])
    summary = ConversationSummary(agent_usage=paid(1, 30).usage)
    ended = ConversationEnded(conversation=run.of(ConversationRequested)[0].conversation, summary=summary)
    run.take(rules.record_conversation(run.state, ended, []))
    ask(run, finished=[paid(1, 30)])
    assert run.state.nano_usd_left == 70 * CENT


def test_a_grant_that_nobody_waits_for_is_given_back_and_a_stale_request_changes_nothing():
    run = Played([2], 2, max_cost=1)
    ask(run, sequence=1, wanted=[call(1, 0)])
    assert ask(run, sequence=2, wanted=[call(2, 1)]).granted == [2]
    before = run.state.version
    assert not ask(run, sequence=1, wanted=[call(1, 0)]).granted
    assert (run.state.version, run.state.nano_usd_left) == (before, 100 * CENT)


def test_only_a_model_that_a_case_calls_needs_a_price():
    config = RunConfig(
        agent={"endpoint": {"url": "http://agent"}}, user_simulator={"model": {"model": "openai/own"}}
    )
    unpriced = unpriced_models(config, Secrets({}, local=True))
    assert not unpriced_call(unpriced, config, [Case(scripted_messages=["Hello"])], calls_agent=True)
    assert not unpriced_call(unpriced, config, [Case()], calls_agent=False)
    assert "the simulated user's model" in unpriced_call(unpriced, config, [Case()], calls_agent=True)
    config.user_simulator.model.price.input = 0
    config.judge.jury.add(model="openai/juror")
    assert unpriced_models(config, Secrets({}, local=True)) == {"jury": "openai/juror"}


def test_a_resumed_conversation_has_only_the_time_that_its_own_turns_left():
    turns = [Turn(latency_ms=5000, is_kept=True), Turn(latency_ms=750), Turn()]
    assert stopwatch_after(turns, RunConfig(timeout_per_test_case_ms=1000), Case()).left_seconds == 0.25
