"""Plays one case of a suite, with a list for a log."""

from pathlib import Path

from sparring_domain.environments.changes import read_changes
from sparring_domain.simulation.conversation import Simulator
from sparring_domain.suite import load_suite
from sparring_providers.models.client import ModelClient
from sparring_providers.models.secrets import Secrets
from tests.models.stand_in import HASTY
from tests.simulator.play import REF, Log

SHOPS = Path(__file__).with_name("shops.py")
START = {"refunded": {"A": 0, "B": 0}}
REFUND = '#call refund {"order": "A"}'


def python(name):
    return {"python": f"{SHOPS}:{name}"}


def model(server, name="agent", **more):
    return {"model": f"openai/{name}", "base_url": f"{server.url}/v1", **more}


def suite_of(agent, *script, environment="Shop", case=(), **settings):
    if isinstance(environment, str):
        environment = python(environment) | {"initial_state": START}
    case = {
        "name": "a",
        "scripted_messages": script,
        "checks": [{"type": "regex", "value": "."}],
        **dict(case),
    }
    return {"agent": agent, "environment": environment, "cases": [case], **settings}


async def play(suite, history=(), local=True):
    loaded, log = load_suite(suite), Log()
    secrets = Secrets({}, local=local)
    async with ModelClient(secrets, HASTY) as client:
        await Simulator(client).converse(REF, loaded.config, loaded.cases[0], None, history, log.record)
    return log


def changed(log):
    assert log.summary.HasField("environment"), log.failure
    return {".".join(map(str, it.path)): it.after for it in read_changes(log.summary.environment.changes)}


def calls(log):
    return [call.name for turn in log.turns for call in turn.tool_calls]


def results(log):
    return [turn.content for turn in log.turns if turn.role == "tool"]
