"""Real servers in a thread, and one conversation with any agent that a suite can name."""

import socket
import sys
import threading
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from unittest.mock import patch

from sparring.v1.conversation_pb2 import ConversationRef
from sparring.v1.events_pb2 import ConversationRestarted, TurnProduced
from sparring_domain.simulation.conversation import Simulator
from sparring_domain.simulation.restarts import turns_that_count
from sparring_domain.suite.loading import load_suite
from sparring_providers.models.client import ModelClient
from sparring_providers.models.secrets import Secrets
from tests.models.stand_in import HASTY
from tests.simulator.play import Log

EXAMPLES = Path(__file__).parents[2] / "examples" / "protocols"


def example(name):
    with patch.object(sys, "path", [str(EXAMPLES), *sys.path]):
        return import_module(name)


@contextmanager
def serving(app_at):
    import uvicorn

    with socket.create_server(("127.0.0.1", 0)) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        config = uvicorn.Config(app_at(url), log_config=None, loop="asyncio", timeout_graceful_shutdown=1)
        server = uvicorn.Server(config)
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            yield url
        finally:
            server.should_exit = True
            thread.join()


class Talk(Log):
    @property
    def turns(self):
        return turns_that_count(self.events)

    @property
    def answers(self):
        assert self.summary.stop_reason != "error", self.failure.message
        return [turn.content for turn in self.turns if turn.role == "assistant" and turn.content]

    @property
    def calls(self):
        return [call.name for turn in self.turns for call in turn.tool_calls]

    @property
    def progress(self):
        return [it for it in self.events if isinstance(it, TurnProduced | ConversationRestarted)]


async def talk(agent, *messages, history=(), kept=(), policy=None, local=True, case=None, **keys):
    cases = [
        {
            "name": "A case",
            "scripted_messages": list(messages),
            "checks": [{"type": "regex", "value": "."}],
            **(case or {}),
        }
    ]
    suite, log = load_suite({"agent": agent, "cases": cases, **keys}), Talk([list(history)])
    secrets, played = Secrets({}, suite.secrets, local=local), suite.cases[0]
    played.history.extend(kept)
    async with ModelClient(secrets, HASTY, policy) as client:
        ref = ConversationRef(run_id="run", conversation_id="c0ffee")
        await Simulator(client).converse(ref, suite.config, played, None, history, log.record)
    return log
