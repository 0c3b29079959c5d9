import sys
from typing import TYPE_CHECKING

import click

from sparring.cli.exits import Refused, say
from sparring.cli.retaining import retention_service

if TYPE_CHECKING:
    from sparring.v1.chat_service_pb2 import EraseChatUserResponse
    from sparring.v1.retention_service_pb2 import EraseWorkspaceResponse

_yes_option = click.option("--yes", is_flag=True, help="Do not ask first.")


@click.group()
def erase() -> None:
    """Delete for good what was said in a run or a workspace, or by a chat user."""


@erase.command()
@click.argument("run_id", metavar="RUN")
@_yes_option
def run(run_id: str, yes: bool) -> None:
    """Archive a run's report, and delete its transcripts. Its scores stay."""
    from sparring.cli.loop import run_async

    if not yes:
        # "latest" could come to mean another run while the question is open.
        run_id, description = run_async(_describe(run_id))
        _confirm(f"Delete for good all that was said in run {run_id} ({description})?")
    click.echo(f"Erased run {run_async(_erase_run(run_id))}. Its report is archived, and its scores stay.")


@erase.command()
@click.argument("workspace_id", metavar="WORKSPACE")
@_yes_option
def workspace(workspace_id: str, yes: bool) -> None:
    """Delete a workspace's transcripts, chats, analytics, archive, suites, catalogue and secrets.

    WORKSPACE is the id of the one that you are in, which on a local home is "default".
    """
    from sparring.cli.loop import run_async

    if not yes:
        _confirm(
            f'Cancel the runs of "{workspace_id}", and delete for good its transcripts, analytics, archived '
            "reports, chats, channels, suites, catalogue, vectors and secrets?"
        )
    erased = run_async(_erase_workspace(workspace_id))
    count = erased.run_count
    click.echo(f'Erased the workspace "{workspace_id}", with {count:,} run{"s" * (count != 1)}.')
    if erased.left_chats:
        say(
            "not erased: any chats and production conversations; if channels runs, give analytics"
            " SPARRING_CHANNELS_ADDRESS and ask again"
        )


@erase.command("chat-user")
@click.argument("user")
@click.option("--channel", default="", help="Only on this channel. By default everywhere.")
@_yes_option
def chat_user(user: str, channel: str, yes: bool) -> None:
    """Delete a person's id and name, and all that was said in their chats, spans and Langfuse's traces.

    USER is their id, as `sparring channel sessions` or `sparring production list --json` shows it.
    """
    from sparring.cli.loop import run_async
    from sparring_domain.wording import counted, inert

    if not yes:
        _confirm(f'Delete for good all that was said to and by the chat user "{user}"?')
    erased = run_async(_erase_chat_user(user, channel))
    sessions, traced = len(erased.chat_session_ids), len(erased.production_conversation_ids)
    places = [counted(sessions, "session")] * bool(sessions)
    places += [f"{counted(traced, 'conversation')} from spans and Langfuse"] * bool(traced)
    if places:
        click.echo(f'Erased the chat user "{user}", in {" and ".join(places)}.')
    for place in erased.not_erased:
        say(f"not erased: {inert(place)}")
    if not places:
        others = "on that channel" if channel else "or production conversation"
        raise Refused(
            f'no chat session {others} has the user "{user}"; `sparring channel sessions` lists them'
        )


async def _erase_chat_user(user: str, channel: str) -> "EraseChatUserResponse":
    from sparring.cli.session import connect
    from sparring.v1.chat_service_pb2 import EraseChatUserRequest
    from sparring.v1.chat_service_pb2_grpc import ChatServiceStub
    from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN
    from sparring_runtime.text import pack

    # The runs that judged their conversations hold copies.
    async with connect([*SERVICES_OF_A_RUN, "analytics", "channels"]) as session:
        return await ChatServiceStub(session.client.channel_to("channels")).EraseChatUser(
            EraseChatUserRequest(user=pack(user), channel_id=pack(channel))
        )


def _confirm(question: str) -> None:
    click.echo(f"{question} [y/N] ", nl=False, err=True)
    if sys.stdin.readline().strip().lower() not in ("y", "yes"):
        raise Refused("nothing was erased; answer yes, or pass --yes")


async def _describe(run_id: str) -> tuple[str, str]:
    from sparring.cli.session import connect
    from sparring_domain.wording import inert

    async with connect(["orchestrator"]) as session:
        found = await session.client.get_run(run_id)
    fate = "it will be cancelled" if found.status == "running" else found.status
    return found.id, f"{inert(found.name)}; {fate}"


async def _erase_run(run_id: str) -> str:
    from sparring.v1.retention_service_pb2 import EraseRunRequest

    async with retention_service() as service:
        return (await service.EraseRun(EraseRunRequest(run_id=run_id))).run_id


async def _erase_workspace(workspace_id: str) -> "EraseWorkspaceResponse":
    from sparring.v1.retention_service_pb2 import EraseWorkspaceRequest

    async with retention_service() as service:
        return await service.EraseWorkspace(EraseWorkspaceRequest(confirmation=workspace_id))
