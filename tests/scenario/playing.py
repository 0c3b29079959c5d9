"""Plays and judges a graph with a list for a log. One stand-in is every model, and the tool's service."""

import json

from aiohttp import web

from sparring.v1.events_pb2 import ConversationRecorded, TurnProduced
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.judging.judge import Judge
from sparring_domain.simulation.conversation import Simulator
from sparring_providers.models.client import ModelClient
from sparring_providers.models.secrets import Secrets
from tests.models.stand_in import HASTY
from tests.scenario.graphs import stored
from tests.simulator.play import REF, Log


class World:
    """The agent repeats the user, unless `agent_says`. The judge gives `scores` in turn; the last stays."""

    def __init__(self, server):
        self.server, self.environment = server, {}
        self.price, self.holds, self.sentiment, self.scores, self.agent_says = 25, True, "positive", [4], None
        server.will(self._answer)

    def config(self, *roles, **more):
        models = {
            role: {"model": {"model": f"openai/{role}", "base_url": f"{self.server.url}/v1"}}
            for role in ("agent", *roles)
        }
        return RunConfig(timeout_per_test_case_ms=60_000, **models, **more)

    def asked(self, model):
        return [body for body in self.server.bodies if body and body.get("model") == model]

    @property
    def tool_calls(self):
        return [it for it in self.server.received if "/v1/" not in it.url]

    async def play(self, graph, config=None, history=(), context=None, policy=None, **case):
        self.case = Case(name="A case", scenario=stored(graph), user_context_json=json.dumps(context), **case)
        self.played_with, log = config or self.config(), Log()
        secrets = Secrets(self.environment, local=True)
        async with ModelClient(secrets, HASTY, policy) as client:
            simulator = Simulator(client)
            await simulator.converse(REF, self.played_with, self.case, None, history, log.record)
        return log

    async def judge(self, log):
        turns = [event.turn for event in log.events if isinstance(event, TurnProduced)]
        recorded = ConversationRecorded(conversation=REF, summary=log.summary, turns=turns)
        async with ModelClient(Secrets({}, local=True), HASTY) as client:
            return await Judge(client, local=True).decide(self.played_with, self.case, recorded)

    async def _answer(self, request):
        body = self.server.received[-1].body
        if "/v1/" not in request.path:
            return web.json_response({"price": self.price}, status=404 if "missing" in request.path else 200)
        usage = {"prompt_tokens": 10, "completion_tokens": 1, "total_tokens": 11}
        message = {"role": "assistant", "content": self._words(body)}
        return web.json_response({"choices": [{"message": message, "finish_reason": "stop"}], "usage": usage})

    def _words(self, body):
        if "response_format" not in body:
            is_agent = body["model"] == "agent"
            return (self.agent_says or body["messages"][-1]["content"]) if is_agent else "Cheers!"
        fields = body["response_format"]["json_schema"]["schema"]["properties"]
        if "metrics" not in fields:
            return json.dumps({"reason": "So it reads.", "holds": self.holds, "sentiment": self.sentiment})
        score = self.scores.pop(0) if len(self.scores) > 1 else self.scores[0]
        scores = {it: {"score": score, "justification": "Because."} for it in fields["metrics"]["properties"]}
        return json.dumps({"metrics": scores, "summary": "Fine."})


def path(log):
    return " ".join(step.node_id for step in log.summary.scenario.steps)


def said(log):
    turns = (event.turn for event in log.events if isinstance(event, TurnProduced))
    return [turn.content for turn in turns if turn.role == "user"]
