"""Plays a conversation between a script and a model that has one tool."""

from sparring.v1.suite_pb2 import ModelSettings
from sparring_providers.models.client import ModelClient
from sparring_providers.models.secrets import Secrets
from sparring_providers.models.stopwatch import Stopwatch
from tests.models.stand_in import HASTY
from tests.simulator.play import play

LOOKUP = {"name": "lookup", "description": "Finds an order.", "mock_response_json": '"shipped"'}


def settings(server, model, **given):
    path = "" if model.startswith(("anthropic/", "azure/", "bedrock/", "ollama")) else "/v1"
    return {"model": model, "base_url": server.url + path, "api_key": "sk-very-secret", **given}


async def converse(server, model, case=None, *, history=(), tools=(LOOKUP,), **given):
    agent = {"model": settings(server, model, **given), "system_prompt": "Be brief.", "tools": tools}
    return await play(agent, case or {"initial_message": "Where is A17?"}, history=history)


async def ask(server, model, *prompts, response_format=None, **given):
    """One client is asked each prompt. Gives the last completion."""
    async with ModelClient(Secrets({}, local=True), HASTY) as client:
        for prompt in prompts or ["Hello"]:
            completion = await client.complete(
                ModelSettings(**settings(server, model, **given)),
                [{"role": "user", "content": prompt}],
                Stopwatch(60),
                response_format=response_format,
            )
    return completion


def paths(server):
    return [it.url.removeprefix(server.url).partition("?")[0] for it in server.received]
