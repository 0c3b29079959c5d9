import secrets
from typing import TYPE_CHECKING, Any

import click

from sparring.cli.calls import Api, all_items
from sparring.cli.commands.chat import CHATS, tool_lines
from sparring.cli.destination import Destination
from sparring.cli.exits import Refused, say
from sparring.cli.options import option_group
from sparring.cli.output import as_object, json_output, show_rows, write_rows
from sparring.cli.secret_input import from_input, from_variable
from sparring.sdk.backend import server_address
from sparring.sdk.connection import Connection
from sparring.v1.agent_service_pb2 import GetAgentVersionRequest
from sparring.v1.agent_service_pb2_grpc import AgentServiceStub
from sparring.v1.channel_service_pb2 import (
    Channel,
    CreateChannelRequest,
    DeleteChannelRequest,
    GetChannelRequest,
    IssuePairingCodeRequest,
    ListChannelsRequest,
    UpdateChannelRequest,
)
from sparring.v1.channel_service_pb2_grpc import ChannelServiceStub
from sparring.v1.chat_service_pb2 import (
    ListChatMessagesRequest,
    ListChatSessionsRequest,
    UnpairChatSessionRequest,
)
from sparring_domain.wording import inert
from sparring_runtime.text import pack

if TYPE_CHECKING:
    from sparring.v1.channel_service_pb2_grpc import ChannelServiceAsyncStub


_CHANNELS = Api(ChannelServiceStub, CHATS.services)
_CREDENTIALS = {
    "token": "the token",
    "app_secret": "WhatsApp's app secret",
    "verify_token": "its verify token",
}


_settings = option_group(
    *(
        click.option(f"--{name.replace('_', '-')}-env", name, metavar="VARIABLE", help=f"Holds {what}.")
        for name, what in _CREDENTIALS.items()
    ),
    click.option("--phone-number-id", metavar="ID", help="WhatsApp's id for the number."),
    click.option("--restricted/--open", default=None, help="Whether users need a pairing code."),
    click.option("--live-tools/--no-live-tools", default=None, help="Also call webhooks not marked live."),
    click.option("--enabled/--disabled", default=None, help="Whether it listens and answers."),
)


@click.group()
def channel() -> None:
    """Let people talk to an agent on Telegram, WhatsApp or Discord."""


@channel.command()
@click.argument("kind", metavar="TYPE", type=click.Choice(["telegram", "whatsapp", "discord"]))
@click.argument("agent")
@click.option("--name", help="By default AGENT-TYPE.")
@_settings
def add(kind: str, agent: str, name: str | None, **settings: Any) -> None:
    """Connect a catalogue agent to telegram, whatsapp or discord.

    A credential that no variable holds is asked for, or read as a line of standard input. It is kept among
    the workspace's secrets.
    """
    if kind == "whatsapp" and not settings["phone_number_id"]:
        raise Refused("a whatsapp channel needs --phone-number-id")
    given = _channel(name=name or f"{agent}-{kind}", type=kind, agent_id=agent, **settings)
    for field in _CREDENTIALS if kind == "whatsapp" else ["token"]:
        if not getattr(given.config, field):
            typed = from_input(field.replace("_", " ").capitalize(), one_line=True)
            setattr(given.config, field, pack(typed.strip()))

    async def create(api: "ChannelServiceAsyncStub", connection: Connection) -> None:
        request = CreateChannelRequest(channel=given, request_id=secrets.token_hex(16))
        made = await api.CreateChannel(request)
        click.echo(f'Added the {kind} channel "{made.name}".')
        if made.webhook_path:
            click.echo(f"Its webhook, to register with Meta: {made.webhook_url or made.webhook_path}")
        agents = AgentServiceStub(connection.channel)
        agent = (await agents.GetAgentVersion(GetAgentVersionRequest(agent_id=made.agent_id))).definition
        mocked = [it.name for it in agent.tools if not (it.live or (made.live_tools and it.webhook.url))]
        if mocked and agent.HasField("model"):
            say(f"note: real users will get mock results from these tools: {', '.join(mocked)}")

    _CHANNELS.run(create)
    if not server_address():
        say("It answers while `sparring up` runs on this home.")


@channel.command("list")
@json_output
def list_channels(destination: Destination | None) -> None:
    """List the channels, with their state and their error."""
    found = _CHANNELS.call(lambda api: all_items(api.ListChannels, ListChannelsRequest()))
    show_rows(map(as_object, found), ("name", "type", "state", "account", "restricted"), destination)
    for it in () if destination else found:
        if it.webhook_path:
            click.echo(f"{it.name}: its webhook is {it.webhook_url or it.webhook_path}")
        if it.state == "error":
            click.echo(f"{it.name}: {inert(it.last_error)}")


