import secrets
from typing import Any

import click

from sparring.cli import flags
from sparring.cli.calls import Api, is_local
from sparring.cli.commands.chat import CHATS, tool_lines
from sparring.cli.exits import Refused, say
from sparring.cli.loop import blocking
from sparring.cli.output import Output, as_object, json_output
from sparring.cli.secret_input import from_input, from_variable
from sparring.v1 import channel_service_pb2 as channels
from sparring.v1 import chat_service_pb2 as chats
from sparring.v1.agent_service_pb2 import GetAgentVersionRequest
from sparring.v1.agent_service_pb2_grpc import AgentServiceStub
from sparring.v1.channel_service_pb2_grpc import ChannelServiceStub
from sparring_domain.wording import inert
from sparring_runtime.text import pack

_CHANNELS = Api(ChannelServiceStub, CHATS.services)
_CREDENTIALS = {
    "token": "the token",
    "app_secret": "WhatsApp's app secret",
    "verify_token": "its verify token",
}


_settings = flags.group(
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
    _create(given)
    if is_local():
        say("It answers while `sparring up` runs on this home.")


@channel.command("list")
@json_output
def list_channels(output: Output) -> None:
    """List the channels, with their state and their error."""
    found = _CHANNELS.all_items(lambda api: api.ListChannels, channels.ListChannelsRequest())
    output.show_rows(map(as_object, found), ("name", "type", "state", "account", "restricted"))
    for it in () if output.has_json else found:
        if it.webhook_path:
            click.echo(f"{it.name}: its webhook is {it.webhook_url or it.webhook_path}")
        if it.state == "error":
            click.echo(f"{it.name}: {inert(it.last_error)}")


@channel.command()
@click.argument("reference", metavar="CHANNEL")
@click.option("--name", help="A new name.")
@_settings
@blocking
async def update(reference: str, **settings: Any) -> None:
    """Change a channel: give it a new token, restrict it, or disable it."""
    named = [name for name, value in settings.items() if value is not None]
    if not named:
        raise Refused("say what to change; `sparring channel update --help` lists the settings")
    request = channels.UpdateChannelRequest(channel=_channel(**settings))
    request.update_mask.paths.extend(it if hasattr(request.channel, it) else f"config.{it}" for it in named)
    async with _CHANNELS.connect() as (api, _):
        current = await api.GetChannel(channels.GetChannelRequest(channel_id=pack(reference)))
        request.channel.id, request.channel.etag = current.id, current.etag
        click.echo(f'Updated the channel "{(await api.UpdateChannel(request)).name}".')


@channel.command()
@click.argument("reference", metavar="CHANNEL")
def delete(reference: str) -> None:
    """Delete a channel and its credentials. Its chat sessions stay."""
    _CHANNELS.call(lambda api: api.DeleteChannel(channels.DeleteChannelRequest(channel_id=pack(reference))))
    click.echo(f'Deleted the channel "{reference}".')


@channel.command()
@click.argument("reference", metavar="CHANNEL")
def pair(reference: str) -> None:
    """Print a code that lets one user into a restricted channel."""
    request = channels.IssuePairingCodeRequest(channel_id=pack(reference))
    issued = _CHANNELS.call(lambda api: api.IssuePairingCode(request))
    click.echo(issued.code)
    until = f"{issued.expires_at.ToDatetime():%Y-%m-%d %H:%M} UTC"
    say(f"The user sends it to the bot. It works once, until {until}.")


@channel.command()
@click.argument("session_id", metavar="SESSION")
def unpair(session_id: str) -> None:
    """Shut a session's user out of a restricted channel, until they have a new code."""
    request = chats.UnpairChatSessionRequest(chat_session_id=pack(session_id))
    CHATS.call(lambda api: api.UnpairChatSession(request))
    click.echo(f"Unpaired the session {session_id}.")


@channel.command()
@click.argument("reference", metavar="[CHANNEL]", default="")
@click.option("--agent", default="", help="Only this agent's.")
@click.option("--user", default="", metavar="ID", help="Only this user's.")
@json_output
def sessions(reference: str, agent: str, user: str, output: Output) -> None:
    """List chat sessions, newest first. Without CHANNEL, web chats too."""
    request = chats.ListChatSessionsRequest(channel_id=pack(reference), agent_id=pack(agent), user=pack(user))
    found = CHATS.all_items(lambda api: api.ListChatSessions, request)
    output.show_rows(
        map(as_object, found),
        ("id", "user", "user_name", "messages", "waiting"),
        lambda it: {"messages": it["message_count"], "waiting": it["waiting_count"]},
    )


@channel.command()
@click.argument("session_id", metavar="SESSION")
@json_output
def messages(session_id: str, output: Output) -> None:
    """Print all that was said in a chat session."""
    request = chats.ListChatMessagesRequest(chat_session_id=pack(session_id))
    found = CHATS.all_items(lambda api: api.ListChatMessages, request)
    output.write_rows(map(as_object, found))
    for it in () if output.has_json else found:
        lines = [f"user: {it.text or ('/new' if it.kind == 'restart' else '(not text)')}", *tool_lines(it)]
        lines += [f"agent: {it.reply}"] * bool(it.reply)
        lines += [f"  error: {it.failure.message}"] * it.HasField("failure")
        lines += [f"  {it.delivery} {it.delivery_error}".rstrip()] * (it.delivery != "delivered")
        click.secho(f"{it.received_at.ToDatetime():%Y-%m-%d %H:%M:%S} UTC", dim=True)
        click.echo("(erased)" if it.is_erased else inert("\n".join(lines)))


@blocking
async def _create(given: channels.Channel) -> None:
    async with _CHANNELS.connect() as (api, connection):
        made = await api.CreateChannel(
            channels.CreateChannelRequest(channel=given, request_id=secrets.token_hex(16))
        )
        click.echo(f'Added the {given.type} channel "{made.name}".')
        if made.webhook_path:
            click.echo(f"Its webhook, to register with Meta: {made.webhook_url or made.webhook_path}")
        agents = AgentServiceStub(connection.channel)
        agent = (await agents.GetAgentVersion(GetAgentVersionRequest(agent_id=made.agent_id))).definition
    mocked = [it.name for it in agent.tools if not (it.live or (made.live_tools and it.webhook.url))]
    if mocked and agent.HasField("model"):
        say(f"note: real users will get mock results from these tools: {', '.join(mocked)}")


def _channel(**settings: Any) -> channels.Channel:
    given = channels.Channel()
    for name, value in settings.items():
        if value is not None:
            if name in _CREDENTIALS:
                value = from_variable(f"--{name.replace('_', '-')}-env", value)
            owner = given if hasattr(given, name) else given.config
            setattr(owner, name, pack(value) if isinstance(value, str) else value)
    return given
