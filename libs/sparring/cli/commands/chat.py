import asyncio
import secrets
import sys
import threading
from collections.abc import AsyncIterator, Iterator
from typing import TYPE_CHECKING

import click

from sparring.cli.calls import Api
from sparring.cli.exits import UNFINISHED, say
from sparring.cli.output import as_object
from sparring.v1 import chat_service_pb2 as chats
from sparring.v1.chat_service_pb2_grpc import ChatServiceStub
from sparring_domain.wording import inert, shorten
from sparring_runtime.text import dump_json, pack

if TYPE_CHECKING:
    from sparring.v1.chat_service_pb2_grpc import ChatServiceAsyncStub

CHATS = Api(ChatServiceStub, ["resource", "channels"])
_WIDTH = 160


@click.command()
@click.argument("agent")
@click.option("--user", default="", metavar="ID", help="Chat as this user, who has a session of their own.")
@click.option("--new", "afresh", is_flag=True, help="Start afresh. Otherwise the last chat goes on.")
@click.option("--json", "as_json", is_flag=True, help="Print each message with its reply, as a line of JSON.")
def chat(agent: str, user: str, afresh: bool, as_json: bool) -> int:
    """Talk to the published version of a catalogue agent, which `sparring push` makes.

    Each line of input is a message. /new starts afresh, and /quit or the end of input leaves. Replies go to
    standard output, and tool calls to standard error. Exits with 3 if the agent failed.
    """
    return CHATS.call(lambda api: _chat(api, pack(agent), pack(user), afresh, as_json))


async def _chat(service: "ChatServiceAsyncStub", agent: str, user: str, afresh: bool, as_json: bool) -> int:
    has_failed, is_terminal = False, sys.stdin.isatty()
    # Also refuses an unknown agent before anything is typed.
    listing = chats.ListChatSessionsRequest(agent_id=agent, user=user, web_only=True, own_only=not user)
    known = next((it.id for it in (await service.ListChatSessions(listing)).chat_sessions), "")
    if afresh:
        await _restart(service, known)
    if is_terminal:
        continued = ", going on from last time" * bool(known and not afresh)
        say(f"Chatting with {agent}{continued}. /new starts afresh, and /quit leaves.")
    async for text in _lines(is_terminal):
        if text == "/quit":
            break
        if text == "/new":
            await _restart(service, known)
            say("Starting afresh.")
        elif text:
            request = chats.SendChatMessageRequest(
                agent_id=agent, text=text, user=user, request_id=secrets.token_hex(16)
            )
            message = await service.SendChatMessage(request)
            known, has_failed = message.chat_session_id, has_failed or message.outcome == "failed"
            _show(message, as_json)
    return UNFINISHED if has_failed else 0


async def _restart(service: "ChatServiceAsyncStub", session_id: str) -> None:
    if session_id:
        await service.RestartChatSession(chats.RestartChatSessionRequest(chat_session_id=session_id))


async def _lines(is_terminal: bool) -> AsyncIterator[str]:
    loop, lines = asyncio.get_running_loop(), asyncio.Queue[bytes]()
    # Unbuffered and in a daemon thread, so that Ctrl-C need not wait for a line.
    with open(sys.stdin.fileno(), "rb", buffering=0, closefd=False) as source:

        def read() -> None:
            line = source.readline()
            if not loop.is_closed():
                loop.call_soon_threadsafe(lines.put_nowait, line)

        while True:
            if is_terminal:
                click.echo(click.style("> ", bold=True), nl=False, err=True)
            threading.Thread(target=read, daemon=True).start()
            if not (line := await lines.get()):
                return
            yield pack(line.decode("utf-8-sig", "replace").strip())


def _show(message: chats.ChatMessage, as_json: bool) -> None:
    if as_json:
        click.echo(dump_json(as_object(message)))
    else:
        for line in tool_lines(message):
            click.secho(line, dim=True, err=True)
        if message.reply:
            click.echo(inert(message.reply))
    if message.HasField("failure"):
        say(f"error: {inert(message.failure.message)}")
    if message.ends_conversation:
        say("The agent has ended the conversation. The next message starts afresh.")


def tool_lines(message: chats.ChatMessage) -> Iterator[str]:
    for turn in message.turns:
        for call in turn.tool_calls:
            yield inert(f"  calls {call.name} {shorten(call.arguments, _WIDTH)}")
        if turn.role == "tool":
            yield inert(f"  gets {shorten(turn.content, _WIDTH)}")
