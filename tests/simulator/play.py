"""Plays a conversation with a list for a log."""

import json
from dataclasses import dataclass, field

from sparring.v1.conversation_pb2 import ConversationRef
from sparring.v1.events_pb2 import ConversationEnded, ConversationFailed, TurnProduced
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.simulation.conversation import Simulator
from sparring_providers.models.client import ModelClient
from sparring_providers.models.secrets import Secrets
from tests.models.stand_in import HASTY

REF = ConversationRef(run_id="run", conversation_id="c0ffee")


@dataclass
class Log:
    commits: list = field(default_factory=list)

    async def record(self, events):
        self.commits.append(list(events))

    @property
    def events(self):
        return [event for commit in self.commits for event in commit]

    @property
    def turns(self):
        return [event.turn for event in self.events[:-1]]

    @property
    def said(self):
        return [turn.content for turn in self.turns]

    @property
    def summary(self):
        return self.events[-1].summary

    @property
    def failure(self):
        assert isinstance(self.events[-1], ConversationFailed)
        assert self.summary.stop_reason == "error"
        return self.events[-1].failure


async def play(agent, case, *, environment=None, local=True, history=(), recording=None, log=None, **config):
    log = log or Log()
    secrets = Secrets(environment or {}, local=local)
    settings = RunConfig(agent=agent, **{"timeout_per_test_case_ms": 60_000, **config})
    async with ModelClient(secrets, HASTY) as client:
        await Simulator(client).converse(
            REF, settings, Case(name="A case", **case), recording, history, log.record
        )
    assert all(isinstance(event, TurnProduced) for event in log.events[:-1])
    assert isinstance(log.events[-1], ConversationEnded | ConversationFailed)
    return log


def model(server, name="m", **more):
    return {"model": {"model": f"openai/{name}", "base_url": f"{server.url}/v1"}, **more}


def says(text, **more):
    return {"messages": [{"role": "assistant", "content": text}], **more}


def mocks(tool, *pairs):
    responses = [
        {"expected_params_json": json.dumps(params) if params else "", "response_json": json.dumps(response)}
        for params, response in pairs
    ]
    return {"tool": tool, "mock_responses": responses}