@channel.command()
@click.argument("reference", metavar="CHANNEL")
@click.option("--name", help="A new name.")
@_settings
def update(reference: str, **settings: Any) -> None:
    """Change a channel: give it a new token, restrict it, or disable it."""
    named = [name for name, value in settings.items() if value is not None]
    if not named:
        raise Refused("say what to change; `sparring channel update --help` lists the settings")
    request = UpdateChannelRequest(channel=_channel(**settings))
    request.update_mask.paths.extend(it if hasattr(request.channel, it) else f"config.{it}" for it in named)

    async def change(api: "ChannelServiceAsyncStub") -> str:
        current = await api.GetChannel(GetChannelRequest(channel_id=pack(reference)))
        request.channel.id, request.channel.etag = current.id, current.etag
        return (await api.UpdateChannel(request)).name

    click.echo(f'Updated the channel "{_CHANNELS.call(change)}".')


@channel.command()
@click.argument("reference", metavar="CHANNEL")
def delete(reference: str) -> None:
    """Delete a channel and its credentials. Its chat sessions stay."""
    _CHANNELS.call(lambda api: api.DeleteChannel(DeleteChannelRequest(channel_id=pack(reference))))
    click.echo(f'Deleted the channel "{reference}".')


@channel.command()
@click.argument("reference", metavar="CHANNEL")
def pair(reference: str) -> None:
    """Print a code that lets one user into a restricted channel."""
    issued = _CHANNELS.call(
        lambda api: api.IssuePairingCode(IssuePairingCodeRequest(channel_id=pack(reference)))
    )
    click.echo(issued.code)
    until = f"{issued.expires_at.ToDatetime():%Y-%m-%d %H:%M} UTC"
    say(f"The user sends it to the bot. It works once, until {until}.")


@channel.command()
@click.argument("session_id", metavar="SESSION")
def unpair(session_id: str) -> None:
    """Shut a session's user out of a restricted channel, until they have a new code."""
    CHATS.call(lambda api: api.UnpairChatSession(UnpairChatSessionRequest(chat_session_id=pack(session_id))))
    click.echo(f"Unpaired the session {session_id}.")


@channel.command()
@click.argument("reference", metavar="[CHANNEL]", default="")
@click.option("--agent", default="", help="Only this agent's.")
@click.option("--user", default="", metavar="ID", help="Only this user's.")
@json_output
def sessions(reference: str, agent: str, user: str, destination: Destination | None) -> None:
    """List chat sessions, newest first. Without CHANNEL, web chats too."""
    request = ListChatSessionsRequest(channel_id=pack(reference), agent_id=pack(agent), user=pack(user))
    found = CHATS.call(lambda api: all_items(api.ListChatSessions, request))
    show_rows(
        map(as_object, found),
        ("id", "user", "user_name", "messages", "waiting"),
        destination,
        lambda it: {"messages": it["message_count"], "waiting": it["waiting_count"]},
    )


@channel.command()
@click.argument("session_id", metavar="SESSION")
@json_output
def messages(session_id: str, destination: Destination | None) -> None:
    """Print all that was said in a chat session."""
    request = ListChatMessagesRequest(chat_session_id=pack(session_id))
    found = CHATS.call(lambda api: all_items(api.ListChatMessages, request))
    if destination:
        write_rows(destination, map(as_object, found))
        return
    for it in found:
        lines = [f"user: {it.text or ('/new' if it.kind == 'restart' else '(not text)')}", *tool_lines(it)]
        lines += [f"agent: {it.reply}"] * bool(it.reply)
        lines += [f"  error: {it.failure.message}"] * it.HasField("failure")
        lines += [f"  {it.delivery} {it.delivery_error}".rstrip()] * (it.delivery != "delivered")
        click.secho(f"{it.received_at.ToDatetime():%Y-%m-%d %H:%M:%S} UTC", dim=True)
        click.echo("(erased)" if it.is_erased else inert("\n".join(lines)))


def _channel(**settings: Any) -> Channel:
    given = Channel()
    for name, value in settings.items():
        if value is not None:
            if name in _CREDENTIALS:
                value = from_variable(f"--{name.replace('_', '-')}-env", value)
            owner = given if hasattr(given, name) else given.config
            setattr(owner, name, pack(value) if isinstance(value, str) else value)
    return given
