"""Extensions that hold keys, misbehave, or are for local runs only."""

import asyncio
import json
from contextlib import asynccontextmanager
from pathlib import Path

from sparring.extensions import AgentAdapter, Check, Finding, Importer, Secret, Url


class Relay(AgentAdapter):
    """Posts the history to a service, with a token."""

    relay: Url
    token: Secret = ""

    @asynccontextmanager
    async def session(self, context):
        try:
            yield
        finally:
            if marker := context.metadata.get("closed"):
                Path(marker).touch()

    async def reply(self, messages, context):
        if messages[-1]["content"] == "crash":
            raise RuntimeError(f"refused {self.token}")
        if messages[-1]["content"] == "hang":
            await asyncio.Event().wait()
        headers = {"Authorization": f"Bearer {self.token}"}
        return json.loads(await context.post(self.relay, {"messages": messages}, headers))


class Moderated(Check):
    """Passes when it was given the key that it expects."""

    url: Url
    key: Secret

    def run(self, evidence):
        return Finding(self.key == "moderation-key-1234", f"asked with {self.key}")


class Shell(Check):
    """Stands for a check that runs a program."""

    runs_on_server = False

    def run(self, evidence):
        return True


class Faulty(Check):
    """Returns `value`, or divides by zero."""

    value: str = ""

    async def run(self, evidence):
        return self.value or 1 / 0


class Pairs(Importer):
    """Reads JSON records of a question, an answer and stars."""

    def recognises(self, record):
        return "stars" in record

    def convert(self, record):
        messages = [{"role": "user", "content": record["q"]}, {"role": "assistant", "content": record["a"]}]
        return {"messages": messages, "score": record["stars"] / 5}
