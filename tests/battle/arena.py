"""One stand-in that is every model of a battle."""

import json
import re

from aiohttp import web

from tests.models.stand_in import chat, tool_call
from tests.scenario.graphs import graph, node, say

PRICE = {"input": 1, "output": 1}
ASKS_AGAIN = graph(
    [
        *(node("start", "start"), say("ask", "Stars?"), say("again", "More!"), node("end", "end")),
        node("if", "condition", logicType="keyword", keywords="***"),
    ],
    "start ask if:true end",
    "if:false again end",
)


class Arena:
    """An agent's model is named "gives-N", and gives N stars. The fair judge counts stars."""

    def __init__(self, server):
        self.server = server
        self.before_answering = None
        server.will(self._answer)

    def model(self, name, **more):
        return {"model": f"openai/{name}", "base_url": f"{self.server.url}/v1", "price": PRICE, **more}

    def suite(self, name, model, judge="fair", cases=1, agent=(), **more):
        if isinstance(cases, int):
            cases = [{"name": f"case {at}", "initial_message": f"Question {at}"} for at in range(cases)]
        agent = self.model(model, **dict(agent))
        return {"name": name, "agent": agent, "judge": self.model(judge), "cases": cases, **more}

    def rival(self, name, model, **agent):
        return {"name": name, "agent": self.model(model, **agent)}

    def asked(self, model):
        return [body for body in self.server.bodies if body.get("model") == model]

    async def _answer(self, request):
        body = self.server.received[-1].body
        if self.before_answering:
            await self.before_answering(body)
        if "metadata" in body:
            return web.json_response({"messages": [{"role": "assistant", "content": "*"}]})
        model, messages = body["model"], body["messages"]
        if model == "broken":
            return web.json_response({"error": {"message": "no such luck"}}, status=400)
        if model == "looks-up" and messages[-1]["role"] != "tool":
            return web.json_response(chat(None, [tool_call("look_up", id="toolu_telltale")]))
        return web.json_response(chat(_words(model, messages)))


def _words(model, messages):
    if model.startswith("gives-"):
        return f"Reply {len(messages)} " + "*" * int(model.removeprefix("gives-"))
    if model == "user":
        return "###STOP###" if len(messages) > 4 else f"More, after {messages[-1]['content'][:200]}"
    if model == "looks-up":
        return f"Found it {len(messages)} *"
    stars = {
        seat: "".join(re.findall(rf'"speaker":"{seat}".*', messages[1]["content"])).count("*")
        for seat in "AB"
    }
    winner = "tie" if stars["A"] == stars["B"] else max(stars, key=stars.get)
    if model == "garbled" or (model == "half-garbled" and winner == "B"):
        return "A is better, I would say."
    return json.dumps({"justification": f"<b>{stars}", "winner": "A" if model == "first" else winner})
