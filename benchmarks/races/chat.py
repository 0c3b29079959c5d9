"""How much longer than the model's own time a reply takes, when many users chat at once."""

import asyncio
import os
import random
import statistics
import sys
import tempfile
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Mapping
from contextlib import AsyncExitStack, asynccontextmanager
from functools import partial
from pathlib import Path

import aiohttp
import grpc
import psutil
import uvloop

from benchmarks.mock import Mock, running_mock
from benchmarks.report import Goal, Report, Row
from benchmarks.telegram import TOKEN, Telegram
from benchmarks.work import BenchmarkError
from sparring.sdk.server_channel import open_server
from sparring.v1.agent_service_pb2 import CreateAgentRequest
from sparring.v1.agent_service_pb2_grpc import AgentServiceStub
from sparring.v1.channel_service_pb2 import Channel, ChannelConfig, CreateChannelRequest
from sparring.v1.channel_service_pb2_grpc import ChannelServiceStub
from sparring.v1.chat_service_pb2 import ChatMessage, SendChatMessageRequest
from sparring.v1.chat_service_pb2_grpc import ChatServiceStub

_USERS = 200
_MESSAGES = 5
_LATENCY_MS = 200
_PATIENCE_SECONDS = 120
_BARE = "the model alone"
# By pace, the longest pause before a message, in seconds.
_PACES = {"pausing 0 to 2 s": 2, "never pausing": 0}

# From a user and a text to the reply.
Say = Callable[[int, str], Awaitable[str]]


def race(scale: float) -> Report:
    users = max(round(_USERS * scale), 1)
    with running_mock(_LATENCY_MS) as mock:
        figures, goals = uvloop.run(_measure(mock, users))
        if (calls := mock.calls()) != {"echo": len(figures) * (users * _MESSAGES + 1)}:
            raise BenchmarkError(f"the model was not called once for each message: {calls}")
    method = (
        f"{users} new users send {_MESSAGES} messages each, to a model that takes {_LATENCY_MS} ms. Those "
        "who never pause all begin together, and keep the server saturated. One `sparring up` commits "
        "every message and reply, and web chat goes through its gateway. The users, the model and a "
        "stand-in for Telegram share its machine."
    )
    return Report(method, figures, goals)


async def _measure(mock: Mock, users: int) -> tuple[list[Row], list[Goal]]:
    async with AsyncExitStack() as stack:
        telegram = Telegram()
        settings = {"SPARRING_TELEGRAM_URL": await stack.enter_async_context(telegram.serving())}
        channel, server, address, key = await stack.enter_async_context(
            _sparring_up(mock.environment | settings)
        )
        http = await stack.enter_async_context(aiohttp.ClientSession(connector=aiohttp.TCPConnector(limit=0)))
        await _add_agent(channel)
        chats = ChatServiceStub(channel)

        async def web_chat(user: int, text: str) -> str:
            said = SendChatMessageRequest(agent_id="echo", user=f"grpc-{user}", text=text, request_id=text)
            return (await chats.SendChatMessage(said)).reply

        ways: dict[str, Say] = {
            _BARE: partial(_ask, http, mock),
            "Telegram": telegram.say,
            "web chat by gRPC": web_chat,
            "web chat by Connect": partial(_say_as_a_browser, http, address, key),
        }
        figures: list[Row] = []
        goals = []
        for place, (pace, pause) in enumerate(_PACES.items()):
            first, *others = range(place * (users + 1) + 1, (place + 1) * (users + 1) + 1)
            for way, say in ways.items():
                async with asyncio.timeout(_PATIENCE_SECONDS):
                    await say(first, "warming up")
                    before = sum(server.cpu_times()[:2])
                    by_user = await asyncio.gather(*(_converse(say, user, pause) for user in others))
                times = [it for taken in by_user for it in taken]
                figures.append(
                    {
                        "Users": pace,
                        "Way": way,
                        "Median (ms)": (median := statistics.median(times)),
                        "95th percentile (ms)": statistics.quantiles(times, n=20)[-1],
                        "Server CPU a message (ms)": (sum(server.cpu_times()[:2]) - before)
                        * 1000
                        / len(times),
                    }
                )
                if way != _BARE:
                    goals.append(
                        Goal(f"Median / latency: {way}, {pace}", median / _LATENCY_MS, "at most", 1.5)
                    )
        return figures, goals


@asynccontextmanager
async def _sparring_up(
    settings: Mapping[str, str],
) -> AsyncIterator[tuple[grpc.aio.Channel, psutil.Process, str, str]]:
    """Gives a channel to the server, its process, its address and the owner's key."""
    with tempfile.TemporaryDirectory(prefix="sparring-chat-") as folder:
        # As root, Postgres runs as a user of its own, who must be able to enter.
        Path(folder).chmod(0o755)
        environment = {name: it for name, it in os.environ.items() if not name.startswith("SPARRING_")}
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-m", "sparring", "up", "--port", "0"),
            env={**environment, **settings, "SPARRING_HOME": f"{folder}/home"},
            stdout=asyncio.subprocess.PIPE,
            stderr=asyncio.subprocess.DEVNULL,
        )
        try:
            while not (line := await process.stdout.readline() if process.stdout else b"").startswith(
                b"export"
            ):
                if not line:
                    raise BenchmarkError("`sparring up` did not start")
            address, key = (it.partition("=")[2] for it in line.decode().split()[1:])
            async with open_server(address, key, "", None) as channel:
                yield channel, psutil.Process(process.pid), address, key
        finally:
            if process.returncode is None:
                process.terminate()
            await process.wait()


async def _add_agent(channel: grpc.aio.Channel) -> None:
    request = CreateAgentRequest()
    request.agent.name, request.agent.definition.model.model = "echo", "openai/echo"
    await AgentServiceStub(channel).CreateAgent(request)
    bot = Channel(name="echo", type="telegram", agent_id="echo", config=ChannelConfig(token=TOKEN))
    await ChannelServiceStub(channel).CreateChannel(CreateChannelRequest(channel=bot))


async def _ask(http: aiohttp.ClientSession, mock: Mock, user: int, text: str) -> str:
    body = {"model": "echo", "messages": [{"role": "user", "content": text}]}
    async with http.post(f"{mock.url}/v1/chat/completions", json=body) as reply:
        return str((await reply.json())["choices"][0]["message"]["content"])


async def _say_as_a_browser(http: aiohttp.ClientSession, address: str, key: str, user: int, text: str) -> str:
    said = SendChatMessageRequest(agent_id="echo", user=f"connect-{user}", text=text, request_id=text)
    url = f"http://{address.removeprefix('http://')}/sparring.v1.ChatService/SendChatMessage"
    headers = {"Authorization": f"Bearer {key}", "Content-Type": "application/proto"}
    async with http.post(url, data=said.SerializeToString(), headers=headers) as reply:
        if not reply.ok:
            raise BenchmarkError(f"web chat failed: {await reply.text()}")
        return ChatMessage.FromString(await reply.read()).reply


async def _converse(say: Say, user: int, longest_pause: float) -> list[float]:
    taken, chance = [], random.Random(user)
    for number in range(_MESSAGES):
        await asyncio.sleep(chance.uniform(0, longest_pause))
        text, started = f"Message {number} of user {user}", time.perf_counter()
        reply = await say(user, text)
        taken.append((time.perf_counter() - started) * 1000)
        if reply != text:
            raise BenchmarkError(f'"{text}" was answered with "{reply}"')
    return taken
