"""How much longer than the model's own time a reply takes, when many users write at once."""

import asyncio
import os
import secrets
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import aiohttp
import psutil
import uvloop

from benchmarks.mock import Mock, running_mock
from benchmarks.report import Goal, Report, Row
from benchmarks.work import BenchmarkError
from sparring.remote import open_server
from sparring.v1.agent_service_pb2 import CreateAgentRequest
from sparring.v1.agent_service_pb2_grpc import AgentServiceStub
from sparring.v1.chat_service_pb2 import SendChatMessageRequest
from sparring.v1.chat_service_pb2_grpc import ChatServiceStub

_USERS = 200
_MESSAGES = 10
_LATENCY_MS = 200
_WEB_CHAT, _BARE = "web chat", "the model alone"

# From a user and a text to the reply.
Say = Callable[[str, str], Awaitable[str]]


def race(scale: float) -> Report:
    users = max(round(_USERS * scale), 1)
    with running_mock(_LATENCY_MS) as mock, _sparring_up(mock) as (server, key, process):
        before = sum(process.cpu_times()[:2])
        times = uvloop.run(_measure(mock, server, key, users))
        cpu_ms = (sum(process.cpu_times()[:2]) - before) * 1000 / (users * _MESSAGES)
        if (calls := mock.calls()) != {"echo": len(times) * (users * _MESSAGES + 1)}:
            raise BenchmarkError(f"the model was not called once for each message: {calls}")
    figures: list[Row] = []
    for name, by_user in times.items():
        every = [it for taken in by_user for it in taken]
        figures.append(
            {
                "Way": name,
                "Median (ms)": statistics.median(every),
                "95th percentile (ms)": statistics.quantiles(every, n=20)[-1],
                "Median of first messages (ms)": statistics.median(taken[0] for taken in by_user),
                "Median / latency": statistics.median(every) / _LATENCY_MS,
            }
        )
    ratio = statistics.median(it for taken in times[_WEB_CHAT] for it in taken) / _LATENCY_MS
    method = (
        f"{users} new users begin at the same moment, and each sends {_MESSAGES} messages, the next as soon "
        f"as the last is answered. The model takes {_LATENCY_MS} ms. Web chat goes through the gateway of "
        "`sparring up`, and each message and reply is committed. The users and the model share its machine. "
        f"Its process spent {cpu_ms:.2f} ms of CPU on a message."
    )
    return Report(method, figures, [Goal("Median reply / the model's latency", ratio, "at most", 1.5)])


@contextmanager
def _sparring_up(mock: Mock) -> Iterator[tuple[str, str, psutil.Process]]:
    with tempfile.TemporaryDirectory(prefix="sparring-chat-") as folder:
        # As root, Postgres runs as a user of its own, who must be able to enter.
        Path(folder).chmod(0o755)
        environment = {name: it for name, it in os.environ.items() if not name.startswith("SPARRING_")}
        environment |= mock.environment | {"SPARRING_HOME": f"{folder}/home"}
        command = [sys.executable, "-m", "sparring", "up", "--port", "0"]
        with subprocess.Popen(
            command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        ) as process:
            try:
                if not (line := next((it for it in process.stdout or () if it.startswith("export")), "")):
                    raise BenchmarkError("`sparring up` did not start")
                server, key = (it.partition("=")[2] for it in line.split()[1:])
                yield server, key, psutil.Process(process.pid)
            finally:
                process.terminate()


async def _measure(mock: Mock, server: str, key: str, users: int) -> dict[str, list[list[float]]]:
    connector = aiohttp.TCPConnector(limit=0)
    async with (
        open_server(server, key, "", None) as channel,
        aiohttp.ClientSession(connector=connector) as http,
    ):
        request = CreateAgentRequest()
        request.agent.name, request.agent.definition.model.model = "echo", "openai/echo"
        await AgentServiceStub(channel).CreateAgent(request)
        chats = ChatServiceStub(channel)

        async def web_chat(user: str, text: str) -> str:
            said = SendChatMessageRequest(
                agent_id="echo", user=user, text=text, request_id=secrets.token_hex()
            )
            return (await chats.SendChatMessage(said)).reply

        async def bare(user: str, text: str) -> str:
            body = {"model": "echo", "messages": [{"role": "user", "content": text}]}
            async with http.post(f"{mock.url}/v1/chat/completions", json=body) as reply:
                return str((await reply.json())["choices"][0]["message"]["content"])

        times = {}
        for name, say in ((_BARE, bare), (_WEB_CHAT, web_chat)):
            await say("warming up", "hello")
            times[name] = await asyncio.gather(*(_converse(say, f"user-{it}") for it in range(users)))
        return times


async def _converse(say: Say, user: str) -> list[float]:
    taken = []
    for number in range(_MESSAGES):
        text, started = f"Message {number} of {user}", time.perf_counter()
        reply = await say(user, text)
        taken.append((time.perf_counter() - started) * 1000)
        if reply != text:
            raise BenchmarkError(f'"{text}" was answered with "{reply}"')
    return taken
