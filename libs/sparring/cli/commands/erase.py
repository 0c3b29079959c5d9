import sys

import click

from sparring.cli.calls import Api, connect
from sparring.cli.commands.retention import RETENTION
from sparring.cli.exits import Refused, say
from sparring.cli.loop import blocking
from sparring.v1.chat_service_pb2 import EraseChatUserRequest
from sparring.v1.chat_service_pb2_grpc import ChatServiceStub
from sparring.v1.retention_service_pb2 import EraseRunRequest, EraseWorkspaceRequest
from sparring_domain.statuses import RunStatus
from sparring_domain.wording import counted, inert
from sparring_runtime.text import pack

_yes_option = click.option("--yes", is_flag=True, help="Do not ask first.")


@click.group()
def erase() -> None:
    """Delete for good what was said in a run or a workspace, or by a chat user."""


@erase.command()
@click.argument("run_id", metavar="RUN")
@_yes_option
def run(run_id: str, yes: bool) -> None:
    """Archive a run's report, and delete its transcripts. Its scores stay.

    The runs that reused its replies hold the same words, and are erased with it. A matrix's id stands for
    all its cells.
    """
    if not yes:
        # "latest" could come to mean another run while the question is open.
        run_id, which = _describe(run_id)
        _confirm(f"Delete for good all that was said in {which}, and in any run that reused it?")
    _erase_runs(run_id)


@erase.command()
@click.argument("workspace_id", metavar="WORKSPACE")
@_yes_option
def workspace(workspace_id: str, yes: bool) -> None:
    """Delete a workspace's transcripts, chats, analytics, archive, suites, catalogue and secrets.

    WORKSPACE is the id of the one that you are in, which on a local home is "default".
    """
    if not yes:
        _confirm(
            f'Cancel the runs of "{workspace_id}", and delete for good its transcripts, analytics, archived '
            "reports, chats, channels, suites, catalogue, vectors and secrets?"
        )
    erased = RETENTION.call(lambda api: api.EraseWorkspace(EraseWorkspaceRequest(confirmation=workspace_id)))
    click.echo(f'Erased the workspace "{workspace_id}", with {counted(erased.run_count, "run")}.')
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
    if not yes:
        _confirm(f'Delete for good all that was said to and by the chat user "{user}"?')
    request = EraseChatUserRequest(user=pack(user), channel_id=pack(channel))
    # The runs that judged their conversations hold copies.
    erased = Api(ChatServiceStub, RETENTION.services).call(lambda api: api.EraseChatUser(request))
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


@blocking
async def _describe(name: str) -> tuple[str, str]:
    """The whole id of a run or a matrix, and what a question calls it."""
    async with connect(["orchestrator"]) as connection:
        if cells := await connection.cell_runs(name):
            matrix_id = cells[0].cell.matrix_id
            return matrix_id, f"matrix {matrix_id} ({counted(len(cells), 'run')})"
        found = await connection.get_run(name)
    fate = "it will be cancelled" if found.status == RunStatus.RUNNING else found.status
    return found.id, f"run {found.id} ({inert(found.name)}; {fate})"


@blocking
async def _erase_runs(name: str) -> None:
    async with RETENTION.connect() as (api, connection):
        for run_id in [it.id for it in await connection.cell_runs(name)] or [name]:
            erased = await api.EraseRun(EraseRunRequest(run_id=run_id))
            click.echo(f"Erased run {erased.run_id}. Its report is archived, and its scores stay.")
            if copies := erased.copy_run_ids:
                click.echo(f"Also erased {counted(len(copies), 'run')} that reused it: {', '.join(copies)}")


def _confirm(question: str) -> None:
    click.echo(f"{question} [y/N] ", nl=False, err=True)
    if sys.stdin.readline().strip().lower() not in ("y", "yes"):
        raise Refused("nothing was erased; answer yes, or pass --yes")
