"""Conversations of one run, in an order that the test chooses, on instances that share their state."""

import asyncio
from contextlib import asynccontextmanager

import pytest

from sparring.v1.events_pb2 import ConversationRecorded
from sparring.v1.suite_pb2 import Case
from sparring_domain.checks.state import _changes_by_expected_calls
from sparring_domain.environments.grading.states import ConversationStates
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.simulation.conversation import Simulator
from sparring_domain.suite import load_suite
from sparring_providers.models.client import ModelClient
from sparring_providers.models.secrets import Secrets
from tests.python_environments.playing import changed, suite_of
from tests.simulator.play import REF, Log

SHARED = "instances share their state: status is the same"
SHOP = """
import os, time

class Own:
    def __init__(self):
        self.db = {"status": "delivered"}

    def refund(self):
        self.db["status"] = "refunded"

    def state(self):
        return self.db

class Sharing(Own):
    db = {"status": "delivered"}

    def __init__(self):
        pass

class Resetting(Sharing):
    def __init__(self):
        self.db["status"] = "delivered"

def agent(messages, context):
    said, folder = messages[-1]["content"], os.path.dirname(__file__)
    if "refund" in said:
        context.call("refund")
    if "crash" in said:
        raise RuntimeError("crashed")
    if "wait" in said:
        open(f"{folder}/waiting", "w").close()
        while not os.path.exists(f"{folder}/go"):
            time.sleep(0.01)
    return "Done"
"""

pytestmark = pytest.mark.usefixtures("children")


@asynccontextmanager
async def run_of(folder, shop, **case):
    (folder / "shop.py").write_text(SHOP)
    agent, environment = ({"python": f"{folder}/shop.py:{it}"} for it in ("agent", shop))
    loaded, secrets = (
        load_suite(suite_of(agent, "Hi", environment=environment, case=case)),
        Secrets({}, local=True),
    )
    async with ModelClient(secrets) as client:

        async def play(message):
            case, log = Case(scripted_messages=[message]), Log()
            await Simulator(client).converse(REF, loaded.config, case, None, (), log.record)
            return log

        yield play, lambda it: ConversationStates(loaded.config, loaded.cases[0], it, client), loaded.cases[0]


async def idle_while_another_waits(folder, shop):
    async with run_of(folder, shop) as (play, _, _):
        working = asyncio.create_task(play("refund and wait"))
        while not (folder / "waiting").exists():
            await asyncio.sleep(0.01)
        idle = await play("Hi")
        (folder / "go").touch()
        return idle, await working


@pytest.mark.parametrize("shop", ["Sharing", "Resetting"])
async def test_one_that_begins_after_anothers_change_and_ends_first_is_an_error(tmp_path, shop):
    for log in await idle_while_another_waits(tmp_path, shop):
        assert log.failure.stage == "environment" and SHARED in log.failure.message


async def test_instances_with_their_own_state_may_be_looked_at_in_mid_conversation(tmp_path):
    idle, working = await idle_while_another_waits(tmp_path, "Own")
    assert (changed(idle), changed(working)) == ({}, {"status": "refunded"})


async def test_a_change_by_a_conversation_that_broke_off_passes_no_later_one(tmp_path):
    async with run_of(tmp_path, "Sharing") as (play, _, _):
        await play("refund and crash")
        assert SHARED in (await play("Hi")).failure.message


async def test_a_change_by_the_expected_calls_passes_no_later_conversation(tmp_path):
    expected = [{"tool": "refund", "expected_params": {}}]
    async with run_of(tmp_path, "Sharing", expected_tool_calls=expected) as (play, states_of, case):
        idle = ConversationRecorded(conversation=REF, summary=(await play("Hi")).summary)
        with pytest.raises(CannotJudge, match=SHARED):
            await _changes_by_expected_calls(case, states_of(idle))
        with pytest.raises(CannotJudge, match=SHARED):
            await states_of(idle).changes()
