"""Taking conversations in: from files of spans, and from Langfuse."""

from datetime import datetime
from pathlib import Path

import click
import grpc

from sparring.cli.calls import Api
from sparring.cli.exits import UNFINISHED, Refused, say
from sparring.cli.loop import blocking
from sparring.cli.production.calls import PRODUCTION, since_option
from sparring.cli.production.span_files import exports_in
from sparring.v1.agent_service_pb2 import GetAgentRequest, TraceSource, UpdateAgentRequest
from sparring.v1.agent_service_pb2_grpc import AgentServiceStub
from sparring.v1.production_service_pb2 import FetchLangfuseRequest, ImportSpansRequest, ImportSpansResponse
from sparring_domain.wording import counted, inert
from sparring_runtime.text import pack

_MOST_PROBLEMS = 20


@click.command("import")
@click.argument("paths", metavar="FILE...", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--agent", default="", help="Take all of it as this agent's, whatever the spans say.")
@click.option("--logs", is_flag=True, help="Protobuf files hold log records. JSON says so itself.")
@blocking
async def import_spans(paths: tuple[Path, ...], agent: str, logs: bool) -> int:
    """Take conversations from files of OTLP spans and log records. Exits with 3 if some were rejected."""
    for path in paths:
        if next(exports_in(path), None) is None:
            raise Refused(f"{path}: it is empty")
    settings = {"agent_id": pack(agent), "signal": "logs" if logs else "traces"}
    responses, unread = [], []
    async with PRODUCTION.connect() as (api, _):
        for export in (it for path in paths for it in exports_in(path)):
            request = ImportSpansRequest(data=export.data, format=export.format, **settings)
            try:
                responses.append(await api.ImportSpans(request))
            except grpc.aio.AioRpcError as error:
                if not (cause := error.details() or "").startswith("data: "):
                    raise
                unread.append(pack(f"{export.place}: {cause.removeprefix('data: ')}"))
    if not responses:
        raise Refused("\n".join(unread[:_MOST_PROBLEMS]))
    responses.append(ImportSpansResponse(rejected_count=len(unread), problems=unread))
    return _report(responses, "spans and log records")


@click.command()
@click.argument("agent")
@since_option(help="By default where the last fetch ended, or 1d.")
def fetch(agent: str, since: datetime | None) -> int:
    """Take an agent's conversations from Langfuse now. Exits with 3 if some were rejected."""
    request = FetchLangfuseRequest(agent_id=pack(agent), since=since)
    return _report([PRODUCTION.call(lambda api: api.FetchLangfuse(request))], "observations")


@click.command()
@click.argument("agent")
@click.argument("provider", type=click.Choice(["langfuse", "opentelemetry", "none"]))
@click.option("--url", default="", help="Langfuse's address. By default https://cloud.langfuse.com.")
@click.option("--keys", default="", metavar="PREFIX", help="Use PREFIX_PUBLIC_KEY and PREFIX_SECRET_KEY.")
@click.option("--service", default="", metavar="NAME", help="The spans' service.name, if it is not the slug.")
@blocking
async def source(agent: str, provider: str, url: str, keys: str, service: str) -> None:
    """Say where an agent's traces live. For the same provider, what is not given stays as it is."""
    if ((url or keys) and provider != "langfuse") or (service and provider != "opentelemetry"):
        raise Refused("--url and --keys are for langfuse, and --service is for opentelemetry")
    if keys and not (keys.isascii() and keys.isidentifier()):
        raise Refused(f'--keys is "{keys}"; give the beginning of the secrets\' names, such as LANGFUSE')
    traces = TraceSource(provider=provider, url=pack(url), project=pack(service), secret_prefix=keys)
    async with Api(AgentServiceStub, ["resource"]).connect() as (api, _):
        entry = await api.GetAgent(GetAgentRequest(agent_id=pack(agent)))
        if entry.traces.provider != provider:
            entry.traces.Clear()
        entry.traces.MergeFrom(TraceSource() if provider == "none" else traces)
        await api.UpdateAgent(UpdateAgentRequest(agent=entry, update_mask={"paths": ["traces"]}))
    slug, prefix = entry.slug, entry.traces.secret_prefix or "LANGFUSE"
    if provider == "langfuse":
        click.echo(f"A server polls Langfuse for {slug}, with {prefix}_PUBLIC_KEY and {prefix}_SECRET_KEY.")
    else:
        click.echo(f'The spans of the service "{entry.traces.project or slug}" are taken as {slug}\'s.')


def _report(responses: list[ImportSpansResponse], things: str) -> int:
    new, repeated, ignored, rejected = (
        sum(getattr(it, f"{name}_count") for it in responses)
        for name in ("accepted", "repeated", "ignored", "rejected")
    )
    conversations = {name for it in responses for name in it.production_conversation_ids}
    click.echo(
        f"Made or amended {counted(len(conversations), 'conversation')}. Of the {things}, {new:,} were new,"
        f" {repeated:,} repeated, {ignored:,} of no use and {rejected:,} rejected."
    )
    has_text = any(it.production_conversation_ids and not it.problems for it in responses)
    problems = dict.fromkeys(problem for it in responses for problem in it.problems)
    for problem in list(problems)[:_MOST_PROBLEMS]:
        if not (has_text and problem.startswith("unless")):
            say(f"warning: {inert(problem)}")
    return UNFINISHED if rejected else 0
