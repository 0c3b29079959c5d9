"""Listing, reading, judging, drafting from and erasing production conversations."""

from collections.abc import Sequence
from typing import Any

import click

from sparring.cli import flags
from sparring.cli.calls import Api, connect
from sparring.cli.exits import UNFINISHED, Refused, say
from sparring.cli.loop import blocking
from sparring.cli.output import Output, as_object, json_output
from sparring.cli.production.calls import PRODUCTION, origin_filters
from sparring.sdk.backend import LocalWork
from sparring.sdk.connection import Connection
from sparring.sdk.paging import all_items, first_items
from sparring.v1 import production_service_pb2 as messages
from sparring.v1.agent_service_pb2 import ListAgentsRequest
from sparring.v1.agent_service_pb2_grpc import AgentServiceStub
from sparring.v1.production_service_pb2_grpc import ProductionServiceStub
from sparring.v1.run_pb2 import Result
from sparring_domain.statuses import ResultStatus
from sparring_domain.wording import inert, shorten
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN
from sparring_runtime.text import pack

_FAILED = 1
_CONCURRENCY = 4
_HEADING = b"# Drafts from production. Read them for personal details. List this under a suite's `cases`.\n"
_conversation = click.argument("conversation", metavar="CONVERSATION")


@click.command("list")
@click.option("--agent", default="", help="Only this agent: its id or slug.")
@click.option(
    "--status", type=click.Choice(["failed", "error", "passed", "judging", "unjudged"]), help="Only these."
)
@origin_filters
@click.option("--cause", "cause_id", default="", metavar="ID", help="Only those with this cause of --agent.")
@click.option("--newest", is_flag=True, help="Newest first, whatever their status.")
@flags.limit(default=20, help="How many to list.")
@json_output
@blocking
async def list_conversations(agent: str, newest: bool, limit: int, output: Output, **wanted: Any) -> None:
    """List conversations, the failed ones first."""
    request = messages.ListProductionConversationsRequest(
        agent_id=pack(agent), failed_first=not newest, **wanted
    )
    async with PRODUCTION.connect() as (api, connection):
        found, has_more = await first_items(api.ListProductionConversations, request, limit, largest_page=200)
        await _tabulate(connection, found, output)
    if has_more and not output.has_json:
        say("There are more; raise --limit.")


@click.command()
@_conversation
@json_output
def show(conversation: str, output: Output) -> None:
    """Print a conversation with its verdict. CONVERSATION is an id, its beginning, or "latest"."""
    request = messages.GetProductionConversationRequest(production_conversation_id=pack(conversation))
    found = PRODUCTION.call(lambda api: api.GetProductionConversation(request))
    if output.has_json:
        output.write_json(as_object(found))
    else:
        _print(found)


@click.command()
@click.argument("conversations", metavar="[CONVERSATION]...", nargs=-1)
@click.option(
    "--agent", default="", help="Judge this agent's newest 100 with no verdict, or an outdated one."
)
@json_output
@blocking
async def judge(conversations: tuple[str, ...], agent: str, output: Output) -> int:
    """Judge conversations now, by their agent's monitor. Exits with 1 if one failed, and 3 if unfinished."""
    if bool(conversations) == bool(agent):
        raise Refused('name conversations, such as "latest", or else give --agent')
    request = messages.JudgeProductionConversationsRequest(
        production_conversation_ids=map(pack, conversations), agent_id=pack(agent)
    )
    async with connect([*SERVICES_OF_A_RUN, "channels"], LocalWork(_CONCURRENCY)) as connection:
        judged = await ProductionServiceStub(connection.channel).JudgeProductionConversations(request)
        await _tabulate(connection, judged.conversations, output)
    statuses = {it.status for it in judged.conversations}
    if judged.has_more:
        say("More conversations have no verdict yet; run this again.")
    if statuses - {ResultStatus.PASSED, ResultStatus.FAILED}:
        return UNFINISHED
    return _FAILED if ResultStatus.FAILED in statuses else UNFINISHED * judged.has_more


