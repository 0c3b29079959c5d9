from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from sparring.cli.destination import json_destination
from sparring.cli.exits import say
from sparring.cli.listing import show_rows
from sparring.cli.options import json_option

if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from sparring.v1.golden_service_pb2 import GoldenCase

_COLUMNS = ("question", "expected_answer", "category", "difficulty")


@click.group()
def golden() -> None:
    """Keep questions with approved answers, and search them by meaning."""


@golden.command()
@click.argument("path", metavar="FILE", type=click.Path(path_type=Path))
def add(path: Path) -> None:
    """Add the golden cases of a file or a folder. A known question is updated."""
    from sparring.v1.golden_service_pb2 import AddGoldenCasesRequest
    from sparring_domain.suite import load_golden_cases
    from sparring_runtime.hosting.rpc import chunks

    requests = [AddGoldenCasesRequest(golden_cases=chunk) for chunk in chunks(load_golden_cases(path))]
    added = _call(lambda service: service.AddGoldenCases(iter(requests)))
    click.echo(
        f"Golden cases: {added.created_count:,} added, {added.updated_count:,} updated, "
        f"{added.unchanged_count:,} unchanged."
    )
    for warning in added.warnings:
        say(f"warning: {warning}")


@golden.command()
@click.argument("text")
@click.option("--limit", type=click.IntRange(1, 100), default=10, show_default=True)
@click.option("--category", default="", help="Only golden cases of this category.")
@click.option("--difficulty", default="", help="Only golden cases of this difficulty.")
@click.option("--min-similarity", type=click.FloatRange(-1, 1), help="Leave out any that are less alike.")
@json_option
def search(
    text: str, limit: int, category: str, difficulty: str, min_similarity: float | None, json_path: str | None
) -> None:
    """List the golden cases whose questions are nearest to TEXT, best first."""
    from sparring.v1.golden_service_pb2 import SearchGoldenCasesRequest
    from sparring_runtime.text import pack

    json_file = json_destination(json_path)
    request = SearchGoldenCasesRequest(
        text=pack(text),
        limit=limit,
        category=pack(category),
        difficulty=pack(difficulty),
        min_similarity=min_similarity,
    )
    matches = _call(lambda service: service.SearchGoldenCases(request)).matches
    rows = [_payload(match.golden_case) | {"similarity": match.similarity} for match in matches]
    show_rows(rows, ("similarity", *_COLUMNS), json_file)


@golden.command("list")
@json_option
def list_all(json_path: str | None) -> None:
    """List every golden case, oldest first."""
    from sparring.v1.golden_service_pb2 import ListGoldenCasesRequest

    async def read(service: Any) -> list[dict[str, Any]]:
        request, rows = ListGoldenCasesRequest(page_size=1000), list[dict[str, Any]]()
        while True:
            page = await service.ListGoldenCases(request)
            rows += map(_payload, page.golden_cases)
            if not page.next_page_token:
                return rows
            request.page_token = page.next_page_token

    json_file = json_destination(json_path)
    show_rows(_call(read), ("id", *_COLUMNS), json_file)


@golden.command()
@click.argument("golden_case_id", metavar="ID")
def remove(golden_case_id: str) -> None:
    """Remove a golden case. Its history is kept."""
    from sparring.v1.golden_service_pb2 import DeleteGoldenCaseRequest
    from sparring_runtime.text import pack

    _call(
        lambda service: service.DeleteGoldenCase(DeleteGoldenCaseRequest(golden_case_id=pack(golden_case_id)))
    )
    click.echo(f"Removed golden case {golden_case_id}.")


def _call(ask: "Callable[[Any], Awaitable[Any]]") -> Any:
    from sparring.cli.loop import run_async
    from sparring.cli.session import connect
    from sparring.v1.golden_service_pb2_grpc import GoldenServiceStub

    async def connected() -> Any:
        async with connect(["resource"]) as session:
            return await ask(GoldenServiceStub(session.client.channel_to("resource")))

    return run_async(connected())


def _payload(case: "GoldenCase") -> dict[str, Any]:
    return {
        "id": case.id,
        "question": case.question,
        "expected_answer": case.expected_answer,
        "ideal_context": list(case.ideal_context),
        "difficulty": case.difficulty or None,
        "category": case.category or None,
    }