@click.command()
@_conversation
@click.argument("path", metavar="[FILE]", required=False)
@click.option("--collection", metavar="NAME", help="Add it to this collection of the catalogue.")
@click.option("--name", default="", help='The case\'s name. By default "production" and the id.')
@click.option("--mask", multiple=True, metavar="TEXT", help="Mask this too. May be repeated.")
def draft(
    conversation: str, path: str | None, collection: str | None, name: str, mask: tuple[str, ...]
) -> None:
    """Make a conversation a draft case, with personal details masked.

    It is added to the YAML file FILE, or to the catalogue. With neither, it is printed.
    """
    from sparring.sdk.case_file import CaseFile
    from sparring_domain.suite.writing import case_list

    file = None if path is None else CaseFile(path, _HEADING)
    request = messages.DraftProductionCaseRequest(
        production_conversation_id=pack(conversation),
        name=pack(name),
        collection=pack(collection or ""),
        validate_only=collection is None,
        also_mask=map(pack, mask),
    )
    made = PRODUCTION.call(lambda api: api.DraftProductionCase(request))
    places = {"the catalogue": made.is_created} if collection is not None else {}
    title = inert(made.draft.name)
    if places and made.is_updated:
        click.echo(f'Updated the draft "{title}" in the catalogue.')
    if file:
        shown = click.format_filename(file.path)
        places[shown] = bool(file.add([made.draft]))
        if not places[shown] and (name or mask):
            raise Refused(f'{shown} has a case named "{title}" already; remove it, or give another --name')
    for place, is_new in places.items():
        if is_new:
            click.echo(f'Added the draft "{title}" to {place}.')
        elif not (made.is_updated and place == "the catalogue"):
            click.echo(f'"{title}" is in {place} already.')
    if not places:
        click.echo(case_list([made.draft]), nl=False)
    masked = ", ".join(f"{kind} ({count})" for kind, count in sorted(made.masked_counts.items())) or "nothing"
    say(
        f"Masked: {masked}. Masking goes by patterns, and misses addresses and other people's names: read it."
    )
    for warning in made.warnings:
        say(f"note: {inert(warning)}")


@click.command()
@_conversation
@click.option("--yes", is_flag=True, help="It cannot be undone.")
def erase(conversation: str, yes: bool) -> None:
    """Delete what was said in a conversation that came from traces, and in its judged copies."""
    if not yes:
        raise Refused("nothing was erased; it cannot be undone, so pass --yes")
    request = messages.EraseProductionConversationRequest(production_conversation_id=pack(conversation))
    erasing = Api(ProductionServiceStub, [*SERVICES_OF_A_RUN, "channels", "analytics"])
    erasing.call(lambda api: api.EraseProductionConversation(request))
    click.echo("Erased the conversation. Its status and scores stay.")


async def _tabulate(
    connection: Connection, conversations: Sequence[messages.ProductionConversation], output: Output
) -> None:
    if output.has_json:
        return output.write_rows(map(as_object, conversations))
    if not conversations:
        return say("No such conversations. They come from `sparring chat`, channels, spans and Langfuse.")
    agents = await all_items(AgentServiceStub(connection.channel).ListAgents, ListAgentsRequest())
    slugs = {it.id: it.slug for it in agents}
    rows = [
        {
            "id": it.id[:8],
            "status": it.status + " (outdated)" * it.is_verdict_outdated,
            "agent": slugs.get(it.agent_id, "(deleted)") + f" v{it.agent_version}" * bool(it.agent_version),
            "source": it.source,
            "began": f"{it.started_at.ToDatetime():%Y-%m-%d %H:%M}",
            "about": shorten(it.cause or it.opening or next(iter(it.warnings), ""), 70),
        }
        for it in conversations
    ]
    return output.show_rows(rows, list(rows[0]))


def _print(found: messages.ProductionConversation) -> None:
    from sparring.cli.terminal import Terminal
    from sparring_report.conversation import print_conversation

    name = f"{found.source} of {found.started_at.ToDatetime():%Y-%m-%d %H:%M} UTC"
    status = ResultStatus.PENDING if found.status == "judging" else found.status
    result = Result(case_name=name, status=status, transcript=found.transcript, warnings=found.warnings)
    result.conversation.conversation_id = found.id
    if found.HasField("verdict"):
        result.verdict.CopyFrom(found.verdict)
    elif found.HasField("error"):
        result.error.CopyFrom(found.error)
    if found.is_verdict_outdated:
        result.warnings.append(
            "more arrived after it was judged; `sparring production judge` judges it again"
        )
    print_conversation(Terminal(), result)
